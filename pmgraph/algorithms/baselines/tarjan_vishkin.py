"""Tarjan and Vishkin, "An Efficient Parallel Biconnectivity Algorithm"."""

from __future__ import annotations

import numpy as np

from pmgraph._native import ffi, lib
from pmgraph.algorithms.baselines.contraction import Adjacency, contract
from pmgraph.algorithms.baselines.ragged import label_edges, write_rows
from pmgraph.algorithms.built import Built
from pmgraph.algorithms.connectivity import spanning_forest
from pmgraph.algorithms.labeling import EulerTour
from pmgraph.graphs.topology import Topology
from pmgraph.nvm.run import Run


def tarjan_vishkin(run: Run, graph: Topology, seed: int) -> Built:
    """Blocks as the components of a stored auxiliary graph on the tree edges, and a label for each edge.

    Writes: O(n + m). Reads: O(n + m). Heap: O(1). The forest and its tour are pmgraph's own, which write less
    than list ranking does; the auxiliary graph goes to the prior parallel connectivity algorithm.
    """
    n = graph.node_count
    tour = EulerTour(run, spanning_forest(run, graph))
    run.phase("low and high")
    reach = run.array(n, np.uint64)
    graph.each(run, lib.pm_own_reach, tour.c, reach.c)
    run.each(lib.pm_raise_reach, n, tour.c, reach.c, in_order=True)
    run.phase("auxiliary graph")
    rows = write_rows(run, graph, 2 * graph.max_edges, True, lib.pm_auxiliary_arcs, tour.c, reach.c)
    reach.release()
    block, components = contract(run, Adjacency(*rows), seed)
    roots = n - tour.edge_count  # each is a node of the auxiliary graph, but stands for no edge
    order = ffi.cast("uint32_t *", tour.c.subtree)
    return Built(label_edges(run, graph, order, 2, block, parallel=True), {"blocks": components - roots})
