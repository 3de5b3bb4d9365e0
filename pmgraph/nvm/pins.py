"""How readers keep their state: a shared byte-range lock on each extent that they hold.

The locks belong to an open file description, so they need no write access, two handles in one process
do not disturb each other, and the kernel drops them when a process dies.
"""

from __future__ import annotations

import contextlib
import os
import threading
import time
import weakref
from collections.abc import Iterator

from pmgraph._native import ffi, lib
from pmgraph.nvm.medium import last_os_error

Range = tuple[int, int]  # start and end

_OPENING_WAIT_SECONDS = 0.25
_everyone: weakref.WeakSet[Pins] = weakref.WeakSet()


def _set(fd: int, offset: int, nbytes: int, pinned: bool) -> None:
    if lib.pm_pin(fd, offset, nbytes, pinned):
        raise last_os_error()


def gaps(taken: list[Range], start: int, end: int) -> Iterator[Range]:
    """The parts of start..end outside every taken range."""
    for low, high in sorted(taken):
        if start < min(low, end):
            yield start, min(low, end)
        start = max(start, high)
    if start < end:
        yield start, end


class Pins:
    """One handle's pins. It takes over `fd`, a description of the pool that nothing else shares."""

    def __init__(self, fd: int) -> None:
        self._fd = fd
        self._held: dict[int, int] = {}
        self._lock = threading.RLock()
        self._fd_for_child: int | None = None
        weakref.finalize(self, os.close, fd)
        _everyone.add(self)

    def held(self) -> list[Range]:
        return list(self._held.copy().items())

    def hold(self, start: int, end: int) -> None:
        with self._lock:
            _set(self._fd, start, end - start, True)
            self._held[start] = end

    def drop(self, start: int, keep: int = 0) -> None:
        """Let go of the range at `start`, but for its first `keep` bytes."""
        with self._lock:
            end = self._held[start]
            if start + keep < end:
                _set(self._fd, start + keep, end - start - keep, False)
            if keep:
                self._held[start] = start + keep
            else:
                del self._held[start]

    @contextlib.contextmanager
    def everything(self) -> Iterator[None]:
        """Pin the whole file while the catalog is read; afterwards only what was held stays pinned."""
        _set(self._fd, 0, 0, True)
        try:
            yield
        finally:
            end = max(self._held.values(), default=0)
            for low, high in gaps(self.held(), 0, end):
                _set(self._fd, low, high - low, False)
            _set(self._fd, end, 0, False)

    def unpinned(self, start: int, end: int) -> list[Range]:
        """The parts of a range that no other handle pins."""
        free, unknown = [], [(start, end)]
        deadline = time.monotonic() + _OPENING_WAIT_SECONDS
        while unknown:
            low, high = unknown.pop()
            pin = ffi.new("uint64_t[]", [low, high - low])
            found = lib.pm_find_pin(self._fd, pin, pin + 1)
            if found < 0:
                raise last_os_error()
            if not found:
                free.append((low, high))
            elif pin[1]:
                unknown += gaps([(pin[0], pin[0] + pin[1])], low, high)
            elif time.monotonic() < deadline:  # a reader is opening, and will narrow its pin at once
                time.sleep(0.0002)
                unknown.append((low, high))
        return sorted(free)

    # A forked child shares its parent's description, so either could unpin what the other still reads.
    # The child's own pins are set before the fork: then there is no moment without them.

    def _prepare_fork(self) -> None:
        with contextlib.suppress(OSError):
            self._fd_for_child = os.open(f"/proc/self/fd/{self._fd}", os.O_RDONLY)
            for start, end in self.held():
                _set(self._fd_for_child, start, end - start, True)

    def _finish_fork(self, in_child: bool) -> None:
        fd, self._fd_for_child = self._fd_for_child, None
        if in_child:
            self._lock = threading.RLock()
            fd = os.open(os.devnull, os.O_RDONLY) if fd is None else fd
            os.dup2(fd, self._fd, inheritable=False)
        if fd is not None:
            os.close(fd)


def _before_fork() -> None:
    for pins in list(_everyone):
        pins._prepare_fork()


def _after_fork(in_child: bool) -> None:
    for pins in list(_everyone):
        pins._finish_fork(in_child)


os.register_at_fork(
    before=_before_fork, after_in_parent=lambda: _after_fork(False), after_in_child=lambda: _after_fork(True)
)
