"""The tests that a view puts to each edge."""

from __future__ import annotations

import math
import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pmgraph._native import lib
from pmgraph.checks import real_number, seed_number
from pmgraph.errors import InputError
from pmgraph.graphs.hashing import hash_key, threshold
from pmgraph.nvm.store import Entry
from pmgraph.nvm.worker import pointer

_INT64 = np.iinfo(np.int64)


@dataclass(frozen=True)
class Sample:
    p: float
    seed: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "p", real_number("p", self.p, 0, 1))
        object.__setattr__(self, "seed", seed_number(self.seed))

    def __str__(self) -> str:
        return f"sample({self.p}, seed={self.seed})"

    def fields(self, earlier_samples: int) -> dict[str, Any]:
        """A sample of a sample draws afresh, even with the same seed."""
        key = hash_key(f"sample {earlier_samples}", self.seed)
        return {"kind": lib.PM_SAMPLE, "key": key, "threshold": threshold(self.p)}


def _bound(name: str, value: object) -> int | float | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or value != value:
        raise InputError(f"{name} must be a number, not {value!r}")
    # Integers stay exact: a timestamp in nanoseconds does not fit a float.
    return int(value) if isinstance(value, numbers.Integral) else float(value)


@dataclass(frozen=True)
class Where:
    attribute: str
    min: int | float | None
    max: int | float | None

    def __post_init__(self) -> None:
        object.__setattr__(self, "attribute", str(self.attribute))
        object.__setattr__(self, "min", _bound("min", self.min))
        object.__setattr__(self, "max", _bound("max", self.max))
        if self.min is not None and self.max is not None and self.min > self.max:
            raise InputError(f"min ({self.min}) is greater than max ({self.max})")

    def __str__(self) -> str:
        return f"where({self.attribute!r}, min={self.min}, max={self.max})"

    def fields(self, graph: Entry) -> dict[str, Any]:
        known = graph.meta.get("attributes", [])
        if self.attribute not in known:
            hint = (
                f"it has {', '.join(map(repr, known))}"
                if known
                else "load the input again with the option attributes"
            )
            raise InputError(f"the graph has no edge attribute {self.attribute!r}: {hint}")
        name = f"attribute:{self.attribute}"
        is_real = name in graph.arrays and graph.arrays[name].dtype.kind == "f"
        values = graph.array(name, np.float64 if is_real else np.int64)
        low = -math.inf if self.min is None else self.min
        high = math.inf if self.max is None else self.max
        fields = {"values": values.c, "count": len(values)}
        if is_real:
            return fields | {"kind": lib.PM_WHERE_REAL, "min_real": float(low), "max_real": float(high)}
        low, high = max(low, _INT64.min), min(high, _INT64.max)
        low, high = (math.ceil(low), math.floor(high)) if low <= high else (1, 0)
        return fields | {"kind": lib.PM_WHERE_INTEGER, "min_integer": low, "max_integer": high}


@dataclass(frozen=True, eq=False)
class Without:
    ids: NDArray[np.uint32]  # ascending

    def __str__(self) -> str:
        return f"without({len(self.ids):,} vertices)"

    def holds(self, ids: NDArray[np.uint32]) -> NDArray[np.bool_]:
        return np.asarray(self.ids.take(np.searchsorted(self.ids, ids), mode="clip") == ids)

    def is_sound(self, vertices: int) -> bool:
        """Buffers are sized by how many vertices remain, so ids from a pool are not taken on trust."""
        return bool(len(self.ids) and self.ids[-1] < vertices and (self.ids[:-1] < self.ids[1:]).all())

    def fields(self) -> dict[str, Any]:
        return {"kind": lib.PM_WITHOUT, "values": pointer(self.ids), "count": len(self.ids)}
