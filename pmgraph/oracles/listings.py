"""Every listing as a table. Python's exports and the command line share this one list."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from pmgraph.errors import InputError
from pmgraph.exports.table import Columns, Table

_NAME = None  # in place of a type: that of the graph's names
_EDGE = {"u": _NAME, "v": _NAME}


@dataclass(frozen=True)
class Listing:
    owner: str  # a kind of oracle, or "graph"
    about: str
    columns: Mapping[str, type | None]
    chunks: Callable[..., Iterator[Columns]]


def _labels(oracle: Any) -> Iterator[Columns]:
    labels, start = oracle.labels(), 0
    for (vertices,) in oracle.graph._vertex_columns():
        yield vertices, labels[start : start + len(vertices)]
        start += len(vertices)


def _component_sizes(oracle: Any) -> Iterator[Columns]:
    labels, sizes = oracle.labels(), oracle.component_sizes()
    firsts = np.searchsorted(np.maximum.accumulate(labels), np.arange(len(sizes)))
    order = np.argsort(-sizes, kind="stable")
    vertices = oracle.graph.names.names_of(firsts[order])
    yield oracle.component(vertices), sizes[order], vertices


LISTINGS = {
    "vertices": Listing("graph", "every vertex", {"vertex": _NAME}, lambda graph: graph._vertex_columns()),
    "edges": Listing("graph", "every edge", _EDGE, lambda graph: graph._edge_columns()),
    "components": Listing(
        "connectivity",
        "each vertex under its component's label",
        {"component": np.int64, "vertex": _NAME},
        lambda oracle: oracle._component_columns(),
    ),
    "labels": Listing(
        "connectivity",
        "components numbered 0, 1, ... by first vertex",
        {"vertex": _NAME, "label": np.int64},
        _labels,
    ),
    "component_sizes": Listing(
        "connectivity",
        "largest first",
        {"component": np.int64, "size": np.int64, "first_vertex": _NAME},
        _component_sizes,
    ),
    "spanning_forest": Listing(
        "connectivity", "needs a build with --forest", _EDGE, lambda oracle: oracle._forest_columns()
    ),
    "centers": Listing(
        "decomposition",
        "primary and secondary centers",
        {"center": _NAME, "is_primary": np.bool_},
        lambda oracle: oracle._center_columns(),
    ),
}


def table_of(holder: Any, listing: str, **options: Any) -> Table:
    """A listing of an oracle or a graph."""
    kind, graph = getattr(holder, "kind", "graph"), getattr(holder, "graph", holder)
    found = LISTINGS.get(str(listing).replace("-", "_"))
    if found is None or found.owner != kind:
        known = ", ".join(name for name, other in LISTINGS.items() if other.owner == kind)
        raise InputError(f"{kind} has no listing {listing!r}: it has {known}")
    types = [column or graph._name_type for column in found.columns.values()]
    return Table(list(found.columns), types, found.chunks(holder, **options))
