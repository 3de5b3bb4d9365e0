"""The linear biconnectivity oracle: a BC labeling of the vertices. No array has an entry for each edge."""

from __future__ import annotations

import numpy as np

from pmgraph._native import ffi, lib
from pmgraph.algorithms.built import Built
from pmgraph.algorithms.labeling import BLOCK_FIELDS, Labeling, counts_of, label
from pmgraph.algorithms.paper_connectivity import connected_sets
from pmgraph.graphs.topology import Topology
from pmgraph.nvm.arrays import PoolArray
from pmgraph.nvm.run import Run
from pmgraph.nvm.worker import Worker

_STEPS = 1 << 18
_QUICK_WRITE_NS = 200  # slower writes get shorter rounds, so that Ctrl-C is still seen at once
_FRAME_FIELDS = 4


def paper(run: Run, graph: Topology, omega: float, seed: int) -> Built:
    """Section 5.2, on the spanning forest of section 4.2. Writes: O(n + m/omega). Heap: O(1)."""
    labeling = Labeling.empty(run, graph.node_count, min(graph.node_count, graph.max_edges))
    forest = connected_sets(run, graph, 1 / omega, seed, forest=True)
    label(run, graph, forest, labeling, of_vertices=True)
    return _counted(run, labeling)


class _Stacks:
    """A lazy array that fills from both ends, in whole huge pages."""

    def __init__(self, array: PoolArray) -> None:
        self._array, self._low, self._high = array, 0, len(array)

    def prepare(self, from_start: int, from_end: int) -> None:
        size, end = self._array.dtype.itemsize, len(self._array) - from_end
        lead, huge_page = self._array.extent.offset // size, lib.PM_HUGE_PAGE // size
        low = min(max(from_start + -(lead + from_start) % huge_page, self._low), self._high)
        high = max(min(end - (lead + end) % huge_page, self._high), low)
        self._array.prepare(self._low, low)
        self._array.prepare(high, self._high)
        self._low, self._high = low, high


def tuned(run: Run, graph: Topology) -> Built:
    """The same labeling from one depth-first search, whose stacks lie in the pool.

    Writes: at most ten for each vertex. Reads: O(n + m). Heap: O(1).
    """
    n = graph.node_count
    most = min(n, graph.max_edges)
    labeling = Labeling.empty(run, n, most, lazily=True)
    labeling.c.block_count = 0
    finished = run.array(most, np.uint32, lazily=True)
    search = ffi.new("pm_descent *", [labeling.blocks.at(len(labeling.blocks)), finished.c])
    blocks_and_frames, finished_room = _Stacks(labeling.blocks), _Stacks(finished)

    steps = max(1, int(_STEPS / max(1, run.worker.c.write_ns / _QUICK_WRITE_NS)))

    def make_room(ahead: int) -> None:
        blocks_and_frames.prepare(
            (labeling.block_count + ahead) * BLOCK_FIELDS, (search.depth + ahead) * _FRAME_FIELDS
        )
        finished_room.prepare(search.finished_count + ahead, 0)

    def one_round(worker: Worker, job: int, _stop: int) -> None:
        """While one thread searches, another takes the page faults of the next round."""
        if job == 0:
            worker.call(lib.pm_descend, graph.c, labeling.c, search, steps)
        else:
            make_room(2 * steps)

    run.phase("depth-first search")
    run.sweep(lambda _, start, stop: labeling.block.populate(start, stop), n, _STEPS)
    while search.running or search.visited < n:
        make_room(steps)
        run.sweep(one_round, 2 if n > steps else 1, chunk=1, quiet=True)
        run.report(search.visited, n)
    labeling.link(run)
    return _counted(run, labeling)


def _counted(run: Run, labeling: Labeling) -> Built:
    tally = ffi.new("pm_tally *", {"blocks": labeling.block_count})
    run.each(lib.pm_tally_nodes, len(labeling.flags), labeling.c, tally, chunk=1 << 20)
    return Built(labeling.arrays(), counts_of(tally))
