"""Sorted adjacency lists from the edge log: make both arcs of each edge, sort them, and write them out."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pmgraph._native import ffi, lib
from pmgraph.errors import InputError
from pmgraph.loading.edge_log import EdgeLog
from pmgraph.loading.numbering import Numbering
from pmgraph.loading.overlap import drained
from pmgraph.loading.scratch import Scratch, write
from pmgraph.loading.sorting import Records, run_starts, sort_records
from pmgraph.nvm.arrays import PoolArray
from pmgraph.nvm.run import Run
from pmgraph.nvm.worker import pointer

WIDE_OFFSETS_FROM = 2**32  # arcs, before repeats are merged
_VERTICES_PER_STEP = 1 << 22


@dataclass(frozen=True)
class Adjacency:
    arrays: dict[str, PoolArray]
    m: int
    max_degree: int
    self_loops: int


def build_adjacency(
    scratch: Scratch, log: EdgeLog, numbering: Numbering, merge: bool, mirrored: bool
) -> Adjacency:
    """Uses up the log. With `mirrored`, a kept edge is a pair of opposite rows, or a row that has none."""
    types = {name: np.float64 if is_real else np.int64 for name, is_real in log.is_real.items()}
    lists = _Lists(scratch.run, numbering.n, 2 * log.rows, merge, types)
    pair_halves = mirrored and not merge
    width = 1 + len(types) + pair_halves

    def arcs_of(columns: list[NDArray[Any]]) -> Records:
        ends = numbering.ids_of(columns[0])
        extras = np.empty((len(ends) // 2, width - 1), np.uint64)
        for index, dtype in enumerate(types.values()):
            extras[:, index] = columns[1 + index].astype(dtype, copy=False).view(np.uint64)
        if pair_halves:
            extras[:, -1] = ends[0::2] < ends[1::2]
        arcs = np.empty((len(ends), width), np.uint64)
        return arcs[
            : lib.pm_make_arcs(pointer(ends), len(extras), lists.bits, pointer(extras), width, pointer(arcs))
        ]

    edges = (chunk for chunk in drained(log.chunks) if chunk.is_edges)
    columns = ([block.read() for block in (chunk.names, *chunk.values)] for chunk in edges)
    sorted_arcs = 0
    for arcs in sort_records(
        scratch, arcs_of, columns, 2 * log.rows * width, range(numbering.n << lists.bits)
    ):
        sorted_arcs += len(arcs)
        lists.extend(_one_half(arcs, lists.c.last_key) if pair_halves else arcs)
    return Adjacency(lists.finish(), lists.c.arcs // 2, lists.c.max_degree, log.rows - sorted_arcs // 2)


def _one_half(arcs: Records, previous_key: int) -> Records:
    """Of each pair's rows, those of the direction that has more of them."""
    starts = run_starts(arcs[:, 0], previous_key)
    if not starts[0]:
        raise InputError("one entry is repeated too often to pair its halves: use parallel_edges='merge'")
    pair, is_upward = np.cumsum(starts) - 1, arcs[:, -1] == 1
    upward_wins = 2 * np.bincount(pair, is_upward) >= np.bincount(pair)
    return arcs.compress(is_upward == upward_wins[pair], axis=0)


class _Lists:
    """The graph's arrays, allocated for the most arcs there can be and then filled from the front."""

    def __init__(self, run: Run, n: int, most_arcs: int, merge: bool, types: dict[str, Any]) -> None:
        self._run, self._n, self._rows = run, n, 0
        wide = most_arcs >= WIDE_OFFSETS_FROM
        self.bits = max(n - 1, 1).bit_length()
        self._offsets = run.array(n + 1, np.uint64 if wide else np.uint32, zeroed=False)
        self._attributes = {name: run.array(most_arcs, dtype, zeroed=False) for name, dtype in types.items()}
        self._targets = run.array(most_arcs, np.uint32, zeroed=False)
        self._first_row = run.array(most_arcs + 1, np.uint64, zeroed=False) if types and merge else None
        offsets = {"wide_offsets" if wide else "narrow_offsets": self._offsets.c}
        self.c = ffi.new(
            "pm_lists *", {**offsets, "targets": self._targets.c, "bits": self.bits, "merge": merge}
        )

    def extend(self, arcs: Records) -> None:
        run, c, keys = self._run, self.c, np.ascontiguousarray(arcs[:, 0])
        for index, array in enumerate(self._attributes.values(), 1):
            write(run, array, self._rows, arcs[:, index].view(array.dtype))
        if self._first_row is not None:
            write(run, self._first_row, c.arcs, self._rows + np.flatnonzero(run_starts(keys, c.last_key)))
        self._rows += len(keys)
        self._offsets.populate(c.started, (int(keys[-1]) >> self.bits) + 1)
        self._targets.populate(c.arcs, c.arcs + len(keys))
        run.worker.call(lib.pm_extend_lists, c, pointer(keys), len(keys))

    def finish(self) -> dict[str, PoolArray]:
        run, c = self._run, self.c
        while c.started <= self._n:
            run.worker.call(lib.pm_start_list, c, min(c.started + _VERTICES_PER_STEP, self._n))
        self._targets.shrink(c.arcs)
        arrays = {"offsets": self._offsets, "targets": self._targets}
        for name, array in self._attributes.items():
            array.shrink(self._rows)
            arrays[f"attribute:{name}"] = array
        if self._first_row is not None and self._rows > c.arcs:
            self._first_row.write(run.worker, c.arcs, [self._rows])
            self._first_row.shrink(c.arcs + 1)
            arrays["first_row"] = self._first_row
        return arrays
