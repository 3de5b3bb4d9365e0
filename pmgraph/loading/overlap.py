"""Overlapping the steps of a stream on threads."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from itertools import chain, islice
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def overlapped(
    function: Callable[[Item], Result], items: Iterable[Item], threads: int
) -> Generator[Result, None, None]:
    """Like `map`, with the calls on other threads and only a few items ahead. One thread calls in order.

    Items are drawn, and results used, on the caller's thread. No call outlives the iterator.
    """
    rest = iter(items)
    first = deque(islice(rest, 2))
    if len(first) < 2:
        yield from map(function, first)
        return
    from concurrent.futures import Future, ThreadPoolExecutor

    pending: deque[Future[Result]] = deque()
    executor = ThreadPoolExecutor(threads, "pmgraph")
    try:
        for item in chain(drained(first), rest):
            pending.append(executor.submit(function, item))
            if len(pending) > threads:
                yield pending.popleft().result()
        for future in drained(pending):
            yield future.result()
    finally:
        executor.shutdown(cancel_futures=True)


def drained(items: deque[Item]) -> Iterator[Item]:
    """The items, each removed as it is reached, so that its memory can go."""
    while items:
        yield items.popleft()
