"""The ledger of the heap that a build's workers share."""

from __future__ import annotations

import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Release = Callable[[], object]


class Heap:
    """Hands out working arrays and knows the most bytes that were in use at once.

    Builds size their windows by `used`, so they say when an array's use ends, and do not wait until it is
    dropped: a profiler or a debugger that holds a stack frame would change their counts.
    """

    def __init__(self) -> None:
        self.used = 0
        self.peak = 0
        self._lock = threading.RLock()
        self._scopes: list[list[Release]] = []

    def array(self, count: int, dtype: DTypeLike) -> NDArray[Any]:
        """Zeros, counted until the array is dropped or the innermost scope ends."""
        array = np.zeros(count, dtype)
        release = self.count(array)
        if self._scopes:
            self._scopes[-1].append(release)
        return array

    def count(self, array: NDArray[Any]) -> Release:
        """Count an array that was made elsewhere, until it is dropped or the result is called."""
        self._change(array.nbytes)
        return weakref.finalize(array, self._change, -array.nbytes)

    @contextmanager
    def scope(self) -> Iterator[None]:
        """What `array` hands out in this block is not used after it. For the thread that leads a build."""
        self._scopes.append([])
        try:
            yield
        finally:
            for release in self._scopes.pop():
                release()

    def _change(self, nbytes: int) -> None:
        with self._lock:
            self.used += nbytes
            self.peak = max(self.peak, self.used)
