"""The stored graph against a plain Python model, on every path that size can select."""

import random
from collections import Counter

import numpy as np
import pytest
from loaded import Loaded

from pmgraph.loading import scratch, sorting
from pmgraph.readers import arrays

NAMINGS = {
    "dense": lambda v: v,
    "gaps": lambda v: 3 * v - 20,
    "sparse": lambda v: (v * 0x9E3779B97F4A7C15) % 2**64 - 2**63,
    "unsigned": lambda v: (v * 0x9E3779B97F4A7C15) % 2**64,
    "clustered": lambda v: v + (v % 3) * 2**50,
    "top": lambda v: 2**64 - 1 - v,
    "strings": lambda v: f"é{v}" * (1 + v % 7),
}


@pytest.fixture
def cramped(monkeypatch):
    """Limits so low that a small graph spills to the pool, and hubs need several levels of sorting."""
    monkeypatch.setattr(scratch, "STREAM_HEAP", 600)
    monkeypatch.setattr(scratch, "TABLE_HEAP", 1200)
    monkeypatch.setattr(sorting, "CHUNK_WORDS", 64)
    monkeypatch.setattr(arrays, "BATCH_ROWS", 13)


def random_rows(seed, name):
    rng = random.Random(seed)
    n, skew = rng.choice([1, 2, 9, 60, 300]), rng.choice([1, 6])
    return [(name(int(n * rng.random() ** skew)), name(rng.randrange(n))) for _ in range(rng.randrange(400))]


def check_against_model(rows, keep):
    graph = Loaded(rows, parallel_edges="keep" if keep else "merge", attributes={"row": range(len(rows))})
    names = list(dict.fromkeys(name for row in rows for name in row))
    names = names if names and isinstance(names[0], str) else sorted(names)
    ids = {name: index for index, name in enumerate(names)}
    arcs = sorted((ids[a], ids[b], i) for i, (u, v) in enumerate(rows) if u != v for a, b in ((u, v), (v, u)))
    pairs = [arc[:2] for arc in arcs]
    stored = pairs if keep else sorted(set(pairs))
    assert graph.names == names
    assert graph.names.ids_of(names).tolist() == list(range(len(names)))
    assert graph.arcs() == [(names[u], names[v]) for u, v in stored]
    assert graph.arrays["attribute:row"].tolist() == [arc[2] for arc in arcs]
    if len(stored) < len(pairs):
        assert np.diff(graph.arrays["first_row"]).tolist() == list(Counter(pairs).values())
    else:
        assert "first_row" not in graph.arrays
    assert graph.m == len(stored) // 2
    assert graph.meta["max_degree"] == max(Counter(u for u, _ in stored).values(), default=0)
    assert graph.report["self_loops"] == sum(u == v for u, v in rows)
    assert graph.report["repeats_merged"] == (len(pairs) - len(stored)) // 2
    assert graph.file_size <= graph.entry.nbytes + 4096 * (len(graph.arrays) + 4)
    assert Loaded(rows, parallel_edges="keep" if keep else "merge").arcs() == graph.arcs()


@pytest.mark.parametrize("naming", NAMINGS)
def test_random_graphs_match_the_model(naming):
    for seed in range(30):
        check_against_model(random_rows(seed, NAMINGS[naming]), keep=seed % 2)


@pytest.mark.parametrize("naming", NAMINGS)
def test_random_graphs_match_the_model_when_nothing_fits_the_heap(naming, cramped):
    for seed in range(8):
        check_against_model(random_rows(seed, NAMINGS[naming]), keep=seed % 2)
