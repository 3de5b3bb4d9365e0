"""Arrays with an item for each edge, which are what costs prior work its O(m) writes."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from pmgraph._native import ffi, lib
from pmgraph.graphs.topology import Topology
from pmgraph.nvm.arrays import PoolArray
from pmgraph.nvm.run import DEFAULT_CHUNK, Run
from pmgraph.nvm.worker import Worker


def write_rows(
    run: Run, graph: Topology, most: int, parallel: bool, kernel: Callable[..., int], *arguments: Any
) -> tuple[PoolArray, PoolArray]:
    """A row for each vertex, as offsets and items. Writes: one for each two of either."""
    n, parallel = graph.node_count, parallel and run.threads > 1
    first, items = run.array(n + 1, np.uint32, zeroed=False), run.array(most, np.uint32, zeroed=False)
    places = [0] * (-(-n // DEFAULT_CHUNK) + 1)  # of each chunk's first item

    def sweep(out: Any) -> None:
        def job(worker: Worker, start: int, stop: int) -> None:
            chunk = start // DEFAULT_CHUNK
            place = places[chunk] if out else 0
            places[chunk + 1] = worker.call(kernel, start, stop, graph.c, *arguments, out, place)

        run.sweep(job, n, in_order=not parallel)

    if parallel:  # one thread learns the places as it goes; several must count first
        sweep(ffi.NULL)
        places[:] = itertools.accumulate(places)
    sweep(ffi.new("pm_ragged *", [first.c, items.c, most]))
    first.write(run.worker, n, places[-1:])
    items.shrink(places[-1])
    return first, items


def label_edges(
    run: Run, graph: Topology, order: Any, order_stride: int, block: PoolArray, parallel: bool
) -> dict[str, PoolArray]:
    """Give each edge the block of the tree edge above its later end in preorder."""
    run.phase("edge labels")
    first, labels = write_rows(
        run, graph, graph.max_edges, parallel, lib.pm_label_edges, order, order_stride, block.c
    )
    return {"first": first, "labels": labels}
