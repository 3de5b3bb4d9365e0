"""Section 5.3: the biconnectivity oracle in sublinear writes, for any degrees.

A hub is a vertex of high degree, and a cluster by itself. The rest of the graph is decomposed without the
hubs. A component of that rest with no center is a piece: it is never stored, and a search finds it again.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from pmgraph._native import ffi, lib
from pmgraph.algorithms.built import Built
from pmgraph.algorithms.clusters import Clusters, ClustersGraph
from pmgraph.algorithms.decomposition import large_orphans, sampled_centers, secondary_centers, tabulate
from pmgraph.algorithms.labeling import Labeling, counts_of, label
from pmgraph.algorithms.paper_connectivity import connected_sets
from pmgraph.algorithms.sets import Sets
from pmgraph.graphs.topology import NONE, Topology
from pmgraph.nvm.arrays import PoolArray
from pmgraph.nvm.run import Run

_HUB_DEGREE_PER_K = 2  # so there are at most m/k hubs
_MIN_HUB_DEGREE = 8
_TUNED_SIZE_PER_K = 16  # few sampled clusters are larger, so few secondary centers are needed
_CANDIDATES = 16  # of these, the center with the most arcs is likely to lie in a giant component
_SMALLEST_CUT = 8  # an eighth of the cluster size; smaller cuts could take Theta(n) centers


def hub_degree(graph: Topology, k: int, tuned: bool) -> int:
    """A hub has more arcs than this. 0 if the graph has none."""
    # Under a power law, hubs thin out more slowly than their least degree grows.
    degree = max(_HUB_DEGREE_PER_K * k, _MIN_HUB_DEGREE, 0 if tuned else k * k // 8)
    return degree if graph.max_degree > degree else 0


def build(run: Run, graph: Topology, k: int, seed: int, tuned: bool) -> Built:
    """Section 5.3 and Algorithm 2.

    Writes: O(n/k) on bounded degree, and O((n + m)/k) on any graph. Reads: three or four sweeps of the
    clusters, each O(k (n + m)) by single searches or O(n + m) in windows. Heap: one local graph, and the
    window, map or lanes.
    """
    sampled = sampled_centers(run, graph, k, seed, tuned, hub_degree(graph, k, tuned))
    added = _hubs_and_their_links(run, sampled) if sampled.hub_degree else [large_orphans(run, sampled)[0]]
    clusters, forest = (_tuned_forest if tuned else _published_forest)(run, sampled, added)
    labeling = Labeling.empty(run, clusters.count, clusters.count)
    origin, top = run.array(clusters.count, np.uint64), run.array(clusters.count, np.uint32)
    label(run, ClustersGraph(replace(clusters, piece_cycles=True)), forest, labeling, of_vertices=False)

    run.phase("local graphs")
    oracle = ffi.new("pm_biconnectivity *", [graph.c, clusters.c, labeling.c[0], origin.c, top.c])
    tally = ffi.new("pm_tally *")
    clusters.sweep(run, lambda worker, *runs: worker.call(lib.pm_settle_clusters, *runs, oracle, tally))

    run.phase("propagation")
    run.each(lib.pm_inherit, labeling.block_count, oracle, in_order=True)
    run.each(lib.pm_weigh_blocks, labeling.block_count, labeling.c, in_order=True)
    origin.shrink(labeling.block_count)
    top.shrink(labeling.block_count)
    arrays = clusters.table() | labeling.arrays() | {"origin": origin, "top": top}
    layout = {"hub_degree": clusters.hub_degree, "has_secondary": clusters.has_secondary}
    return Built(arrays, counts_of(tally), layout)


def _published_forest(run: Run, sampled: Clusters, added: list[PoolArray]) -> tuple[Clusters, Sets]:
    k = sampled.k
    secondary = secondary_centers(run, sampled, added[-1], k, max(1, k // _SMALLEST_CUT))
    clusters, _ = tabulate(run, sampled, added, [secondary])
    return clusters, connected_sets(run, ClustersGraph(clusters), 1 / k, sampled.seed, forest=True)


def _tuned_forest(run: Run, sampled: Clusters, added: list[PoolArray]) -> tuple[Clusters, Sets]:
    """Most graphs have no cluster far above k, so the forest is tried first, and measures them as it goes."""
    size = min(_TUNED_SIZE_PER_K * sampled.k, NONE - 1)
    clusters = tabulate(run, sampled, added)[0].with_table_on_map(run)
    oversized = run.list(sampled.graph.node_count // size)
    forest = _spanning_forest(run, replace(clusters, oversized=oversized, max_size=size))
    if not len(oversized):
        return clusters, forest
    del clusters, forest
    secondary = secondary_centers(
        run, sampled, oversized.finish(), size, size // _SMALLEST_CUT, only_roots=True
    )
    clusters = tabulate(run, sampled, added, [secondary])[0].with_table_on_map(run)
    return clusters, _spanning_forest(run, clusters)


def _spanning_forest(run: Run, clusters: Clusters) -> Sets:
    """The favorite's set soon takes in the giant component, whose clusters then skip their edges."""

    def degree(cluster: int) -> int:
        center = int(clusters.table()["center"].values[cluster])
        return int(run.worker.call(lib.pm_neighbors, clusters.graph.c, center, ffi.NULL, 0))

    run.phase("forest")
    favorite = max(range(min(clusters.count, _CANDIDATES)), key=degree, default=0)
    sets = Sets.singletons(run, clusters.count, forest=True, favorite=favorite)
    clusters.each_cluster(run, lib.pm_unite_clusters, clusters.c, sets.c)
    return sets


def _hubs_and_their_links(run: Run, sampled: Clusters) -> list[PoolArray]:
    """The hubs, and the orphans to store: the large ones, and those that join hubs which were apart.

    Any other piece lies on a cycle with its hubs, and the clusters graph shows it as a cycle through them.
    """
    run.phase("hubs")
    graph = sampled.graph
    found = run.list(min(graph.node_count, 2 * graph.max_edges // sampled.hub_degree))
    run.each(lib.pm_find_hubs, graph.node_count, sampled.c, found.c)
    hubs = found.finish()
    numbered, _ = tabulate(run, replace(sampled, windows=None), [hubs])
    run.phase("pieces")
    joined, kept = Sets.singletons(run, numbered.count), run.list(sampled.runs + len(hubs))
    numbered.each_vertex(run, lib.pm_unite_hubs, joined.c)
    numbered.each_vertex(run, lib.pm_keep_orphans, joined.c, kept.c)
    return [hubs, kept.finish()]
