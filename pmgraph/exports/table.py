"""A table that streams in chunks of NumPy columns."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pmgraph.optional import require

Columns = Sequence[NDArray[Any]]


@dataclass(frozen=True)
class Table:
    """The chunks can be read once. A cell that is masked or None is blank.

    A type is NumPy's, where `object` means text; or Arrow's, for a column that came from an Arrow table.
    """

    header: Sequence[str]
    types: Sequence[Any]
    chunks: Iterable[Columns]

    def arrow_schema(self) -> Any:
        arrow = _arrow()

        def arrow_type(kind: Any) -> Any:
            if isinstance(kind, arrow.DataType):
                return kind
            return arrow.string() if np.dtype(kind) == object else arrow.from_numpy_dtype(kind)

        return arrow.schema(list(zip(self.header, map(arrow_type, self.types), strict=True)))

    def arrow_batches(self) -> Iterator[Any]:
        schema = self.arrow_schema()
        for columns in self.chunks:
            yield _arrow().record_batch(list(map(_arrow_array, columns, schema.types)), schema=schema)

    def to_arrow(self) -> Any:
        return _arrow().Table.from_batches(self.arrow_batches(), self.arrow_schema())

    def to_pandas(self) -> Any:
        pandas, chunks = require("pandas", "a data frame"), list(self.chunks)
        columns = []
        for position, kind in enumerate(self.types):
            parts = [chunk[position] for chunk in chunks]
            values = np.concatenate(
                [np.ma.getdata(part) for part in parts] or [np.empty(0, _numpy_type(kind))]
            )
            if any(map(np.ma.is_masked, parts)):  # a nullable type keeps integers exact
                blank = np.concatenate([np.ma.getmaskarray(part) for part in parts])
                columns.append(pandas.Series(pandas.array(values)).mask(blank))
            else:
                columns.append(pandas.Series(values).infer_objects())
        return pandas.concat(columns, axis=1).set_axis(self.header, axis=1)


def _arrow() -> Any:
    return require("pyarrow", "Parquet or Arrow")


def _numpy_type(kind: Any) -> Any:
    return kind if isinstance(kind, type | np.dtype) else object


def _arrow_array(column: NDArray[Any], kind: Any) -> Any:
    arrow = _arrow()
    if column.dtype != object:
        return arrow.array(column, kind)
    values = column.tolist()
    if kind == arrow.string() and not set(map(type, values)) <= {str, type(None)}:
        values = [None if value is None else str(value) for value in values]
    return arrow.array(values, kind)
