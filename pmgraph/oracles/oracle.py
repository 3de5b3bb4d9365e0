"""What every oracle has: its settings and cost, batches on threads, and a pickle that reopens it."""

from __future__ import annotations

import html
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from pmgraph._native import lib
from pmgraph.caching import cached_property
from pmgraph.errors import DamagedPoolError, InputError, NotFoundError
from pmgraph.graphs.graph import Graph
from pmgraph.graphs.topology import Ids, Topology
from pmgraph.graphs.view_names import Naming
from pmgraph.nvm.cost import Cost
from pmgraph.nvm.run import DEFAULT_CHUNK
from pmgraph.nvm.store import Entry, Store, well_formed
from pmgraph.nvm.worker import pointer
from pmgraph.oracles import records
from pmgraph.oracles.batches import Batches

GRAPH_LABEL = "graph"
LABEL_PREFIX = "oracle "
Columns = tuple[NDArray[Any], ...]


class Oracle:
    """A stored oracle. It keeps its answers, even if it is replaced or the pool is closed."""

    kind: ClassVar[str]
    _kinds: ClassVar[dict[str, type[Oracle]]] = {}

    def __init_subclass__(cls) -> None:
        Oracle._kinds[cls.kind] = cls

    def __init__(self, path: Path, pool_id: bytes, entry: Entry, whole: Graph) -> None:
        self._path, self._pool_id, self._entry = path, pool_id, entry
        self._batches = Batches()
        meta = entry.meta
        self.name: str = entry.label.removeprefix(LABEL_PREFIX)
        self.method: str = meta["method"]
        self.algorithm: str = meta["algorithm"]
        self.k: int | None = meta["k"]
        self.omega: float = meta["omega"]
        self.seed: int = meta["seed"]
        self.graph = Graph(whole._topology.stored_view(entry), whole._all_names)
        self._counts = {name: int(count) for name, count in meta["counts"].items()}
        self._topology = self.graph._topology.without_virtual_trees()
        self._naming = Naming(whole._all_names, self._topology)

    @cached_property
    def cost(self) -> Cost:
        """What the build cost, as the shim counted it."""
        return self._entry.cost

    @property
    def nbytes(self) -> int:
        """The size in the pool."""
        return self._entry.nbytes

    def summary(self) -> dict[str, int]:
        """Stored counts."""
        return dict(self._counts)

    def to_frame(self, listing: str, *, count: int | None = None) -> Any:
        """A listing, such as "components" or "bridges", as a pandas data frame. `count` is for "weakest"."""
        from pmgraph.oracles.listings import table_of

        return table_of(self, listing, count).to_pandas()

    def export(
        self,
        listing: str,
        path: str | os.PathLike[str],
        *,
        format: str | None = None,
        exact: bool = False,
        count: int | None = None,
    ) -> None:
        """Stream a listing to a file: "csv", "tsv" or "parquet", by `format` or else by the extension.

        In text, a name that a spreadsheet would evaluate gets an apostrophe before it, unless `exact`.
        """
        from pmgraph.exports.files import write_file
        from pmgraph.oracles.listings import table_of

        write_file(table_of(self, listing, count), path, format, exact)

    def __repr__(self) -> str:
        facts = ", ".join(f"{name} {value}" for name, value in self._facts())
        return f"<pmgraph.{type(self).__name__} {self.name!r}: {facts}>"

    def _repr_html_(self) -> str:
        return html_table(f"pmgraph.{type(self).__name__} {self.name!r}", list(self._facts()))

    def __reduce__(self) -> tuple[Any, ...]:
        return _reopen, (self._path, self._pool_id, self._entry.label, self._entry.record_checksum)

    def _facts(self) -> Iterator[tuple[str, str]]:
        yield "method", self.method + (f" (k = {self.k})" if self.k else "")
        if self.graph.view:
            yield "view", self.graph.view
        for name, count in (self._counts | {"writes": self.cost.writes, "bytes": self.nbytes}).items():
            yield name.replace("_", " "), f"{count:,}"

    # Queries

    def _ids(self, *arguments: Any) -> tuple[bool, list[Ids]]:
        """Whether every argument is one vertex, and their ids. One vertex goes with each of a batch."""
        naming = self._naming
        single = [naming.is_single(argument) for argument in arguments]
        ids = [
            np.array([naming.id_of(argument)], np.uint32) if one else naming.ids_of(argument)
            for argument, one in zip(arguments, single, strict=True)
        ]
        lengths = {len(batch) for batch, one in zip(ids, single, strict=True) if not one}
        if len(lengths) > 1:
            raise InputError(
                f"batches must have the same length, not {' and '.join(map(str, sorted(lengths)))}"
            )
        for length in lengths:
            ids = [batch.repeat(length) if one else batch for batch, one in zip(ids, single, strict=True)]
        return not lengths, ids

    def _count_copies(self, us: Ids, vs: Ids) -> NDArray[np.uint8]:
        """0 for each pair that is no edge."""
        copies = np.empty(len(us), np.uint8)
        arrays = pointer(us), pointer(vs), pointer(copies)
        self._batches.run(lib.pm_count_copies, len(us), DEFAULT_CHUNK, self._topology.c, *arrays)
        return copies

    def _present(self, start: int, stop: int) -> NDArray[np.bool_] | slice:
        """An index that leaves out removed vertices."""
        return self._topology.present(start, stop) if self._topology.removed else slice(None)


def answer(single: bool, values: NDArray[Any]) -> Any:
    """A plain Python value for one question, and the array for a batch."""
    return values.tolist()[0] if single else values


def objects(values: list[Any]) -> NDArray[Any]:
    """A flat array of Python objects, even if they are lists."""
    return np.fromiter(values, object, len(values))


def rows(chunks: Iterator[Columns]) -> Iterator[tuple[Any, ...]]:
    """The rows of chunks of columns, as plain Python values."""
    for columns in chunks:
        yield from zip(*(column.tolist() for column in columns), strict=True)


def groups(chunks: Iterator[Columns]) -> list[set[Any]]:
    """The sets of names that share a label."""
    members: dict[int, set[Any]] = {}
    for label, name in rows(chunks):
        if label in members:
            members[label].add(name)
        else:
            members[label] = {name}
    return list(members.values())


def html_table(caption: str, cells: list[tuple[str, str]]) -> str:
    body = "".join(
        f"<tr><th>{html.escape(name)}</th><td>{html.escape(value)}</td></tr>" for name, value in cells
    )
    return f"<table><caption>{html.escape(caption)}</caption>{body}</table>"


def open_graph(store: Store) -> Graph:
    with well_formed("the graph"):
        records.check_graph(store.entries[GRAPH_LABEL].meta)
        return Graph(Topology(store.entries[GRAPH_LABEL]), store=store)


def open_oracle(store: Store, graph: Graph, entry: Entry) -> Oracle:
    with well_formed(entry.label):
        kind = Oracle._kinds.get(entry.meta["kind"])
        if kind is None:
            raise DamagedPoolError(
                f"{entry.label} is of an unknown kind, {entry.meta['kind']!r}: upgrade pmgraph"
            )
        records.check_oracle(entry.meta)
        return kind(store.path, store.pool_id, entry, graph)


def _reopen(path: Path, pool_id: bytes, label: str, checksum: str) -> Oracle:
    store = Store.open(path)
    entry = store.entries.get(label)
    if store.pool_id != pool_id or entry is None or entry.record_checksum != checksum:
        name = label.removeprefix(LABEL_PREFIX)
        raise NotFoundError(f"oracle {name!r} in {path} has been replaced or deleted since it was pickled")
    return open_oracle(store, open_graph(store), entry)
