"""The pool's address space. No free list is stored: a range is free when no handle pins it."""

from __future__ import annotations

import threading
import weakref

from pmgraph._native import ffi, lib
from pmgraph.errors import os_errors
from pmgraph.nvm import trace
from pmgraph.nvm.medium import Medium
from pmgraph.nvm.pins import Pins, Range, gaps
from pmgraph.nvm.worker import Worker

PAGE = 4096


def whole_pages(nbytes: int) -> int:
    return max(1, -(-nbytes // PAGE)) * PAGE


class Extent:
    """Whole pages that stay mapped, and safe from reuse by any process, while this object lives."""

    def __init__(self, space: Space, offset: int, nbytes: int) -> None:
        self.space = space
        self.offset = offset
        self.address = space.medium.address + offset
        space.pins.hold(offset, offset + whole_pages(nbytes))
        weakref.finalize(self, space.pins.drop, offset).atexit = False

    def shrink(self, nbytes: int) -> None:
        self.space.pins.drop(self.offset, keep=whole_pages(nbytes))


class Space:
    """Allocates extents after the header page, and tells the recorder what the medium is asked to do."""

    def __init__(self, medium: Medium, pins: Pins, label: str) -> None:
        self.medium = medium
        self.pins = pins
        self.label = label
        self.recorder: trace.Recorder | None = None
        self._lock = threading.RLock()

    def record_with(self, recorder: trace.Recorder | None) -> None:
        if recorder:
            recorder.c.base = self.medium.address
        self.recorder = recorder

    def allocate(self, worker: Worker, nbytes: int, zeroed: bool = True) -> Extent:
        """The lowest free extent. Clearing is counted, unless the file system supplies the zeros."""
        length = whole_pages(nbytes)
        with self._lock, os_errors(f"make room for {length:,} more bytes in {self.label}"):
            size = self.medium.size()
            fits = (start for start, end in self._free(size) if end - start >= length or end >= size)
            offset = next(fits, -(-size // PAGE) * PAGE)
            is_zero = offset >= size or self._discard(offset, min(length, size - offset))
            self.reserve(offset, length)
            extent = Extent(self, offset, length)
        if zeroed and not is_zero:
            worker.call(lib.pm_clear, ffi.cast("void *", extent.address), nbytes)
        return extent

    def reserve(self, offset: int, nbytes: int) -> None:
        size = self.medium.size()
        try:
            self.medium.reserve(offset, nbytes)
        finally:
            if (grown := self.medium.size()) != size:
                self._record(trace.RESIZE, grown)

    def reclaim(self) -> None:
        """Give all free space back to the file system."""
        with self._lock, os_errors(f"free space in {self.label}"):
            size = self.medium.size()
            for start, end in self._free(size):
                if end < size:
                    self._discard(start, end - start)
                elif self.medium.truncate(start):
                    self._record(trace.RESIZE, start)

    def flush(self, offset: int, nbytes: int) -> None:
        self.medium.flush(offset, nbytes)
        self._record(trace.FLUSH, offset, nbytes)

    def fence(self) -> None:
        with os_errors(f"make {self.label} durable"):
            self.medium.fence()
        self._record(trace.FENCE)

    def _free(self, size: int) -> list[Range]:
        return [part for gap in gaps(self.pins.held(), PAGE, size) for part in self.pins.unpinned(*gap)]

    def _discard(self, offset: int, nbytes: int) -> bool:
        zeroed = self.medium.discard(offset, nbytes)
        if zeroed:
            self._record(trace.ZERO, offset, nbytes)
        return zeroed

    def _record(self, kind: int, offset: int = 0, value: int = 0) -> None:
        if self.recorder:
            self.recorder.record(kind, offset, value)
