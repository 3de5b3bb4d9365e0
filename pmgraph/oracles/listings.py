"""Every listing as a table. Python's exports and the command line share this one list."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from operator import methodcaller
from typing import Any

import numpy as np

from pmgraph.errors import InputError
from pmgraph.exports.table import Columns, Table

_NAME = None  # in place of a type: that of the graph's names
_INT = np.int64
_EDGE = {"u": _NAME, "v": _NAME}


@dataclass(frozen=True)
class Listing:
    owners: list[str]  # the kinds of oracle that have it, the best first; or "graph"
    about: str
    columns: Mapping[str, type | None]
    chunks: Callable[[Any], Iterator[Columns]]


def _labels(oracle: Any) -> Iterator[Columns]:
    labels, start = oracle.labels(), 0
    for (vertices,) in oracle.graph._vertex_columns():
        yield vertices, labels[start : start + len(vertices)]
        start += len(vertices)


def _component_sizes(oracle: Any) -> Iterator[Columns]:
    """Counts chunk by chunk, so the heap follows the number of components and not of vertices."""
    parts = []
    for labels, vertices in oracle._component_columns():
        found, firsts, counts = np.unique(labels, return_index=True, return_counts=True)
        order = np.argsort(firsts)
        parts.append((found[order], counts[order], vertices[firsts[order]]))
    if parts:
        labels, counts, vertices = map(np.concatenate, zip(*parts, strict=True))
        found, firsts, which = np.unique(labels, return_index=True, return_inverse=True)
        sizes = np.bincount(which, counts).astype(np.int64)
        order = np.lexsort((firsts, -sizes))
        yield found[order], sizes[order], vertices[firsts[order]]


def _weakest(oracle: Any, count: int = 10) -> Iterator[Columns]:
    points = oracle.weakest(count)
    ends = np.array([point.edge or (point.vertex,) * 2 for point in points], oracle.graph._name_type)
    us, vs = ends.reshape(-1, 2).T
    is_vertex = np.array([point.edge is None for point in points], np.bool_)
    pairs = np.array([point.pairs for point in points], np.int64)
    yield np.where(is_vertex, "vertex", "edge").astype(object), us, np.ma.masked_array(vs, is_vertex), pairs


_GRAPH, _CONNECTIVITY, _BICONNECTIVITY = ["graph"], ["connectivity"], ["biconnectivity"]
_EITHER = _CONNECTIVITY + _BICONNECTIVITY

LISTINGS = {
    "components": Listing(
        _EITHER,
        "a row for each vertex",
        {"component": _INT, "vertex": _NAME},
        methodcaller("_component_columns"),
    ),
    "component_sizes": Listing(
        _EITHER, "largest first", {"component": _INT, "size": _INT, "first_vertex": _NAME}, _component_sizes
    ),
    "labels": Listing(
        _CONNECTIVITY, "components numbered 0, 1, ...", {"vertex": _NAME, "label": _INT}, _labels
    ),
    "spanning_forest": Listing(
        _CONNECTIVITY, "if built with --forest", _EDGE, methodcaller("_forest_columns")
    ),
    "articulation_points": Listing(
        _BICONNECTIVITY, "vertices that cut", {"vertex": _NAME}, methodcaller("_articulation_point_columns")
    ),
    "bridges": Listing(_BICONNECTIVITY, "edges that cut", _EDGE, methodcaller("_bridge_columns")),
    "blocks": Listing(
        _BICONNECTIVITY,
        "a row for each member",
        {"block": _INT, "vertex": _NAME},
        methodcaller("_block_columns"),
    ),
    "two_edge_components": Listing(
        _BICONNECTIVITY,
        "a row for each vertex",
        {"component": _INT, "vertex": _NAME},
        methodcaller("_two_edge_component_columns"),
    ),
    "block_cut_tree": Listing(
        _BICONNECTIVITY,
        "its edges",
        {"block": _INT, "vertex": _NAME},
        methodcaller("_block_cut_tree_columns"),
    ),
    "bridge_tree": Listing(
        _BICONNECTIVITY,
        "its edges",
        {"u_component": _INT, "v_component": _INT, **_EDGE},
        methodcaller("_bridge_tree_columns"),
    ),
    "weakest": Listing(
        _BICONNECTIVITY, "the worst single failures", {"kind": object, **_EDGE, "pairs": _INT}, _weakest
    ),
    "centers": Listing(
        ["decomposition"],
        "of a decomposition",
        {"center": _NAME, "is_primary": np.bool_},
        methodcaller("_center_columns"),
    ),
    "vertices": Listing(_GRAPH, "of the graph", {"vertex": _NAME}, methodcaller("_vertex_columns")),
    "edges": Listing(_GRAPH, "of the graph", _EDGE, methodcaller("_edge_columns")),
}


def table_of(holder: Any, listing: str, count: int | None = None) -> Table:
    """A listing of a graph, or of an oracle or its graph."""
    kind, graph = getattr(holder, "kind", "graph"), getattr(holder, "graph", holder)
    known = {name: one for name, one in LISTINGS.items() if kind in one.owners or one.owners is _GRAPH}
    found = known.get(str(listing).replace("-", "_"))
    if found is None:
        raise InputError(f"{kind} has no listing {listing!r}: it has {', '.join(known)}")
    if count is not None and found.chunks is not _weakest:
        raise InputError(f"count is for the listing weakest, not for {listing}")
    owner = graph if found.owners is _GRAPH else holder
    # Only a decomposition lists virtual nodes.
    name_type = graph._name_type if found.owners == ["decomposition"] else graph._names.names_of([]).dtype
    types = [column or name_type for column in found.columns.values()]
    return Table(list(found.columns), types, found.chunks(owner) if count is None else _weakest(owner, count))
