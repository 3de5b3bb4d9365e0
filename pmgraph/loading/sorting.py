"""A stable distribution sort for more records than the heap holds.

A record is a row of 64-bit words, and the first is its key. Each chunk is grouped by the leading bits of
its keys and put in scratch. Then the same groups of all chunks are gathered and sorted on the heap; a group
that is too large for that is distributed again. Each level writes and reads every record once, in sequence.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from pmgraph._native import lib
from pmgraph.loading.scratch import Scratch
from pmgraph.nvm.worker import pointer

Records = NDArray[np.uint64]
Item = TypeVar("Item")

CHUNK_WORDS = 1 << 19  # the most that is grouped at once
CACHED_WORDS = 1 << 16  # sorts of this size are the fastest for each record
MAX_SORT_WORDS = 1 << 20
_MAX_GROUP_BITS = 11


def sort_records(
    scratch: Scratch, make: Callable[[Item], Records], items: Iterable[Item], words: int, keys: range
) -> Iterator[Records]:
    """The records that `make` gives for the items, about `words` in all, as ascending pieces.

    `make` runs on other threads. Equal keys share a piece, unless they alone fill more than MAX_SORT_WORDS.
    """
    if words <= CACHED_WORDS:
        if parts := [records for records in map(make, items) if len(records)]:
            yield _sorted(parts)
        return
    group_bits = min((words // CACHED_WORDS).bit_length() + 1, _MAX_GROUP_BITS)
    shift = max((keys.stop - 1 - keys.start).bit_length() - group_bits, 0)
    groups = ((keys.stop - 1 - keys.start) >> shift) + 1

    def grouped(item: Item) -> tuple[Records, NDArray[np.uint32]]:
        records = make(item)
        result, bounds = np.empty_like(records), np.zeros(groups + 2, np.uint32)
        lib.pm_group_records(
            pointer(records), *records.shape, keys.start, shift, groups, pointer(bounds), pointer(result)
        )
        return result, bounds[:-1]

    chunks, sizes = [], np.zeros(groups, np.int64)
    for records, bounds in scratch.overlap.map(grouped, items):
        sizes += np.diff(bounds) * records.shape[1]
        chunks.append((scratch.keep(records), scratch.keep(bounds), records.shape[1]))
        scratch.run.report(int(sizes.sum()), 2 * words)
    tables = [(block.read().reshape(-1, width), bounds.read()) for block, bounds, width in chunks]

    def gather(span: range) -> list[Records]:
        parts = (records[bounds[span.start] : bounds[span.stop]] for records, bounds in tables)
        return [part for part in parts if len(part)]

    done = 0
    for too_large, spans in groupby(
        _spans(sizes.tolist(), CACHED_WORDS), lambda span: sizes[span.start] > MAX_SORT_WORDS
    ):
        if too_large:
            for span in spans:
                yield from _sort_again(scratch, gather(span))
            continue
        for piece in scratch.overlap.map(_sorted, map(gather, spans)):
            done += piece.size
            scratch.run.report(words + done, 2 * words)
            yield piece


def _spans(sizes: list[int], most: int) -> Iterator[range]:
    """Runs whose sizes add up to at most `most`, or single larger ones. None starts with a size of 0."""
    start = total = 0
    for group, size in enumerate(sizes):
        if total and total + size > most:
            yield range(start, group)
            total = 0
        if not total:
            start = group
        total += size
    if total:
        yield range(start, len(sizes))


def _sort_again(scratch: Scratch, parts: list[Records]) -> Iterator[Records]:
    least = min(int(part[:, 0].min()) for part in parts)
    most = max(int(part[:, 0].max()) for part in parts)
    if least == most:
        return iter(parts)
    bundles = (parts[span.start : span.stop] for span in _spans([part.size for part in parts], CHUNK_WORDS))
    words = sum(part.size for part in parts)
    return sort_records(scratch, np.concatenate, bundles, words, range(least, most + 1))


def _sorted(parts: list[Records]) -> Records:
    records = np.concatenate(parts)
    spare = np.empty_like(records)
    return spare if lib.pm_sort_records(pointer(records), pointer(spare), *records.shape) else records


def run_starts(keys: NDArray[np.uint64], previous: int | None) -> NDArray[np.bool_]:
    """Which of the sorted keys differ from the one before."""
    starts = np.empty(len(keys), bool)
    starts[0] = int(keys[0]) != previous
    np.not_equal(keys[1:], keys[:-1], out=starts[1:])
    return starts
