"""A graph as algorithms see it: ids instead of names, and the pm_graph that kernels take."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pmgraph._native import ffi, lib
from pmgraph.caching import cached_property
from pmgraph.checks import MAX_VERTICES, whole_number
from pmgraph.errors import InputError
from pmgraph.graphs.filters import Sample, Where, Without
from pmgraph.graphs.lattice import Lattice, lattice_fields
from pmgraph.nvm.arrays import PoolArray
from pmgraph.nvm.run import DEFAULT_CHUNK, Run
from pmgraph.nvm.store import Entry
from pmgraph.nvm.threads import Team, available_threads
from pmgraph.nvm.worker import Worker, pointer

Ids = NDArray[np.uint32]
NONE = 2**32 - 1

_SPAN_SAMPLES = 2048
_REMOVED = "removed"


@dataclass(frozen=True, eq=False)
class Topology:
    """The pool's graph, through a view. A removed vertex keeps its id, and kernels see it as isolated."""

    entry: Entry
    filters: tuple[Sample | Where, ...] = ()
    removed: Without | None = None
    virtual_trees: bool = False

    def __post_init__(self) -> None:
        meta = self.entry.meta
        vertices = self.lattice.n if self.lattice else whole_number("n", meta["n"], 0, MAX_VERTICES)
        fields = (
            {"kind": lib.PM_LATTICE, **lattice_fields(self.lattice)}
            if self.lattice
            else self._stored(vertices)
        )
        virtual = -(-fields["arcs"] // lib.PM_ARCS_PER_VIRTUAL_NODE) if self.virtual_trees else 0
        if vertices + virtual > MAX_VERTICES:
            raise InputError(
                f"a bounded-degree view needs {vertices + virtual:,} ids; the limit is {MAX_VERTICES:,}"
            )
        filters = ffi.new("pm_filter[]", list(self._filter_fields()))
        fields |= {"n": vertices + virtual, "vertices": vertices, "virtual_trees": self.virtual_trees}
        fields |= {"filters": filters, "filter_count": len(filters)}
        fields["plain"] = not (self.lattice or len(filters) or self.virtual_trees)
        object.__setattr__(self, "_native", (ffi.new("pm_graph *", fields), filters))

    def _stored(self, vertices: int) -> dict[str, Any]:
        entry = self.entry
        wide = entry.arrays["offsets"].dtype == np.uint64
        offsets = entry.array("offsets", np.uint64 if wide else np.uint32, vertices + 1)
        targets = entry.array("targets", np.uint32)
        fields = {"kind": lib.PM_STORED, "targets": targets.c, "arcs": len(targets)}
        if "first_row" in entry.arrays:
            fields["first_row"] = entry.array("first_row", np.uint64, len(targets) + 1).c
        return fields | {"wide_offsets" if wide else "narrow_offsets": offsets.c}

    def _filter_fields(self) -> Iterator[dict[str, Any]]:
        samples = 0
        for test in self.filters:
            yield test.fields(samples) if isinstance(test, Sample) else test.fields(self.entry)
            samples += isinstance(test, Sample)
        if self.removed:
            yield self.removed.fields()

    @property
    def c(self) -> Any:
        return self.__dict__["_native"][0]

    @cached_property
    def lattice(self) -> Lattice | None:
        return Lattice(**self.entry.meta["lattice"]) if self.entry.meta["kind"] == "lattice" else None

    # Sizes

    @property
    def node_count(self) -> int:
        """The ids in use or not, virtual nodes included."""
        return int(self.c.n)

    @property
    def vertex_count(self) -> int:
        return int(self.c.vertices) - (len(self.removed.ids) if self.removed else 0)

    @property
    def max_degree(self) -> int:
        """An upper bound: filters are not counted."""
        if self.virtual_trees:
            return int(lib.PM_BOUNDED_DEGREE)
        return 2 * len(self.lattice.shape) if self.lattice else int(self.entry.meta["max_degree"])

    @property
    def max_edges(self) -> int:
        """An upper bound that needs no sweep."""
        return self.lattice.n * len(self.lattice.shape) if self.lattice else int(self.c.arcs) // 2

    def count_edges(self, run: Run | None = None) -> int:
        graph = self.without_virtual_trees()
        if graph.c.plain:
            return graph.max_edges
        if run:
            return graph.each(run, lib.pm_count_arcs) // 2

        def count(worker: Worker, start: int, stop: int) -> int:
            return int(worker.call(lib.pm_count_arcs, start, stop, graph.c))

        with Team([Worker() for _ in range(available_threads())]) as team:
            return team.sweep(count, graph.node_count, DEFAULT_CHUNK) // 2

    def count_absent(self, run: Run) -> int:
        """The ids that stand for nothing. Each looks like a component to a kernel."""
        if self.virtual_trees:
            return self.each(run, lib.pm_find_absent, ffi.NULL)
        return self.node_count - self.vertex_count

    def present(self, start: int, stop: int) -> NDArray[np.bool_]:
        flags = np.empty(stop - start, np.bool_)
        Worker().call(lib.pm_find_absent, start, stop, self.c, pointer(flags))
        return flags

    def sample_spans(self, worker: Worker) -> Ids:
        """How far apart the ids of neighbors lie, for a sample of arcs."""
        spans = worker.heap.array(_SPAN_SAMPLES, np.uint32)
        return spans[: max(1, worker.call(lib.pm_sample_spans, self.c, pointer(spans), len(spans)))]

    def each(self, run: Run, kernel: Callable[..., Any], *arguments: Any) -> int:
        """A sweep of `kernel(worker, start, stop, graph, *arguments)` over all ids."""
        return run.each(kernel, self.node_count, self.c, *arguments)

    # Edges

    def neighbors(self, node: int) -> Ids:
        worker = Worker()
        found = np.empty(worker.call(lib.pm_neighbors, self.c, node, ffi.NULL, 0), np.uint32)
        worker.call(lib.pm_neighbors, self.c, node, pointer(found), len(found))
        return found

    def edge_chunks(self, worker: Worker | None = None, size: int = DEFAULT_CHUNK) -> Iterator[Ids]:
        """Every edge between vertices once, as (m, 2) arrays."""
        graph, worker, out = self.without_virtual_trees(), worker or Worker(), ffi.new("pm_buffer *")
        chunk = max(1, size * graph.node_count // max(1, graph.node_count + graph.max_edges))
        for start in range(0, graph.node_count, chunk):
            count = worker.call(lib.pm_list_edges, start, min(start + chunk, graph.node_count), graph.c, out)
            yield worker.take(out, 2 * count, np.uint32).reshape(-1, 2)

    # Views

    def with_virtual_trees(self) -> Topology:
        """Section 6 of the paper. A graph whose degrees are bounded already is its own view."""
        return replace(self, virtual_trees=True) if self.max_degree > lib.PM_BOUNDED_DEGREE else self

    def without_virtual_trees(self) -> Topology:
        return replace(self, virtual_trees=False) if self.virtual_trees else self

    def store_view(self, run: Run) -> tuple[dict[str, Any], dict[str, PoolArray]]:
        """What an oracle must hold to get this view back."""
        filters = [{"kind": type(test).__name__.lower(), **asdict(test)} for test in self.filters]
        arrays = {}
        if self.removed:
            arrays[_REMOVED] = run.array(len(self.removed.ids), np.uint32, zeroed=False)
            arrays[_REMOVED].write(run.worker, 0, self.removed.ids)
        return {"filters": filters, "virtual_trees": self.virtual_trees}, arrays

    def stored_view(self, oracle: Entry) -> Topology:
        recipe = oracle.meta["view"]
        kinds: dict[str, type[Sample | Where]] = {"sample": Sample, "where": Where}
        filters = tuple(
            kinds[fields["kind"]](**{name: value for name, value in fields.items() if name != "kind"})
            for fields in recipe["filters"]
        )
        removed = Without(oracle.array(_REMOVED, np.uint32).values) if _REMOVED in oracle.arrays else None
        if removed and not removed.is_sound(self.c.vertices):
            raise ValueError("its list of removed vertices is impossible")
        if not (filters or removed or recipe["virtual_trees"]):
            return self
        return Topology(self.entry, filters, removed, bool(recipe["virtual_trees"]))
