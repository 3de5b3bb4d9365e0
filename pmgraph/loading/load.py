"""The steps of loading: read the rows, number the vertices, sort the arcs, commit."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from pmgraph.checks import MAX_VERTICES, whole_number
from pmgraph.errors import InputError
from pmgraph.loading.adjacency import build_adjacency
from pmgraph.loading.edge_log import EdgeLog
from pmgraph.loading.integer_names import number_integers
from pmgraph.loading.numbering import Numbering, number_range
from pmgraph.loading.overlap import Overlap
from pmgraph.loading.scratch import Scratch, packed
from pmgraph.nvm.arrays import PoolArray
from pmgraph.nvm.run import Progress, Run
from pmgraph.nvm.store import Entry, Store
from pmgraph.nvm.threads import available_threads
from pmgraph.readers import open_source
from pmgraph.readers.source import Batch, Source

HEAP_BUDGET = 512 << 20
_MAX_THREADS = 3  # each has a chunk or two in hand, and those come out of the budget


def load_graph(
    store: Store,
    source: Any,
    *,
    n: int | None = None,
    parallel_edges: str | None = None,
    progress: Progress | None = None,
    **reader_options: Any,
) -> Entry:
    """Read a file, a stream or an object, and commit it as the entry "graph" of an empty store."""
    if parallel_edges not in (None, "merge", "keep"):
        raise InputError(f"parallel_edges must be 'merge' or 'keep', not {parallel_edges!r}")
    n = None if n is None else whole_number("n", n, 0, MAX_VERTICES)
    threads = min(available_threads(), _MAX_THREADS)
    with Run(store, threads, HEAP_BUDGET, progress) as run, open_source(source, reader_options) as opened:
        if n is not None:
            _declare_vertices(opened, n)
        merge = parallel_edges == "merge" if parallel_edges else not opened.multigraph
        with Overlap(threads, run.worker.cancel) as overlap:
            meta, arrays = _build(Scratch(run, overlap), opened, merge)
        return run.commit("graph", meta, packed(run, arrays))


def _declare_vertices(source: Source, n: int) -> None:
    own = source.vertices
    if own is not None and (own.start != 0 or own.stop > n):
        raise InputError(
            f"n={n} asks for the vertices 0 to {n - 1:,}, but the input declares its own, "
            f"{own.start} to {own.stop - 1:,}: leave n out"
        )
    source.vertices = range(n)


def _build(scratch: Scratch, source: Source, merge: bool) -> tuple[dict[str, Any], dict[str, PoolArray]]:
    """The graph's metadata and arrays. All scratch is gone once this returns."""
    run = scratch.run
    run.phase("read")
    log = _read(scratch, source)
    run.phase("names")
    numbering = _number(scratch, source, log)
    run.phase("sort")
    graph = build_adjacency(scratch, log, numbering, merge, source.mirrored)
    report = source.report | {
        "names": "strings" if log.text else "integers",
        "rows": log.rows,
        "parallel_edges": "merge" if merge else "keep",
        "repeats_merged": log.rows - graph.self_loops - graph.m,
        "self_loops": graph.self_loops,
    }
    if log.declared and numbering.n > log.declared and source.vertices is None:
        report["undeclared_vertices"] = numbering.n - log.declared
    meta = {"kind": "stored", "n": numbering.n, "m": graph.m, "max_degree": graph.max_degree}
    meta |= {"attributes": source.attributes, "names": numbering.meta, "report": report}
    return meta, numbering.arrays | graph.arrays


def _read(scratch: Scratch, source: Source) -> EdgeLog:
    """This thread reads and splits the input while another looks up its names."""
    log = EdgeLog(scratch, source)

    def batches() -> Iterator[Batch]:
        for batch in source.batches:
            yield batch
            scratch.run.report(*(source.progress() if source.progress else (log.rows, 0)))

    for _ in scratch.overlap.map(log.add, batches(), in_order=True):
        pass
    log.flush()
    return log


def _number(scratch: Scratch, source: Source, log: EdgeLog) -> Numbering:
    if source.vertices is not None:
        return number_range(source.vertices.start, len(source.vertices))
    return log.text.finish(source.spelled) if log.text else number_integers(scratch, log)
