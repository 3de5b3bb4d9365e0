"""Marking a giant component on the heap, for graphs whose ids have no locality."""

from __future__ import annotations

import numpy as np

from pmgraph._native import ffi, lib
from pmgraph.algorithms.clusters import Clusters
from pmgraph.graphs.topology import Topology
from pmgraph.nvm.run import Run
from pmgraph.nvm.worker import Worker, pointer

_SCATTERED_SHARE = 1 / 8  # of arcs that leave a window; with more, searches cost more than a flood
_DENSE_EDGES_PER_VERTEX = 6  # with more, skipping most edges beats reading them
_SHARE_OF_HEAP = 7 / 8  # the rest is for windows
_SEED_SHARE = 64  # the first search reaches one vertex in this many


class Flood:
    """Vertices that are known to be connected to `source`; none, unless `spread` finds it worthwhile.

    Writes: none. Reads: a few sweeps over the vertices that are still dry. Heap: n bits, taken only if
    the budget has them to spare.
    """

    def __init__(self) -> None:
        self.c = ffi.new("pm_flood *")

    def spread(self, run: Run, graph: Topology, window: int, clusters: Clusters | None = None) -> None:
        n = graph.node_count
        spare = run.memory - run.heap.used - n // 8
        if not is_worth_flooding(run.worker, graph, window, run.memory - run.heap.used):
            return
        run.phase("flood")
        self._reached = run.heap.array(n // 64 + 1, np.uint64)
        self.c.reached = pointer(self._reached)
        centers = clusters.c if clusters else ffi.NULL
        seeds = max(1, min(n // _SEED_SHARE, spare // 8))
        with run.heap.scope():
            queue = run.heap.array(seeds, np.uint32)
            wet = run.worker.call(lib.pm_start_flood, graph.c, centers, self.c, pointer(queue), seeds)
        rising = wet == seeds
        while rising:
            gained = graph.each(run, lib.pm_spread_flood, self.c)
            wet += gained
            # Go on while it grows fast, or takes a good share of what is left.
            rising = gained > wet // 4 or gained > max((n - wet) // 4, n // 1024)


def is_worth_flooding(worker: Worker, graph: Topology, window: int, heap_bytes: int) -> bool:
    n = graph.node_count
    if n < 2 * _SEED_SHARE or n // 8 > heap_bytes * _SHARE_OF_HEAP:
        return False
    if graph.c.plain and graph.max_edges > _DENSE_EDGES_PER_VERTEX * n:
        return True
    return share_leaving(worker, graph, window) > _SCATTERED_SHARE


def share_leaving(worker: Worker, graph: Topology, window: int) -> float:
    """An estimate of the share of arcs whose ends lie in different windows."""
    if window >= graph.node_count:
        return 0
    with worker.heap.scope():
        return float(np.minimum(graph.sample_spans(worker) / window, 1).mean())
