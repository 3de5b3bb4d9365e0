"""The facade: create and open pools, and build oracles in them."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any, Self, TypeVar

from pmgraph.algorithms import build
from pmgraph.algorithms.built import Built
from pmgraph.algorithms.settings import Settings, resolve
from pmgraph.errors import InputError, NotFoundError
from pmgraph.graphs.graph import Graph
from pmgraph.graphs.lattice import Lattice
from pmgraph.graphs.topology import Topology
from pmgraph.nvm import files
from pmgraph.nvm.copying import copy_store
from pmgraph.nvm.devices import Device, resolve_device
from pmgraph.nvm.medium import MediumInfo
from pmgraph.nvm.run import Progress, Run
from pmgraph.nvm.store import Entry, Store
from pmgraph.oracles.biconnectivity import Biconnectivity
from pmgraph.oracles.connectivity import Connectivity
from pmgraph.oracles.decomposition import Decomposition
from pmgraph.oracles.oracle import GRAPH_LABEL, LABEL_PREFIX, Oracle, html_table, open_graph, open_oracle
from pmgraph.progress import reporting

PathLike = str | os.PathLike[str]
Kind = TypeVar("Kind", bound=Oracle)
Part = TypeVar("Part")


class Pool(Mapping[str, Any]):
    """One graph and its named oracles. Get one from `pmgraph.create` or `pmgraph.open`."""

    def __init__(self, store: Store, graph_is_verified: bool = False) -> None:
        self.path = store.path
        self._open_store: Store | None = store
        self._graph: Graph | None = open_graph(store)
        self._graph_is_verified = graph_is_verified
        self._oracles: dict[str, Oracle] = {}
        self._remove_file: Callable[[], object] | None = None

    @property
    def _store(self) -> Store:
        return self._unless_closed(self._open_store)

    @property
    def graph(self) -> Graph:
        return self._unless_closed(self._graph)

    def _unless_closed(self, part: Part | None) -> Part:
        if part is None:
            raise InputError(f"{self.path} has been closed")
        return part

    @property
    def medium(self) -> MediumInfo:
        """What the pool lies on, and what it survives there."""
        return self._store.space.medium.info

    @property
    def device(self) -> Device | None:
        """The device whose write latency this handle emulates."""
        return self._store.device

    def check(self) -> None:
        """Verify every checksum. Raises DamagedPoolError, which names the part."""
        self._store.check()

    def copy_to(
        self,
        path: PathLike,
        *,
        overwrite: bool = False,
        require_pmem: bool = False,
        progress: bool | Progress | None = None,
    ) -> None:
        """Write a checked copy to a file or a DAX device. Unlike `cp`, it is safe while others write."""
        with reporting(progress) as report:
            copy_store(self._store, Path(path), overwrite, require_pmem, report)

    def close(self) -> None:
        """Give up writing, and delete a temporary pool. Oracles and graphs that are still held stay valid."""
        if store := self._open_store:
            store.close()
        self._open_store = self._graph = None
        self._oracles.clear()
        if self._remove_file:
            self._remove_file()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    # Oracles by name. Another thread may replace or delete one at any moment, so each is looked up once.

    def __getitem__(self, name: str) -> Any:
        return self._oracle(name, self._entry(name))

    def __delitem__(self, name: str) -> None:
        label = self._entry(name).label
        self._oracles.pop(name, None)
        self._store.delete(label)

    def __contains__(self, name: object) -> bool:
        return self._find(name) is not None

    def __iter__(self) -> Iterator[str]:
        return (label.removeprefix(LABEL_PREFIX) for label in self._store.entries if label != GRAPH_LABEL)

    def __len__(self) -> int:
        entries = self._store.entries
        return len(entries) - (GRAPH_LABEL in entries)

    # A pool is a handle: it is true without oracles, and equal only to itself.
    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __bool__(self) -> bool:
        return True

    def __reduce__(self) -> tuple[Any, ...]:
        return open, (self.path,)

    def __repr__(self) -> str:
        state = f"{self.graph.n:,} vertices, oracles {list(self)}" if self._open_store else "closed"
        return f"<pmgraph.Pool {str(self.path)!r}: {state}>"

    def _repr_html_(self) -> str | None:
        if not self._open_store:
            return None
        graph = self.graph
        cells = [("medium", str(self.medium)), ("vertices", f"{graph.n:,}")]
        cells.append(("lattice", str(graph.lattice)) if graph.lattice else ("edges", f"{graph.m:,}"))
        for name, oracle in self.items():
            cells.append((name, f"{oracle.kind}, {oracle.method}, {oracle.cost.writes:,} writes"))
        return html_table(f"pmgraph.Pool {self.path}", cells)

    def _find(self, name: object) -> Entry | None:
        return self._store.entries.get(LABEL_PREFIX + name) if isinstance(name, str) else None

    def _entry(self, name: str) -> Entry:
        entry = self._find(name)
        if entry is None:
            held = f"it has {', '.join(map(repr, self))}" if len(self) else "it has none yet"
            raise NotFoundError(f"{self.path} has no oracle named {name!r}: {held}")
        return entry

    def _oracle(self, name: str, entry: Entry) -> Oracle:
        oracle = self._oracles.get(name)
        if oracle is None or oracle._entry is not entry:
            oracle = self._oracles[name] = open_oracle(self._store, self.graph, entry)
        return oracle

    # Building

    def build_connectivity(
        self,
        *,
        method: str = "auto",
        k: int | None = None,
        omega: float | None = None,
        algorithm: str = "tuned",
        forest: bool = False,
        name: str = "connectivity",
        graph: Graph | None = None,
        seed: int = 0,
        threads: int | None = None,
        memory: int | str | None = None,
        progress: bool | Progress | None = None,
    ) -> Connectivity:
        """Build and store a connectivity oracle, in place of any oracle with the same name.

        method: "linear" (O(n) writes, O(1) queries), "implicit" (O(n/k) writes, O(k) queries), or "auto",
            which is implicit if `k` is given, and else the cheaper one for `omega`, with a k to suit.
        k, omega: the cluster size, and the cost of a write in reads (by default the device's, or 1).
        algorithm: "tuned", or "paper" for the published construction. The answers are the same.
        forest: also keep a spanning forest.
        graph: a view of `pool.graph`.
        memory: the heap budget of all threads together, in bytes or like "8MiB"; by default 4 MiB each.
        progress: True for bars on standard error, or a function of (phase, done, total).
        """
        view = self._view(graph)
        problem = "forest" if forest else Connectivity.kind
        settings = resolve(problem, view, self.device, method, algorithm, k, omega, seed, threads, memory)
        with self._run(name, threads, memory, progress) as run:
            built = build.build_connectivity(run, view, settings, forest)
            return self._commit(run, Connectivity, name, view, settings, built)

    def build_biconnectivity(
        self,
        *,
        method: str = "auto",
        k: int | None = None,
        omega: float | None = None,
        algorithm: str = "tuned",
        name: str = "biconnectivity",
        graph: Graph | None = None,
        seed: int = 0,
        threads: int | None = None,
        memory: int | str | None = None,
        progress: bool | Progress | None = None,
    ) -> Biconnectivity:
        """Build and store a biconnectivity oracle. The keywords are those of `build_connectivity`.

        The implicit one takes O((n + m)/k) writes, and O(k^2) expected time a query on bounded degree.
        """
        view = self._view(graph)
        settings = resolve(
            Biconnectivity.kind, view, self.device, method, algorithm, k, omega, seed, threads, memory
        )
        with self._run(name, threads, memory, progress) as run:
            built = build.build_biconnectivity(run, view, settings)
            return self._commit(run, Biconnectivity, name, view, settings, built)

    def build_decomposition(
        self,
        k: int | None = None,
        *,
        method: str = "implicit",
        omega: float | None = None,
        algorithm: str = "tuned",
        parallel_variant: bool = False,
        name: str = "decomposition",
        graph: Graph | None = None,
        seed: int = 0,
        threads: int | None = None,
        memory: int | str | None = None,
        progress: bool | Progress | None = None,
    ) -> Decomposition:
        """Build and store an implicit k-decomposition. The keywords are those of `build_connectivity`.

        It has O(n/k) centers if degrees are bounded; else pass `graph=pool.graph.bounded_degree()`.
        parallel_variant: also make the children of each split cluster's center into centers, which bounds
            the depth of the recursion and takes more centers.
        """
        if method == "linear":
            raise InputError("a decomposition is always implicit: leave out method='linear'")
        view, method = self._view(graph), "implicit" if method == "auto" else method
        settings = resolve(Decomposition.kind, view, self.device, method, algorithm, k, omega, seed)
        with self._run(name, threads, memory, progress) as run:
            built = build.build_decomposition(run, view, settings, parallel_variant)
            return self._commit(run, Decomposition, name, view, settings, built)

    def _view(self, graph: Graph | None) -> Topology:
        whole = self.graph._topology
        if graph is None:
            return whole
        if (
            not isinstance(graph, Graph)
            or graph._topology.entry.record_checksum != whole.entry.record_checksum
        ):
            raise InputError(
                "graph must be this pool's graph or a view of it, such as pool.graph.sample(0.5)"
            )
        return graph._topology

    @contextmanager
    def _run(
        self, name: str, threads: int | None, memory: int | str | None, progress: bool | Progress | None
    ) -> Iterator[Run]:
        if not isinstance(name, str) or not name:
            raise InputError(f"an oracle's name must be a string that is not empty, not {name!r}")
        self._store.require_writer()
        if not self._graph_is_verified:  # an oracle of a damaged graph would be wrong, yet pass every check
            self.graph._topology.entry.check()
            self._graph_is_verified = True
        with reporting(progress) as report, Run(self._store, threads, memory, report) as run:
            yield run

    def _commit(
        self, run: Run, kind: type[Kind], name: str, view: Topology, settings: Settings, built: Built
    ) -> Kind:
        run.phase("commit")
        counts = {"vertices": view.vertex_count, "edges": view.count_edges(run), **built.counts}
        recipe, view_arrays = view.store_view(run)
        meta = {
            "kind": kind.kind,
            **asdict(settings),
            "view": recipe,
            "layout": built.layout,
            "counts": counts,
        }
        self._oracles.pop(name, None)
        oracle = self._oracle(name, run.commit(LABEL_PREFIX + name, meta, built.arrays | view_arrays))
        assert isinstance(oracle, kind)
        return oracle


@contextmanager
def creating(
    path: PathLike | None,
    source: Any,
    *,
    overwrite: bool = False,
    device: str | Device | None = None,
    require_pmem: bool = False,
    progress: bool | Progress | None = None,
    **options: Any,
) -> Iterator[Pool]:
    """Like `create`, but the pool takes its path only if the block ends well."""
    target = files.temporary_path() if path is None else Path(path)
    if (
        isinstance(source, str | os.PathLike)
        and target.exists()
        and Path(source).exists()
        and target.samefile(source)
    ):
        raise InputError(f"{target} is the input: the pool needs a path of its own")
    store = Store.create(
        target, overwrite, resolve_device(device), permissions=0o600 if path is None else 0o666
    )
    try:
        if require_pmem:
            store.require_pmem()
        with reporting(progress) as report:
            store_graph(store, source, report, options)
        pool = Pool(store, graph_is_verified=True)
        if path is None:
            pool._remove_file = files.remove_with(pool, target)
        yield pool
        store.publish()
    except BaseException:
        store.close()
        raise


def store_graph(store: Store, source: Any, progress: Progress | None, options: dict[str, Any]) -> None:
    if not isinstance(source, Lattice):
        from pmgraph.loading import load_graph

        load_graph(store, source, progress=progress, **options)
        return
    for option in (option for option, value in options.items() if value is not None):
        raise InputError(f"{option} does not apply to a lattice")
    with Run(store) as run:
        run.commit(GRAPH_LABEL, {"kind": "lattice", "lattice": asdict(source)}, {})


def create(
    path: PathLike | None,
    source: Any,
    *,
    n: int | None = None,
    parallel_edges: str | None = None,
    overwrite: bool = False,
    device: str | Device | None = None,
    require_pmem: bool = False,
    progress: bool | Progress | None = None,
    **reader_options: Any,
) -> Pool:
    """Store a graph in a new pool, which is then open for building. A failure leaves no file.

    path: where; None makes a temporary pool, which `close` deletes.
    source: a file's path, pairs of vertices, a data frame, a sparse matrix, a networkx or igraph graph,
        or a `Lattice`.
    n: the vertices are 0..n-1, whether or not they appear.
    parallel_edges: "merge" makes repeated pairs one edge; "keep" keeps each.
    device: delay each write as this device would.
    require_pmem: refuse a path that is neither on a DAX mount nor a DAX device.
    reader_options: format, columns, delimiter, header, encoding, attributes.

    >>> with create(None, [("a", "b"), ("b", "c"), ("x", "y")]) as pool:
    ...     pool.build_connectivity().connected("a", ["c", "x"]).tolist()
    [True, False]
    """
    options = {"n": n, "parallel_edges": parallel_edges, "require_pmem": require_pmem, **reader_options}
    with creating(path, source, overwrite=overwrite, device=device, progress=progress, **options) as pool:
        return pool


def open(
    path: PathLike, mode: str = "r", *, device: str | Device | None = None, require_pmem: bool = False
) -> Pool:
    """Open a pool to query it, or with mode "r+" to build in it too. Only its catalog is read."""
    if mode not in ("r", "r+"):
        raise InputError(f"mode must be 'r' or 'r+', not {mode!r}")
    store = Store.open(Path(path), mode == "r+", resolve_device(device))
    try:
        if require_pmem:
            store.require_pmem()
        return Pool(store)
    except BaseException:
        store.close()
        raise
