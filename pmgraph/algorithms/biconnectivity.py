"""The linear biconnectivity oracle: a BC labeling of the vertices. No array has an entry for each edge."""

from __future__ import annotations

import numpy as np

from pmgraph._native import ffi, lib
from pmgraph.algorithms.labeling import BLOCK_FIELDS, Labeling, counts_of, label
from pmgraph.algorithms.paper_connectivity import connected_sets
from pmgraph.algorithms.settings import Built
from pmgraph.graphs.topology import Topology
from pmgraph.nvm.run import Run
from pmgraph.nvm.worker import Worker

_STEPS = 1 << 18
_FRAME_FIELDS = 4


def paper(run: Run, graph: Topology, omega: float, seed: int) -> Built:
    """Theorem 5.2, on the spanning forest of section 4.2. Writes: O(n + m/omega). Heap: O(1)."""
    labeling = Labeling.empty(run, graph.node_count, min(graph.node_count, graph.max_edges))
    forest = connected_sets(run, graph, 1 / omega, seed, forest=True)
    label(run, graph, forest, labeling, of_vertices=True)
    return _counted(run, labeling)


def tuned(run: Run, graph: Topology) -> Built:
    """The same labeling from one depth-first search, whose stacks lie in the pool.

    Writes: at most ten for each vertex. Reads: O(n + m). Heap: O(1).
    """
    n = graph.node_count
    most = min(n, graph.max_edges)
    labeling = Labeling.empty(run, n, most)
    labeling.c.block_count = 0
    finished = run.array(most, np.uint32, zeroed=False)
    room = len(labeling.blocks)
    search = ffi.new("pm_descent *", [labeling.blocks.at(room), finished.c])
    run.phase("depth-first search")
    run.sweep(lambda _, start, stop: labeling.block.populate(start, stop), n, _STEPS)
    mapped_below, mapped_above = 0, room

    def descend_or_map_ahead(worker: Worker, job: int, _stop: int) -> None:
        """A second thread takes the page faults of the blocks and frames to come."""
        nonlocal mapped_below, mapped_above
        if job == 0:
            worker.call(lib.pm_descend, graph.c, labeling.c, search, _STEPS)
            return
        below = min((labeling.block_count + 2 * _STEPS) * BLOCK_FIELDS, mapped_above)
        above = max(room - (search.depth + 2 * _STEPS) * _FRAME_FIELDS, below)
        labeling.blocks.populate(mapped_below, max(below, mapped_below))
        labeling.blocks.populate(min(above, mapped_above), mapped_above)
        mapped_below, mapped_above = max(below, mapped_below), min(above, mapped_above)

    while search.running or search.visited < n:
        run.sweep(descend_or_map_ahead, 2 if n > _STEPS else 1, chunk=1, quiet=True)
        run.report(search.visited, n)
    labeling.link(run)
    return _counted(run, labeling)


def _counted(run: Run, labeling: Labeling) -> Built:
    tally = ffi.new("pm_tally *", {"blocks": labeling.block_count})
    run.each(lib.pm_tally_nodes, len(labeling.flags), labeling.c, tally, chunk=1 << 20)
    return Built(labeling.arrays(), counts_of(tally))
