"""The connectivity oracle."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pmgraph._native import ffi, lib
from pmgraph.algorithms.clusters import Clusters
from pmgraph.caching import cached_property
from pmgraph.errors import InputError
from pmgraph.graphs.topology import NONE, Ids
from pmgraph.nvm.run import DEFAULT_CHUNK
from pmgraph.nvm.worker import Worker, pointer
from pmgraph.oracles.oracle import Columns, Oracle, answer, groups, rows

_LOOKUP_CHUNK = 1 << 17
_LISTING_WINDOW = 1 << 18
_WINDOWS_AT_ONCE = 8  # shared among threads, because each may take many searches


class Connectivity(Oracle):
    """Which vertices are connected. A query takes O(1) time if linear, and O(k) expected if implicit."""

    kind = "connectivity"

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        entry, graph = self._entry, self._topology
        self._searched = graph.with_virtual_trees() if entry.meta["layout"]["virtual_trees"] else graph
        self._clusters = Clusters.stored(self._searched, entry) if self.k else None
        labels = entry.array(
            "labels", np.uint32, self._clusters.count if self._clusters else graph.node_count
        )
        self._c = ffi.new(
            "pm_components *", [self._searched.c, self._clusters.c if self._clusters else ffi.NULL, labels.c]
        )

    @property
    def count(self) -> int:
        """The number of components."""
        return self._counts["components"]

    def connected(self, u: Any, v: Any) -> Any:
        """Whether a path joins u and v."""
        if self._naming.is_single(u) and self._naming.is_single(v):
            return self._component(u) == self._component(v)
        _, (us, vs) = self._ids(u, v)
        components = self._lookup(2 * len(us))
        return components(us) == components(vs)

    def component(self, v: Any) -> Any:
        """A label that is equal exactly within v's component. It is not the number that `labels` gives."""
        if self._naming.is_single(v):
            return self._component(v)
        vs = self._naming.ids_of(v)
        return self._lookup(len(vs))(vs).astype(np.int64)

    def component_size(self, v: Any) -> Any:
        """The number of vertices in v's component. The first call counts them all, as a listing would."""
        single, (vs,) = self._ids(v)
        return answer(single, self._sizes[self._components(vs)].astype(np.int64))

    def labels(self) -> NDArray[np.int64]:
        """Each vertex's component, in the order of `graph.names`, numbered 0, 1, ... by first vertex."""
        labels, numbers = np.empty(self.graph.n, np.int64), np.zeros(self._searched.node_count, np.uint32)
        filled = seen = 0
        for _, names in self._sweep():
            seen = lib.pm_number_components(
                pointer(names), len(names), pointer(numbers), seen, pointer(labels[filled:])
            )
            filled += len(names)
        return labels

    def component_sizes(self) -> NDArray[np.int64]:
        """The number of vertices in each component, in the numbering of `labels`."""
        return np.bincount(self.labels())

    def components(self) -> list[set[Any]]:
        """Each component as a set of vertices, in the order of their first vertices."""
        return groups(self._component_columns())

    def spanning_forest(self) -> Iterator[tuple[Any, Any]]:
        """The n - c edges of a spanning forest. The oracle must have been built with `forest=True`."""
        return rows(self._forest_columns())

    @cached_property
    def _sizes(self) -> NDArray[np.uint32]:
        """By the node that names each component."""
        sizes = np.zeros(self._searched.node_count, np.uint32)
        for _, names in self._sweep():
            np.add.at(sizes, names, np.uint32(1))
        return sizes

    def _component(self, name: Any) -> int:
        """Without arrays, which would take most of a single query's time."""
        return int(self._batches.worker.call(lib.pm_component_of, self._c, self._naming.id_of(name)))

    def _lookup(self, questions: int) -> Callable[[Ids], Ids]:
        """With more questions than vertices, it is quicker to search once from each vertex."""
        n = self._topology.node_count
        if self._clusters and questions > n:
            return self._components(np.arange(n, dtype=np.uint32)).__getitem__
        return self._components

    def _components(self, vertices: Ids) -> Ids:
        names = np.empty(len(vertices), np.uint32)
        chunk = max(1, _LOOKUP_CHUNK // (self.k or 1))
        self._batches.run(
            lib.pm_components_of, len(vertices), chunk, self._c, pointer(vertices), pointer(names)
        )
        return names

    def _sweep(self) -> Iterator[tuple[Ids, Ids]]:
        """Vertices in ascending order, and their components."""
        n, span = self._topology.node_count, _LISTING_WINDOW * (_WINDOWS_AT_ONCE if self._clusters else 1)
        for first in range(0, n, span):
            found = np.empty(min(span, n - first), np.uint32)
            self._batches.run(
                lib.pm_components_in, len(found), _LISTING_WINDOW, self._c, first, pointer(found)
            )
            for offset in range(0, len(found), _LISTING_WINDOW):
                names, start = found[offset : offset + _LISTING_WINDOW], first + offset
                present = self._present(start, start + len(names))
                yield np.arange(start, start + len(names), dtype=np.uint32)[present], names[present]

    def _component_columns(self) -> Iterator[Columns]:
        """Chunks of (component, vertex)."""
        for vertices, names in self._sweep():
            yield names.astype(np.int64), self._naming.names_of(vertices)

    def _forest_columns(self) -> Iterator[Columns]:
        """Chunks of (u, v)."""
        if "forest" not in self._entry.arrays:
            raise InputError(
                f"oracle {self.name!r} has no spanning forest: build it with forest=True (--forest)"
            )
        return (tuple(self._naming.names_of(np.sort(pairs)).T) for pairs in self._forest_pairs())

    def _forest_pairs(self) -> Iterator[Ids]:
        stored = self._entry.array("forest", np.uint32).values
        stored = stored[: len(stored) // 2 * 2].reshape(-1, 2)
        for start in range(0, len(stored), DEFAULT_CHUNK):
            yield stored[start : start + DEFAULT_CHUNK]
        if not self._clusters:
            return
        # The other edges lead from each vertex toward its center.
        clusters, worker = self._clusters, Worker()
        if self._searched.virtual_trees:
            clusters = Clusters(self._topology, clusters.k, clusters.seed)
        clusters = clusters.for_listing(worker)
        for runs in clusters.walk(worker):
            start, stop = clusters.vertices_of(*runs)
            steps = np.empty(stop - start, np.uint32)
            worker.call(lib.pm_steps, start, stop, clusters.c, pointer(steps))
            moving = np.flatnonzero(steps != NONE)
            yield np.column_stack([(start + moving).astype(np.uint32), steps[moving]])
