"""The implicit k-decomposition, as users query it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pmgraph._native import ffi, lib
from pmgraph.algorithms.clusters import Clusters
from pmgraph.errors import NotFoundError
from pmgraph.graphs.topology import NONE, Ids
from pmgraph.nvm.worker import Worker, pointer
from pmgraph.oracles.oracle import Columns, Oracle, answer, rows

_SEARCH_CHUNK = 1 << 16


class Decomposition(Oracle):
    """Connected clusters of at most k vertices, of which only the centers are stored.

    A component with fewer than k vertices and no sampled center is one cluster. Its center is its first
    vertex, which counts as primary and is not stored.
    """

    kind = "decomposition"

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._topology, self._naming = self.graph._topology, self.graph._naming  # virtual nodes show here
        self._clusters = Clusters.stored(self._topology, self._entry, needs_table=True)
        self._centers = self._entry.array("center", np.uint32).values
        self._is_secondary = self._entry.array("is_secondary", np.uint64, -(-len(self._centers) // 64)).values

    def center(self, v: Any) -> Any:
        """The first center on the way from v to its primary center. Expected time O(k)."""
        single, (vs,) = self._ids(v)
        return answer(single, self._naming.names_of(self._locate(vs)[0]))

    def primary_center(self, v: Any) -> Any:
        """The nearest primary center. Of two equal paths, the one that first takes a lower vertex wins."""
        single, (vs,) = self._ids(v)
        return answer(single, self._naming.names_of(self._locate(vs)[1]))

    def is_primary(self, center: Any) -> Any:
        """Whether a center is primary, and not one that was added to split a cluster."""
        single, (centers,) = self._ids(center)
        self._require_centers(centers)
        return answer(single, self._are_primary(centers))

    def cluster(self, center: Any) -> Any:
        """The set of vertices with this center. Expected time O(k^2)."""
        return self._about_clusters(center, beyond=False)

    def neighbors(self, center: Any) -> Any:
        """The set of centers whose clusters an edge joins to this one's. Expected time O(k^2)."""
        return self._about_clusters(center, beyond=True)

    def centers(self, stored_only: bool = False) -> Iterator[Any]:
        """Every center, primary and secondary, in the order of the vertices."""
        return (center for center, _ in rows(self._center_columns(stored_only)))

    def _locate(self, vertices: Ids) -> tuple[Ids, Ids]:
        centers, primaries = np.empty((2, len(vertices)), np.uint32)
        arrays = pointer(vertices), pointer(centers), pointer(primaries)
        chunk = max(1, _SEARCH_CHUNK // self._clusters.k)
        self._batches.run(lib.pm_locate, len(vertices), chunk, self._clusters.c, *arrays)
        return centers, primaries

    def _ranks(self, centers: Ids) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
        """Places in the table, and which centers are in it."""
        ranks = np.searchsorted(self._centers, centers).clip(max=len(self._centers) - 1)
        return ranks, self._centers[ranks] == centers

    def _are_primary(self, centers: Ids) -> NDArray[np.bool_]:
        ranks, stored = self._ranks(centers)
        secondary = self._is_secondary[ranks // 64] >> (ranks % 64).astype(np.uint64) & 1
        return np.asarray(~stored | (secondary == 0))

    def _require_centers(self, vertices: Ids) -> None:
        centers = self._locate(vertices)[0]
        for wrong in np.flatnonzero(centers != vertices)[:1]:
            vertex, center = (self._naming.name_of(int(ids[wrong])) for ids in (vertices, centers))
            raise NotFoundError(f"vertex {vertex!r} is not a center: its center is {center!r}")

    def _about_clusters(self, center: Any, beyond: bool) -> Any:
        single, (centers,) = self._ids(center)
        self._require_centers(centers)
        worker, out, sets = Worker(), ffi.new("pm_buffer *"), np.empty(len(centers), object)
        for i, node in enumerate(centers.tolist()):
            count = worker.call(lib.pm_list_cluster, self._clusters.c, node, beyond, out)
            sets[i] = set(self._naming.names_of(worker.take(out, count, np.uint32)).tolist())
        return answer(single, sets)

    def _center_columns(self, stored_only: bool = False) -> Iterator[Columns]:
        """Chunks of (center, is primary)."""
        worker = Worker()
        clusters = self._clusters.for_listing(worker)
        for runs in clusters.walk(worker):
            start, stop = clusters.vertices_of(*runs)
            steps = np.empty(stop - start, np.uint32)
            worker.call(lib.pm_steps, start, stop, clusters.c, pointer(steps))
            centers = (start + np.flatnonzero((steps == NONE) & self._topology.present(start, stop))).astype(
                np.uint32
            )
            if stored_only:
                centers = centers[self._ranks(centers)[1]]
            yield self._naming.names_of(centers), self._are_primary(centers)
