"""Shun, Dhulipala and Blelloch, "A Simple and Practical Linear-Work Parallel Algorithm for Connectivity"."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from pmgraph._native import ffi, lib
from pmgraph.algorithms.built import Built
from pmgraph.algorithms.clusters import Nodes
from pmgraph.algorithms.ldd import low_diameter_decomposition
from pmgraph.graphs.topology import Topology
from pmgraph.nvm.arrays import PoolArray
from pmgraph.nvm.run import Run
from pmgraph.nvm.worker import pointer

BETA = 0.2


class Adjacency:
    """A graph in scratch arrays."""

    def __init__(self, offsets: PoolArray, targets: PoolArray) -> None:
        self._arrays = offsets, targets
        self.node_count, self.max_edges = len(offsets) - 1, len(targets) // 2
        fields = {"kind": lib.PM_STORED, "plain": True, "n": self.node_count, "vertices": self.node_count}
        self.c = ffi.new(
            "pm_graph *", fields | {"narrow_offsets": offsets.c, "targets": targets.c, "arcs": len(targets)}
        )

    def each(self, run: Run, kernel: Callable[..., Any], *arguments: Any) -> int:
        return run.each(kernel, self.node_count, self.c, *arguments)


class _Level:
    """The contraction of a graph's parts, without repeated edges and without the parts that have none."""

    def __init__(self, run: Run, graph: Nodes, owner: PoolArray, ascending: bool) -> None:
        self.c = ffi.new("pm_contraction *", {"owner": owner.c, "sorted": ascending})
        self.c.slots, self.c.full = int(BETA * graph.max_edges) // 4 + 1, True
        while self.c.full:
            self.c.slots, self.c.full = 4 * self.c.slots, False
            self._table = run.array(self.c.slots, np.uint64)
            self.c.table = self._table.c
            self.edges = graph.each(run, lib.pm_hash_cut_edges, self.c)

    def contracted(self, run: Run, n: int) -> Adjacency:
        most = min(n, 2 * self.edges)
        self._number, self._sources = run.array(n, np.uint32), run.list(most)
        offsets, targets = run.list(most + 1), run.array(2 * self.edges, np.uint32, zeroed=False)
        c = self.c
        c.number, c.sources, c.offsets, c.targets = self._number.c, self._sources.c, offsets.c, targets.c
        run.each(lib.pm_count_part_degrees, c.slots, c)
        run.each(lib.pm_number_parts, n, c, in_order=True)
        end = np.array([c.arcs], np.uint32)
        run.worker.call(lib.pm_append, offsets.c, pointer(end), 1)
        run.each(lib.pm_place_part_arcs, c.slots, c)
        self._table.release()
        return Adjacency(offsets.finish(), targets)


def contract(run: Run, graph: Nodes, seed: int, ascending: bool = True) -> tuple[PoolArray, int]:
    """Labels, and the number of components: decompose with a constant beta, contract, and recurse.

    Writes: O(n + m), since each level stores its graph. Reads: O(n + m). Heap: O(1).
    The decomposition is the write-efficient one, so this writes less than the published code does.
    """
    owner = low_diameter_decomposition(run, graph, BETA, seed).owner
    run.phase("contraction")
    level, next_labels = _Level(run, graph, owner, ascending), None
    if level.edges:
        smaller = level.contracted(run, graph.node_count)
        next_labels, _ = contract(run, smaller, (seed + 1) % 2**64, ascending=False)
    run.phase("labels")
    below = ffi.NULL if next_labels is None else next_labels.c
    return owner, run.each(lib.pm_expand_labels, graph.node_count, level.c, below)


def recursive_contraction(run: Run, graph: Topology, seed: int) -> Built:
    labels, components = contract(run, graph, seed)
    return Built({"labels": labels}, {"components": components}, {"virtual_trees": False})
