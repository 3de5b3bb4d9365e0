"""What a pool lies on: the interface, and its form for an ordinary file."""

from __future__ import annotations

import errno
import os
import weakref
from abc import ABC, abstractmethod
from dataclasses import dataclass

from pmgraph._native import ffi, lib

_MEMORY_FILE_SYSTEMS = {0x01021994: "tmpfs", 0x858458F6: "ramfs"}
_MAX_ROOM_TO_GROW = 1 << 41


@dataclass(frozen=True)
class MediumInfo:
    """What a pool lies on, and what its committed contents survive there."""

    kind: str
    survives: str

    def __str__(self) -> str:
        return f"{self.kind} (survives {self.survives})"


def last_os_error() -> OSError:
    return OSError(ffi.errno, os.strerror(ffi.errno))


class Medium(ABC):
    """One mapping, which never moves and lives as long as this object. Methods raise OSError."""

    info: MediumInfo
    address: int
    capacity: int  # bytes of address space at `address`

    @abstractmethod
    def size(self) -> int:
        """The bytes that exist now."""

    @abstractmethod
    def reserve(self, offset: int, nbytes: int) -> None:
        """Make sure that touching the range cannot fail, growing if need be. New space is zero."""

    @abstractmethod
    def discard(self, offset: int, nbytes: int) -> bool:
        """Give a range back. True if it reads as zeros from now on."""

    @abstractmethod
    def truncate(self, size: int) -> bool:
        """Give back all past `size`. False if the medium's size is fixed."""

    @abstractmethod
    def flush(self, offset: int, nbytes: int) -> None:
        """Start making a range durable."""

    @abstractmethod
    def fence(self) -> None:
        """Return when every flushed range is durable."""


class FileMedium(Medium):
    """mmap and msync. A writer maps past the end of the file, so that growth needs no new mapping."""

    def __init__(self, fd: int, writable: bool) -> None:
        self._fd = os.dup(fd)
        weakref.finalize(self, os.close, self._fd)
        self._unsynced: list[tuple[int, int]] = []
        memory = _MEMORY_FILE_SYSTEMS.get(lib.pm_file_system_type(fd))
        if memory:
            self.info = MediumInfo(memory, "the process, not a reboot")
        else:
            self.info = MediumInfo("file", "a power failure, through msync")
        self._map(writable)

    def _map(self, writable: bool) -> None:
        size, room = max(self.size(), 1), 0
        if writable:
            space = os.fstatvfs(self._fd)
            room = min(space.f_blocks * space.f_frsize or _MAX_ROOM_TO_GROW, _MAX_ROOM_TO_GROW)
        while not (mapping := lib.pm_map(self._fd, size + room, writable)):
            if ffi.errno != errno.ENOMEM or room == 0:
                raise last_os_error()
            room //= 4  # address space is limited, as under `ulimit -v`
        self.address, self.capacity = int(ffi.cast("uintptr_t", mapping)), size + room
        # Daemon threads may still read the pool at exit.
        weakref.finalize(self, lib.pm_unmap, mapping, self.capacity).atexit = False

    def size(self) -> int:
        return os.fstat(self._fd).st_size

    def reserve(self, offset: int, nbytes: int) -> None:
        if offset + nbytes > self.capacity:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        os.posix_fallocate(self._fd, offset, nbytes)

    def discard(self, offset: int, nbytes: int) -> bool:
        return bool(lib.pm_punch_hole(self._fd, offset, nbytes) == 0)

    def truncate(self, size: int) -> bool:
        os.ftruncate(self._fd, size)
        return True

    def flush(self, offset: int, nbytes: int) -> None:
        self._unsynced.append((offset, offset + nbytes))

    def fence(self) -> None:
        ranges, self._unsynced = self._unsynced, []
        if ranges:  # one msync over them all: clean pages in between cost nothing
            start, end = min(start for start, _ in ranges), max(end for _, end in ranges)
            if lib.pm_sync(ffi.cast("void *", self.address + start), end - start):
                raise last_os_error()


def open_medium(fd: int, writable: bool) -> Medium:
    return FileMedium(fd, writable)
