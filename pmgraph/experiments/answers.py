"""A run's answers, as a few digests that any two right algorithms share, and the cost of its queries."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

import numpy as np
import xxhash
from numpy.typing import NDArray

from pmgraph.caching import cached_property
from pmgraph.experiments.metered_array import MeteredArray
from pmgraph.graphs.graph import Graph
from pmgraph.graphs.topology import Ids
from pmgraph.oracles.biconnectivity import Biconnectivity

Answers = dict[str, str | int]

_CHECKED = 1000
_COUNTED = 100  # one at a time, since only then does the oracle keep the counter
_MOST_TIMED = 200_000
_TIMING_SECONDS = 0.05


def _digest(values: Any) -> str:
    return xxhash.xxh3_64_hexdigest(np.ascontiguousarray(values, np.int64).ravel().data)


def _by_first(labels: NDArray[Any]) -> NDArray[np.intp]:
    _, first, inverse = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[inverse]


class Examiner:
    """Puts the same random questions to every run on a graph: `connected` of pairs, or `block` of edges."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph

    @cached_property
    def _edges(self) -> Ids:
        return np.concatenate([np.empty((0, 2), np.uint32), *self._graph._topology.edge_chunks()])

    def _draw(self, below: int, *shape: int) -> NDArray[np.int64]:
        return np.random.default_rng(0).integers(max(1, below), size=shape)[: None if below else 0]

    def _questions(self, problem: str, count: int) -> NDArray[Any]:
        if problem == "connectivity":
            return self._draw(self._graph.n, count, 2).T.copy()
        return self._edges[self._draw(len(self._edges), count)].T.copy()

    def answers(self, problem: str, result: Any) -> Answers:
        """`result` is an oracle, or a user's array of labels."""
        if isinstance(result, MeteredArray):
            return self._of_labels(problem, result.values)
        asked = _query(problem, result)(*self._questions(problem, _CHECKED))
        if problem == "connectivity":
            return {"components": result.count, "labels": _digest(result.labels()), "queries": _digest(asked)}
        if isinstance(result, Biconnectivity):
            points = [np.empty(0, int), *(chunk[0] for chunk in result._articulation_point_columns())]
            bridges = np.hstack([np.empty((2, 0), int), *map(np.array, result._bridge_columns())]).T
            structure = _structure(np.sort(np.concatenate(points)), bridges[np.lexsort(bridges.T[::-1])])
        else:
            structure = self._of_labels(problem, result.labels())
        return structure | {"blocks": result.summary()["blocks"], "queries": _digest(_by_first(asked))}

    def _of_labels(self, problem: str, given: NDArray[Any]) -> Answers:
        labels = _by_first(given)
        sizes = np.bincount(labels)
        if problem == "connectivity":
            us, vs = self._questions(problem, _CHECKED)
            together = labels[us] == labels[vs]
            return {"components": len(sizes), "labels": _digest(labels), "queries": _digest(together)}
        one_block = np.zeros(self._graph.n, np.intp)
        one_block[self._edges] = labels[:, None]
        points = np.unique(self._edges[one_block[self._edges] != labels[:, None]])
        asked = _by_first(labels[self._draw(len(labels), _CHECKED)])
        structure = _structure(points, self._edges[sizes[labels] == 1])
        return structure | {"blocks": len(sizes), "queries": _digest(asked)}

    def query_cost(self, problem: str, oracle: Any) -> dict[str, float]:
        """The reads of one query, and its time in the largest batch that takes a moment."""
        questions = self._questions(problem, _MOST_TIMED)
        if not questions.size:
            return {}
        ask, counter = _query(problem, oracle), oracle._batches.worker.c
        reads = counter.reads
        for u, v in questions[:, :_COUNTED].T.tolist():
            ask(u, v)
        reads, count = counter.reads - reads, _COUNTED
        while True:
            start = time.perf_counter()
            ask(*questions[:, :count])
            seconds = time.perf_counter() - start
            if seconds > _TIMING_SECONDS or count == _MOST_TIMED:
                return {"queries": count, "query_seconds": seconds / count, "query_reads": reads / _COUNTED}
            count = min(4 * count, _MOST_TIMED)


def _query(problem: str, oracle: Any) -> Callable[..., Any]:
    query: Callable[..., Any] = oracle.connected if problem == "connectivity" else oracle.block
    return query


def _structure(points: NDArray[Any], bridges: NDArray[Any]) -> Answers:
    return {"articulation points": _digest(points), "bridges": _digest(bridges)}
