"""The linear biconnectivity oracle: a BC labeling of the vertices. No array has an entry for each edge."""

from __future__ import annotations

import numpy as np

from pmgraph._native import ffi, lib
from pmgraph.algorithms.labeling import Labeling, counts_of, label
from pmgraph.algorithms.paper_connectivity import connected_sets
from pmgraph.algorithms.settings import Built
from pmgraph.graphs.topology import Topology
from pmgraph.nvm.run import DEFAULT_CHUNK, Run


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
    frames, finished = run.array(2 * most, np.uint64, zeroed=False), run.array(most, np.uint32, zeroed=False)
    search = ffi.new("pm_descent *", [frames.c, finished.c])
    run.phase("depth-first search")
    while search.running or search.visited < n:
        run.worker.call(lib.pm_descend, graph.c, labeling.c, search, DEFAULT_CHUNK)
        run.report(search.visited, n)
    labeling.link(run)
    return _counted(run, labeling)


def _counted(run: Run, labeling: Labeling) -> Built:
    tally = ffi.new("pm_tally *", {"blocks": labeling.block_count})
    run.each(lib.pm_tally_nodes, len(labeling.flags), labeling.c, tally, chunk=1 << 20)
    return Built(labeling.arrays(), counts_of(tally))
