"""The graph that users see: by name, with views that copy nothing."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pmgraph.caching import cached_property
from pmgraph.errors import InputError, NotFoundError
from pmgraph.graphs.filters import Sample, Where, Without
from pmgraph.graphs.lattice import Lattice
from pmgraph.graphs.name_list import NameList
from pmgraph.graphs.names import Names, RangeNames, open_names
from pmgraph.graphs.topology import Topology
from pmgraph.graphs.view_names import Naming, RemainingNames, VirtualNode
from pmgraph.nvm.cost import Cost
from pmgraph.nvm.run import DEFAULT_CHUNK
from pmgraph.nvm.store import Store


class Graph:
    """A pool's undirected graph, or a view of it. Pass a view to a build as `graph=`."""

    __networkx_backend__ = "pmgraph"

    def __init__(
        self, topology: Topology, all_names: Names | None = None, store: Store | None = None
    ) -> None:
        if all_names is None:
            all_names = RangeNames(0, topology.lattice.n) if topology.lattice else open_names(topology.entry)
        self._topology = topology
        self._all_names = all_names
        self._store = store  # where the networkx backend looks for stored oracles
        self._naming = Naming(all_names, topology)

    @property
    def n(self) -> int:
        """The number of vertices. Virtual nodes are not among them."""
        return self._topology.vertex_count

    @cached_property
    def m(self) -> int:
        """The number of edges. For a lattice or a view, the first call counts them."""
        return self._topology.count_edges()

    @property
    def names(self) -> NameList:
        """The vertices: integers in ascending order, or strings in order of first appearance."""
        return NameList(self._names)

    @property
    def lattice(self) -> Lattice | None:
        """The recipe, if the pool holds a lattice."""
        return self._topology.lattice

    @property
    def attributes(self) -> list[str]:
        """The edge attributes that `where` can test."""
        return list(self._topology.entry.meta.get("attributes", []))

    @property
    def report(self) -> dict[str, Any]:
        """What loading found and assumed."""
        return dict(self._topology.entry.meta.get("report", {}))

    @property
    def cost(self) -> Cost:
        """What loading cost. No oracle's cost includes it."""
        return self._topology.entry.cost

    @property
    def nbytes(self) -> int:
        """The size of the whole graph in the pool."""
        return self._topology.entry.nbytes

    @property
    def view(self) -> str:
        """The calls that make this view, or "" for the whole graph."""
        topology = self._topology
        steps = [*topology.filters, topology.removed, topology.virtual_trees and "bounded_degree()"]
        return ".".join(str(step) for step in steps if step)

    def neighbors(self, v: Any) -> list[Any]:
        """In the order of `names`. An edge that is kept twice gives its far end twice."""
        return list(self._naming.names_of(self._topology.neighbors(self._naming.id_of(v))).tolist())

    def edges(self) -> Iterator[tuple[Any, Any]]:
        """Each edge between vertices, once for each copy."""
        for pairs in self._topology.edge_chunks():
            yield from map(tuple, self._all_names.names_of(pairs).tolist())

    def sample(self, p: float, seed: int = 0) -> Graph:
        """The view that keeps each edge, and each copy of it, with probability `p`."""
        return self._view(filters=(*self._topology.filters, Sample(p, seed)))

    def where(self, attribute: str, min: float | None = None, max: float | None = None) -> Graph:
        """The view of the edges that have a row with `min <= attribute <= max`."""
        return self._view(filters=(*self._topology.filters, Where(attribute, min, max)))

    def without(self, vertices: Iterable[Any]) -> Graph:
        """The view without these vertices and their edges."""
        names = self._all_names
        ids = names.ids_of([vertices] if names.is_single(vertices) else vertices)
        ids = np.union1d(ids, self._topology.removed.ids if self._topology.removed else ids[:0])
        return self._view(removed=Without(ids) if len(ids) else None)

    def bounded_degree(self) -> Graph:
        """The view in which a tree of `VirtualNode`s stands in for each list of more than 8 neighbors.

        `nodes`, `neighbors` and a decomposition show the virtual nodes. All else speaks of vertices.
        """
        return Graph(self._topology.with_virtual_trees(), self._all_names, self._store)

    def nodes(self) -> Iterator[Any]:
        """The vertices, and then any virtual nodes."""
        count = self._topology.node_count
        for start in range(0, count, DEFAULT_CHUNK):
            present = self._topology.present(start, min(start + DEFAULT_CHUNK, count))
            yield from self._naming.names_of(start + np.flatnonzero(present)).tolist()

    def owner(self, node: Any) -> Any:
        """The vertex that a node stands for: itself, unless it is virtual."""
        node = self._naming.name_of(self._naming.id_of(node))
        return node.vertex if isinstance(node, VirtualNode) else node

    def to_networkx(self) -> Any:
        """A copy, without attributes: a `Graph`, or a `MultiGraph` if parallel edges were kept."""
        from pmgraph.exports.graphs import networkx

        copy = networkx().MultiGraph() if self.is_multigraph() else networkx().Graph()
        copy.add_nodes_from(self.names)
        copy.add_edges_from(self.edges())
        return copy

    def to_scipy(self) -> Any:
        """The adjacency matrix as a CSR array, in the order of `names`. An entry counts its edge's copies."""
        from pmgraph.exports.graphs import adjacency_matrix

        return adjacency_matrix(self.n, self._edge_positions())

    def is_directed(self) -> bool:
        """Never. networkx asks."""
        return False

    def is_multigraph(self) -> bool:
        """Whether the graph was loaded with `parallel_edges="keep"`."""
        return bool(self.report.get("parallel_edges") == "keep")

    def __reduce__(self) -> tuple[Any, ...]:
        if self._store is None:
            raise InputError("an oracle's graph cannot be pickled by itself: pickle the oracle")
        view = self._topology
        recipe = view.filters, view.removed, view.virtual_trees
        return _reopen, (self._store.path, self._store.pool_id, view.entry.label, *recipe)

    def __contains__(self, name: object) -> bool:
        return name in self.names

    def __repr__(self) -> str:
        edges = f", {self.m:,} edges" if self._topology.c.plain else ""
        recipe = ".".join(filter(None, [str(self.lattice or "stored"), self.view]))
        return f"<pmgraph.Graph: {recipe}, {self.n:,} vertices{edges}>"

    @property
    def _names(self) -> Names:
        removed = self._topology.removed
        return RemainingNames(self._all_names, removed.ids) if removed else self._all_names

    @property
    def _name_type(self) -> np.dtype[Any]:
        """Of arrays of names: an integer type, or `object` for strings and virtual nodes."""
        return self._naming.names_of(np.empty(0, np.uint32)).dtype

    def _vertex_columns(self) -> Iterator[tuple[NDArray[Any]]]:
        names = self._names
        for start in range(0, self.n, DEFAULT_CHUNK):
            yield (names.names_of(np.arange(start, min(start + DEFAULT_CHUNK, self.n))),)

    def _edge_columns(self) -> Iterator[tuple[NDArray[Any], ...]]:
        return (tuple(self._all_names.names_of(pairs).T) for pairs in self._topology.edge_chunks())

    def _has_edges_of(self, other: Graph) -> bool:
        """Whether two views of one graph have the same recipe, virtual nodes aside."""
        views = self._topology, other._topology
        removed = [view.removed.ids if view.removed else np.empty(0) for view in views]
        return views[0].filters == views[1].filters and np.array_equal(removed[0], removed[1])

    def _edge_positions(self) -> NDArray[Any]:
        """All edges, as an (m, 2) array of positions in `names`."""
        ids, removed = (
            np.vstack([np.empty((0, 2), np.uint32), *self._topology.edge_chunks()]),
            self._topology.removed,
        )
        return ids - np.searchsorted(removed.ids, ids) if removed else ids

    def _view(self, **changes: Any) -> Graph:
        return Graph(replace(self._topology, **changes), self._all_names, self._store)


def _reopen(path: Path, pool_id: bytes, label: str, *recipe: Any) -> Graph:
    store = Store.open(path)
    if store.pool_id != pool_id:
        raise NotFoundError(f"{path} has been replaced since its graph was pickled")
    return Graph(Topology(store.entries[label], *recipe), store=store)
