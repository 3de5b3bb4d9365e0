"""The one interface of all readers: a stream of batches of edges, and what was assumed to read them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from pmgraph.graphs.words import Integers, Words

BATCH_ROWS = 1 << 16

# Where a batch's row came from, for messages: "roads.csv, line 7".
Place = Callable[[int], str]
Report = dict[str, str | int | bool]


@dataclass(frozen=True)
class Batch:
    """Edges, whose `names` run u0, v0, u1, v1, ...; or vertices that exist with or without an edge."""

    names: Integers | Words
    place: Place
    values: Mapping[str, NDArray[Any]] = field(default_factory=dict)  # int64 or float64, one for each edge
    is_edges: bool = True

    def place_of_name(self, index: int) -> str:
        return self.place(index // 2 if self.is_edges else index)


@dataclass
class Source:
    """An open input. Readers may add to `report`, and set `spelled`, until the batches run out."""

    batches: Iterator[Batch]
    report: Report
    attributes: list[str] = field(default_factory=list)
    vertices: range | None = None  # if the format numbers them
    typed: bool = False  # words stay strings even if they look like integers
    spelled: bool = False  # some names were neither integers nor strings, and are given as str(name)
    multigraph: bool = False  # parallel edges are kept unless the user says otherwise
    mirrored: bool = False  # u -> v and v -> u are the two halves of one edge
    progress: Callable[[], tuple[int, int]] | None = None  # done and total, in any unit


def rows_from(label: str, first: int) -> Place:
    """The places of rows that are counted from 0, as in an array."""
    return lambda row: f"{label}, row {first + row}"
