"""A table that streams in chunks of NumPy columns."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from pmgraph.optional import require

Columns = Sequence[NDArray[Any]]


@dataclass(frozen=True)
class Table:
    """Columns of type `object` hold text. A masked cell is empty. The chunks can be read once."""

    header: Sequence[str]
    types: Sequence[DTypeLike]
    chunks: Iterable[Columns]

    def arrow_schema(self) -> Any:
        pa = require("pyarrow", "Parquet")
        types = [
            pa.string() if kind == np.dtype(object) else pa.from_numpy_dtype(kind) for kind in self.types
        ]
        return pa.schema(list(zip(self.header, types, strict=True)))

    def arrow_batches(self) -> Iterator[Any]:
        pa, schema = require("pyarrow", "Parquet"), self.arrow_schema()
        for columns in self.chunks:
            arrays = [pa.array(column, kind) for column, kind in zip(columns, schema.types, strict=True)]
            yield pa.record_batch(arrays, schema=schema)

    def to_pandas(self) -> Any:
        pandas, chunks = require("pandas", "a data frame"), list(self.chunks)
        columns = {}
        for position, (name, kind) in enumerate(zip(self.header, self.types, strict=True)):
            parts = [np.empty(0, kind), *(chunk[position].astype(kind, copy=False) for chunk in chunks)]
            columns[name] = np.concatenate(parts)
            if any(map(np.ma.isMaskedArray, parts)):  # nullable, so that integers stay exact
                missing = np.concatenate([np.ma.getmaskarray(part) for part in parts])
                columns[name] = pandas.Series(pandas.array(np.ma.getdata(columns[name]))).mask(missing)
        return pandas.DataFrame(columns)
