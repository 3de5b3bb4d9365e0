"""The graphs that the networkx backend works on: networkx's own, and stored ones."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pmgraph.caching import cached_property
from pmgraph.graphs.graph import Graph
from pmgraph.oracles.oracle import GRAPH_LABEL, open_graph, open_oracle
from pmgraph.pool import create


@dataclass(frozen=True, eq=False)
class Numbered:
    """A graph whose nodes, which may be any objects, go by their positions.

    networkx caches it with the user's graph, so it holds no pool: it must pickle, and keep no file open.
    """

    __networkx_backend__ = "pmgraph"

    nodes: list[Any]
    edges: NDArray[Any]
    directed: bool = False
    multigraph: bool = False

    @classmethod
    def from_networkx(cls, graph: Any) -> Numbered:
        position = {node: index for index, node in enumerate(graph)}
        ends = np.fromiter(map(position.__getitem__, chain.from_iterable(graph.edges())), np.int64)
        return cls(list(position), ends.reshape(-1, 2), graph.is_directed(), graph.is_multigraph())

    @cached_property
    def positions(self) -> dict[Any, int]:
        return {node: index for index, node in enumerate(self.nodes)}

    def is_directed(self) -> bool:
        return self.directed

    def is_multigraph(self) -> bool:
        return self.multigraph


class Subject:
    """An oracle for a graph, and the way between the oracle's vertices and the user's nodes."""

    def __init__(self, graph: Graph | Numbered, kind: str) -> None:
        stored = _stored_oracle(graph, kind) if isinstance(graph, Graph) else None
        self._numbered: Numbered | None = None
        self._names = graph._names if isinstance(graph, Graph) else None
        self.oracle: Any = stored
        if stored is None:
            if isinstance(graph, Graph):
                graph = Numbered(graph.names.tolist(), graph._edge_positions())
            with create(None, graph.edges, n=len(graph.nodes), parallel_edges="keep") as pool:
                self._numbered, self.oracle = graph, getattr(pool, f"build_{kind}")(method="linear")

    def nodes(self, vertices: Iterable[Any]) -> Iterable[Any]:
        return map(self._numbered.nodes.__getitem__, vertices) if self._numbered else vertices

    def vertex(self, node: Any) -> Any:
        """Raises KeyError for an unknown node."""
        if self._names is not None:  # which know (0, 0) by its stored spelling too
            node = self._names.name_of(self._names.id_of(node))
        return self._numbered.positions[node] if self._numbered else node

    def loops(self) -> list[Any]:
        """The vertices that have a self-loop, which a pool does not store."""
        edges = self._numbered.edges if self._numbered else np.empty((0, 2))
        return list(np.unique(edges[edges[:, 0] == edges[:, 1], 0]).tolist())


def _stored_oracle(graph: Graph, kind: str) -> Any:
    store = graph._store
    if store is None:
        return None
    for label, entry in store.entries.items():
        if label != GRAPH_LABEL and entry.meta.get("kind") == kind:
            oracle = open_oracle(store, open_graph(store), entry)
            if oracle.graph._has_edges_of(graph):
                return oracle
    return None
