"""Tables whose columns have types: pandas, Polars, Arrow, and Parquet and Arrow files."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from pmgraph.errors import Error, InputError, MissingDependencyError
from pmgraph.graphs.words import Words
from pmgraph.readers.arrays import Piece, from_columns, positions
from pmgraph.readers.columns import likely_ends, select
from pmgraph.readers.delimiters import SAMPLE_ROWS
from pmgraph.readers.options import Options
from pmgraph.readers.shapes import MATRIX, is_matrix
from pmgraph.readers.source import BATCH_ROWS, Source
from pmgraph.readers.streams import Stream
from pmgraph.readers.values import Values, as_list

_READ_BUFFER = 1 << 20


@dataclass(frozen=True)
class Frame:
    """A typed table. `pieces(positions)` streams those columns."""

    label: str
    kind: str
    header: list[str]
    pieces: Callable[[list[int]], Iterator[Piece]]
    rows: int = 0  # if known
    types: list[Any] | None = None  # Arrow's, if it has them

    def source(self, options: Options) -> Source:
        selection = select(self.label, self.header, len(self.header), options)
        may_be_matrix = len(self.header) - self.rows in (0, 1) and self.rows > 2
        is_doubtful = may_be_matrix and not options.columns and not likely_ends(self.header)
        pieces = (self._unless_matrix if is_doubtful else self.pieces)(positions(selection))
        return from_columns(self.label, self.kind, selection, pieces, self.rows)

    def _unless_matrix(self, wanted: list[int]) -> Iterator[Piece]:
        """The pieces of a table that is square, but for a first column of labels."""
        corner = range(len(self.header) - self.rows, len(self.header))[:SAMPLE_ROWS]
        pieces = self.pieces(sorted({*wanted, *corner}))
        first = next(pieces)
        if is_matrix(list(zip(*(as_list(first[at])[:SAMPLE_ROWS] for at in corner), strict=True))):
            raise InputError(f"{self.label}: {MATRIX}")
        return chain([first], pieces)


def pandas_frame(frame: Any) -> Frame:
    def values(series: Any) -> Values:
        is_arrow = getattr(series.dtype, "storage", None) == "pyarrow"
        return _arrow_values(_pyarrow("this data frame").array(series)) if is_arrow else series.to_numpy()

    def pieces(wanted: list[int]) -> Iterator[Piece]:
        for start in range(0, len(frame), BATCH_ROWS):
            yield {position: values(frame.iloc[start : start + BATCH_ROWS, position]) for position in wanted}

    return Frame("the data frame", "pandas", list(map(str, frame.columns)), pieces, len(frame))


def polars_frame(frame: Any) -> Frame:
    def values(series: Any) -> Values:
        is_plain = series.dtype.is_float() or (series.dtype.is_integer() and str(series.dtype)[-3:] != "128")
        result: Values = series.to_numpy() if is_plain and not series.null_count() else series.to_list()
        return result

    def pieces(wanted: list[int]) -> Iterator[Piece]:
        for part in frame.iter_slices(BATCH_ROWS):
            yield {position: values(part.to_series(position)) for position in wanted}

    return Frame("the data frame", "polars", frame.columns, pieces, len(frame))


def arrow_frame(table: Any) -> Frame:
    """From anything that exports an Arrow stream of records."""
    label = "the table"
    with _arrow_errors(label):
        reader = _pyarrow(label).RecordBatchReader.from_stream(table)
    return Frame(
        label,
        "arrow",
        reader.schema.names,
        lambda wanted: _pieces(label, reader, wanted, wanted),
        getattr(table, "num_rows", 0),
        types=reader.schema.types,
    )


def arrow_file(stream: Stream) -> Frame:
    label, pyarrow = stream.label, _pyarrow(stream.label)
    with _arrow_errors(label):
        file = pyarrow.ipc.open_file(stream.seekable())
    batches = map(file.get_batch, range(file.num_record_batches))
    return Frame(
        label,
        "arrow",
        file.schema.names,
        lambda wanted: _pieces(label, batches, wanted, wanted),
        types=file.schema.types,
    )


def parquet_file(stream: Stream) -> Frame:
    label = stream.label
    _pyarrow(label)
    from pyarrow import parquet

    with _arrow_errors(label):
        # Without a buffer a whole row group is read at once, however large.
        file = parquet.ParquetFile(stream.seekable(), buffer_size=_READ_BUFFER, pre_buffer=False)
        header = file.schema_arrow.names

    def pieces(wanted: list[int]) -> Iterator[Piece]:
        names = [header[position] for position in wanted]
        are_unique = all(header.count(name) == 1 for name in names)
        batches = file.iter_batches(BATCH_ROWS, columns=names if are_unique else None, use_threads=False)
        return _pieces(label, batches, wanted, names if are_unique else wanted)

    return Frame(label, "parquet", header, pieces, file.metadata.num_rows, file.schema_arrow.types)


def _pieces(
    label: str, batches: Iterable[Any], wanted: list[int], keys: Sequence[int | str]
) -> Iterator[Piece]:
    with _arrow_errors(label):
        for batch in batches:
            for start in range(0, len(batch), BATCH_ROWS):
                columns = (batch.column(key).slice(start, BATCH_ROWS) for key in keys)
                yield dict(zip(wanted, map(_arrow_values, columns), strict=True))


def _arrow_values(column: Any) -> Values:
    import pyarrow

    if isinstance(column, pyarrow.ChunkedArray):
        column = column.combine_chunks()
    if pyarrow.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if not column.null_count and (
        pyarrow.types.is_integer(column.type) or pyarrow.types.is_floating(column.type)
    ):
        return np.asarray(column)
    if column.null_count or str(column.type) not in ("string", "large_string", "string_view"):
        return list(column.to_pylist())
    column = column.cast(pyarrow.large_string())
    column.validate(full=True)
    _, offsets, text = column.buffers()
    bounds = np.frombuffer(offsets, np.int64, len(column) + 1, 8 * column.offset)
    spans = np.column_stack([bounds[:-1], bounds[1:]]) - bounds[0]
    return Words(np.frombuffer(text or b"", np.uint8)[bounds[0] : bounds[-1]], spans)


def _pyarrow(label: str) -> Any:
    try:
        import pyarrow
    except ImportError as error:
        raise MissingDependencyError(f"reading {label} needs pyarrow: pip install pyarrow") from error
    return pyarrow


@contextmanager
def _arrow_errors(label: str) -> Iterator[None]:
    import pyarrow

    try:
        yield
    except Error:
        raise
    except (pyarrow.ArrowException, OSError, ValueError, OverflowError) as error:
        raise InputError(f"cannot read {label}: it is damaged, cut off or no table ({error})") from error
