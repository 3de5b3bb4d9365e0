"""The textbook searches. Their queue and stacks use the heap budget, and only the overflow is written."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from pmgraph._native import ffi, lib
from pmgraph.algorithms.baselines.ragged import label_edges
from pmgraph.algorithms.built import Built
from pmgraph.algorithms.spill import Spill
from pmgraph.graphs.topology import Topology
from pmgraph.nvm.run import DEFAULT_CHUNK, Run

_FRAME_WORDS = 3


def _search(run: Run, graph: Topology, kernel: Callable[..., None], state: Any) -> None:
    while state.root < graph.node_count:
        run.worker.call(kernel, graph.c, state, DEFAULT_CHUNK)
        run.report(state.visited, graph.node_count)


def breadth_first(run: Run, graph: Topology) -> Built:
    """Components by breadth-first search.

    Writes: n, and up to n/2 more if the frontier outgrows the heap. Reads: O(n + m). Heap: the budget.
    """
    n = graph.node_count
    run.phase("search")
    labels, queue = run.array(n, np.uint32), Spill(run, n, run.memory)
    labels.populate(0, n)
    state = ffi.new("pm_breadth_first *", {"queue": queue.fields, "labels": labels.c})
    _search(run, graph, lib.pm_search_breadth_first, state)
    return Built({"labels": labels}, {"components": state.components}, {"virtual_trees": False})


def hopcroft_tarjan(run: Run, graph: Topology) -> Built:
    """Blocks by depth-first search and low points, as a label for each edge.

    Writes: 2.5 n + m/2, and O(n) more if the path outgrows the heap. Reads: O(n + m). Heap: the budget.
    """
    n, share = graph.node_count, run.memory // (_FRAME_WORDS + 1)
    run.phase("search")
    order, block = run.array(n, np.uint32), run.array(n, np.uint32, zeroed=False)
    order.populate(0, n)
    block.populate(0, n)
    path, unassigned = Spill(run, _FRAME_WORDS * n, _FRAME_WORDS * share), Spill(run, n, share)
    state = ffi.new("pm_depth_first *", [path.fields, unassigned.fields, order.c, block.c])
    _search(run, graph, lib.pm_search_depth_first, state)
    return Built(label_edges(run, graph, order.c, 1, block, parallel=False), {"blocks": state.blocks})
