"""Questions about failures on a road network, beside masking what fails and running SciPy again."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from benchmarks import peers
from benchmarks.harness import Bench, agree, build, row
from benchmarks.tables import Table

ROADS = "NY.gr.xz"
BATCH = 100_000
CHECKED = 20  # SciPy answers this many of each batch


class Masked:
    """A matrix whose entries are pointed at their own rows in place, which is cheaper than a copy."""

    def __init__(self, n: int, edges: Any) -> None:
        self.matrix = peers.scipy_matrix(n, edges)
        self.rows = np.repeat(np.arange(n, dtype=np.int32), np.diff(self.matrix.indptr))

    def labels(self, a: int, b: int | None = None) -> Any:
        """The components without vertex a, or without the edge (a, b)."""
        from scipy.sparse.csgraph import connected_components

        rows, columns = self.rows, self.matrix.indices
        gone = np.flatnonzero((rows == a) | (columns == a) if b is None else (rows == a) & (columns == b))
        kept, columns[gone] = columns[gone], rows[gone]
        labels = connected_components(self.matrix, directed=False)[1]
        columns[gone] = kept
        return labels

    def connected(self, u: int, v: int, *failure: int) -> bool:
        labels = self.labels(*failure)
        return bool(labels[u] == labels[v]) and failure not in ((u,), (v,))

    def impact(self, *failure: int) -> list[int]:
        """The parts' sizes. The graph is connected."""
        labels = self.labels(*failure)
        sizes = np.bincount(labels)
        sizes = np.delete(sizes, labels[failure[0]]) if len(failure) == 1 else sizes
        return sorted(sizes.tolist(), reverse=True)


QUESTIONS: dict[str, Callable[..., Any]] = {
    "connected without a vertex": lambda oracle, u, v, x: oracle.connected(u, v, without_vertex=x),
    "connected without an edge": lambda oracle, u, v, a, b: oracle.connected(u, v, without_edge=(a, b)),
    "vertex_impact": lambda oracle, x: oracle.vertex_impact(x),
    "edge_impact": lambda oracle, a, b: oracle.edge_impact(a, b),
}


def one_by_one(answer: Callable[..., Any], columns: list[Any]) -> list[Any]:
    return [answer(*question) for question in zip(*(ids[:CHECKED].tolist() for ids in columns), strict=True)]


@row
def failure_queries(bench: Bench) -> Iterator[Table]:
    columns = ["question", "oracle", "pmgraph, us each", "SciPy, us each", "speed-up"]
    table = Table(f"Failures in {ROADS}, in batches of {BATCH:,} (needs --data)", columns)
    if ROADS in bench.real_graphs():
        with bench.load_real(ROADS) as pool:
            edges, random = peers.simple_edges(pool.graph), np.random.default_rng(0)
            masked = Masked(pool.graph.n, edges)
            u, v, x = random.integers(pool.graph.n, size=(3, BATCH), dtype=np.uint32)
            a, b = random.choice(edges, BATCH).T
            oracles = [
                ("linear", build(pool, "biconnectivity", method="linear"), 10_000),
                ("implicit, k = 32", build(pool, "biconnectivity", k=32), 100),
            ]
            batches = [u, v, x], [u, v, a, b], [x], [a, b]
            for (question, ask), ids in zip(QUESTIONS.items(), batches, strict=True):
                again = masked.impact if "impact" in question else masked.connected
                theirs, expected = bench.time(partial(one_by_one, again, ids))
                for name, oracle, least in oracles:
                    ours, answers = bench.time(partial(ask, oracle, *map(pool.graph._names.names_of, ids)))
                    for answer, right in zip(answers, expected, strict=False):
                        agree(question, answer, right)
                    each = 1e6 * ours / BATCH, 1e6 * theirs / CHECKED
                    table.add(question, name, *each, each[1] / each[0], least=least)
    yield table
