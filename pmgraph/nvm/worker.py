"""One thread's counters and workspace, and the ledger of heap that all workers share."""

from __future__ import annotations

import threading
import weakref
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from pmgraph._native import ffi, lib
from pmgraph.errors import impossible_value
from pmgraph.nvm.cost import Cost

if TYPE_CHECKING:
    from pmgraph.nvm.trace import Recorder


class CancelledError(Exception):
    """A kernel stopped because another thread failed or was interrupted."""


def pointer(array: NDArray[Any] | None) -> Any:
    """A contiguous array as a kernel's argument of any pointer type. The caller keeps the array alive."""
    return ffi.NULL if array is None else ffi.cast("void *", ffi.from_buffer(array))


class Heap:
    """Hands out working arrays and knows the most bytes that were alive at once."""

    def __init__(self) -> None:
        self.used = 0
        self.peak = 0
        self._lock = threading.RLock()

    def array(self, count: int, dtype: DTypeLike) -> NDArray[Any]:
        """Zeros, counted until the array is dropped."""
        return self.adopt(np.zeros(count, dtype))

    def adopt(self, array: NDArray[Any]) -> NDArray[Any]:
        """Count an array that was made elsewhere, until it is dropped."""
        self._change(array.nbytes)
        weakref.finalize(array, self._change, -array.nbytes)
        return array

    def _change(self, nbytes: int) -> None:
        with self._lock:
            self.used += nbytes
            self.peak = max(self.peak, self.used)


class _Buffers:
    """The arrays behind a worker's pm_buffers."""

    def __init__(self, heap: Heap) -> None:
        self.heap = heap
        self.arrays: dict[int, NDArray[np.uint8]] = {}
        self.error: BaseException | None = None

    def grow(self, buffer: Any, nbytes: int) -> None:
        larger = self.heap.array(nbytes, np.uint8)
        key = int(ffi.cast("uintptr_t", buffer))
        if key in self.arrays:
            larger[: buffer.bytes] = self.arrays[key][: buffer.bytes]
        self.arrays[key] = larger
        buffer.data, buffer.bytes = pointer(larger), nbytes


def _keep_error(_kind: object, error: BaseException, traceback: Any) -> None:
    if traceback is not None:
        ffi.from_handle(traceback.tb_frame.f_locals["worker"].owner).error = error


@ffi.def_extern(error=False, onerror=_keep_error)  # type: ignore[untyped-decorator]
def pm_python_grow(worker: Any, buffer: Any, nbytes: int) -> bool:
    ffi.from_handle(worker.owner).grow(buffer, nbytes)
    return True


class Worker:
    """Calls kernels for one thread, and turns their status into exceptions."""

    def __init__(
        self, heap: Heap | None = None, write_ns: float = 0, recorder: Recorder | None = None
    ) -> None:
        self.heap = heap or Heap()
        self._buffers = _Buffers(self.heap)
        self._handle = ffi.new_handle(self._buffers)
        self._recorder = recorder
        self.c = ffi.new("pm_worker *")
        self.c.grow, self.c.owner = lib.pm_python_grow, self._handle
        self.c.write_ns = write_ns
        self.c.recorder = recorder.c if recorder else ffi.NULL

    def call(self, kernel: Callable[..., Any], *arguments: Any) -> Any:
        """Run `kernel(worker, *arguments)` without the GIL."""
        result = kernel(self.c, *arguments)
        if self.c.status:
            raise self._take_error()
        return result

    def cancel(self) -> None:
        """Make the running kernel, or the next one, stop early. Safe from any thread."""
        self.c.status = lib.PM_CANCELLED

    def take(self, buffer: Any, count: int, dtype: DTypeLike) -> NDArray[Any]:
        """The first items of a pm_buffer that a kernel filled. The buffer is empty afterwards."""
        filled = self._buffers.arrays.pop(int(ffi.cast("uintptr_t", buffer)), None)
        buffer.data, buffer.bytes = ffi.NULL, 0
        return np.empty(0, dtype) if filled is None else np.frombuffer(filled.data, dtype, count)

    def drop_workspace(self) -> None:
        self.c.workspace.data, self.c.workspace.bytes = ffi.NULL, 0
        self._buffers.arrays.clear()

    def take_cost(self) -> Cost:
        """The counts since the last call."""
        c = self.c
        lib.pm_settle(c)
        cost = Cost(
            writes=c.writes,
            reads=c.reads,
            bytes_written=c.bytes_written,
            delay_requested=c.writes * c.write_ns / 1e9,
            delay_achieved=c.delayed_ns / 1e9,
        )
        c.writes = c.reads = c.bytes_written = c.delayed_ns = 0
        return cost

    def _take_error(self) -> BaseException:
        status, self.c.status = self.c.status, lib.PM_OK
        self.drop_workspace()  # a kernel that failed may have left it half updated
        error, self._buffers.error = self._buffers.error, None
        if status == lib.PM_DAMAGED:
            return impossible_value()
        if status == lib.PM_CANCELLED:
            return CancelledError()
        # A callback that fails before its first line can only have been interrupted.
        return error or (self._recorder and self._recorder.error) or KeyboardInterrupt()
