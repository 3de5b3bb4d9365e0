"""A user's own table, row by row, read exactly as loading reads it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from pmgraph.caching import cached_property
from pmgraph.errors import InputError
from pmgraph.readers.columns import select
from pmgraph.readers.edge_list import TextTable
from pmgraph.readers.files import FRAMES, TEXT_TABLES, File
from pmgraph.readers.frames import Frame
from pmgraph.readers.opening import as_frame
from pmgraph.readers.options import Options
from pmgraph.readers.rows import Rows
from pmgraph.readers.source import Place, Report, rows_from
from pmgraph.readers.streams import is_stream, open_stream
from pmgraph.readers.text import readable_words
from pmgraph.readers.values import as_list


@dataclass(frozen=True)
class TablePart:
    """Some rows. `sources[i]` and `targets[i]` are the endpoints of `rows[i]`, and `place(i)` its line."""

    sources: list[Any]
    targets: list[Any]
    place: Place
    _cells: Rows | list[list[Any]]  # text, which a batch of queries never decodes; or columns

    @cached_property
    def columns(self) -> list[list[Any]]:
        """Empty if the rows differ in width."""
        if not isinstance(self._cells, Rows):
            return self._cells
        widths = self._cells.widths
        even = widths[0] if (widths == widths[0]).all() else 0
        return [readable_words(self._cells.column(position)) for position in range(even)]

    @cached_property
    def rows(self) -> list[list[Any]]:
        if not isinstance(self._cells, Rows):
            return list(map(list, zip(*self._cells, strict=True)))
        cells, spans = readable_words(self._cells.fields), (self._cells.starts, self._cells.stops)
        return [cells[start:stop] for start, stop in zip(*(ends.tolist() for ends in spans), strict=True)]


@dataclass(frozen=True)
class Table:
    header: list[str] | None
    width: int  # of most rows; in text, some may have fewer or more fields
    ends: tuple[int, int]  # the positions of the endpoints
    delimiter: str | None  # a space for runs of spaces; None if the table is not text
    report: Report
    parts: Iterator[TablePart]
    types: list[Any] | None = None  # Arrow's, if it has them


@contextmanager
def open_table(source: Any, **reader_options: Any) -> Iterator[Table]:
    """Stream an edge list, a CSV, Parquet or Arrow file, "-", a file object or a data frame.

    In text, every field and endpoint is a string: `Names.parse` makes a name of it. Other tables give
    plain Python values. Titles, comments and blank lines are left out. Other formats raise InputError.

        with open_table("roads.csv", columns=("a", "b")) as table:
            for part in table.parts:
                print(part.rows, part.sources, part.targets)
    """
    options = Options.checked(reader_options)
    if frame := as_frame(source):
        yield _from_frame(frame, options)
        return
    if not is_stream(source):
        raise InputError(f"a table of edges is a file or a data frame, not a {type(source).__name__}")
    with open_stream(source) as stream:
        file = File(stream, options)
        if file.text is not None and file.format in TEXT_TABLES:
            table = TextTable(file.text, replace(options, format=file.format), file.report)
            layout, delimiter = table.layout, table.dialect.delimiter
            yield Table(
                layout.header, layout.width, table.selection.ends, delimiter, file.report, _text_parts(table)
            )
        elif file.format in FRAMES:
            yield _from_frame(FRAMES[file.format](file.stream), options)
        else:
            raise InputError(
                f"{stream.label} is {file.format}, not a table: give an edge list, CSV or Parquet"
            )


def _text_parts(table: TextTable) -> Iterator[TablePart]:
    for rows, names in table:
        ends = names.strings()
        if "" in ends:
            raise rows.error(ends.index("") // 2, "a vertex name is empty")
        yield TablePart(ends[0::2], ends[1::2], rows.place, rows)


def _from_frame(frame: Frame, options: Options) -> Table:
    width = len(frame.header)
    selection = select(frame.label, frame.header, width, options)

    def parts() -> Iterator[TablePart]:
        done = 0
        for piece in frame.pieces(list(range(width))):
            columns = [as_list(piece[position]) for position in range(width)]
            sources, targets = (columns[position] for position in selection.ends)
            yield TablePart(sources, targets, rows_from(frame.label, done), columns)
            done += len(sources)

    report: Report = {"format": frame.kind, "columns": selection.description}
    return Table(frame.header, width, selection.ends, None, report, parts(), frame.types)
