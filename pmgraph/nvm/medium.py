"""What a pool lies on: an ordinary file, a file on a DAX mount, or a DAX device."""

from __future__ import annotations

import errno
import os
import stat
import weakref
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from pmgraph._native import ffi, lib
from pmgraph.errors import MediumError
from pmgraph.nvm import pmdk
from pmgraph.nvm.system import Range, close_with, gaps, last_os_error

FORCING_VARIABLE = "PMEM2_FORCE_GRANULARITY"

_MEMORY_FILE_SYSTEMS = {0x01021994: "tmpfs", 0x858458F6: "ramfs"}
_VOLATILE = "the process, not a reboot"
_MAX_ROOM_TO_GROW = 1 << 41
_FLUSH_STEP = 1 << 27  # Ctrl-C is seen between steps
_FLUSHES = {pmdk.BYTE: "fences (eADR)", pmdk.CACHE_LINE: "cache-line flushes", pmdk.PAGE: "msync"}


@dataclass(frozen=True)
class MediumInfo:
    """What a pool lies on, and what its committed contents survive there.

    kind: "file", "tmpfs", "ramfs", "fsdax" (a file on a DAX mount) or "devdax" (a DAX device).
    flush: how stores are made durable: "msync", "cache-line flushes" or "fences (eADR)".
    is_pmem: the firmware describes the medium as an NVDIMM, and nothing is forced.
    forced: PMEM2_FORCE_GRANULARITY chose `flush`, whatever the medium needs.
    """

    kind: str
    survives: str
    flush: str
    is_pmem: bool
    forced: bool

    def __str__(self) -> str:
        return f"{self.kind}{', forced' if self.forced else ''} (survives {self.survives})"


def doubt_about(device: str) -> str:
    """What the DAX memory at a path of sysfs survives, unless it is an NVDIMM."""
    place = os.path.realpath(device)
    if "/e820_pmem/" in place:
        return "the process; a power failure only if it is a legacy NVDIMM, and not DRAM set aside by memmap="
    is_volatile = "/ndbus" not in place and os.path.basename(place).startswith("dax")
    return _VOLATILE if is_volatile else ""


def _sysfs_path(about: os.stat_result) -> str:
    """Of a character device, or of the block device under a file."""
    kind, number = ("char", about.st_rdev) if stat.S_ISCHR(about.st_mode) else ("block", about.st_dev)
    return f"/sys/dev/{kind}/{os.major(number)}:{os.minor(number)}"


def _describe(fd: int, kind: str, mapping: pmdk.Mapping | None) -> MediumInfo:
    granularity = mapping.granularity if mapping else pmdk.PAGE
    flush, forced = _FLUSHES[granularity], bool(mapping and os.environ.get(FORCING_VARIABLE))
    is_dax = kind in ("fsdax", "devdax")
    doubt = doubt_about(_sysfs_path(os.fstat(fd))) if is_dax else ""
    if doubt or kind in _MEMORY_FILE_SYSTEMS.values():
        survives = doubt or _VOLATILE
    elif forced and flush != "msync":
        survives = f"the process, but perhaps no power failure: {FORCING_VARIABLE} asks for {flush}"
    else:
        survives = f"a power failure, through {flush}"
    return MediumInfo(kind, survives, flush, is_dax and not (doubt or forced), forced)


def _steps(start: int, end: int) -> Iterator[tuple[int, int]]:
    return ((offset, min(_FLUSH_STEP, end - offset)) for offset in range(start, end, _FLUSH_STEP))


def _flush_lines(mapping: pmdk.Mapping, ranges: Sequence[Range]) -> None:
    for start, end in ranges:
        for offset, nbytes in _steps(start, end):
            mapping.flush(mapping.address + offset, nbytes)


def _no_space() -> OSError:
    return OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


class Medium(ABC):
    """One mapping, which never moves and lives as long as this object. Methods raise OSError.

    The defaults are those of a medium with a fixed size.
    """

    info: MediumInfo
    address: int
    capacity: int  # bytes of address space at `address`

    def at(self, offset: int) -> Any:
        return ffi.cast("void *", self.address + offset)

    def size(self) -> int:
        """The bytes that exist now."""
        return self.capacity

    def read(self, offset: int, nbytes: int) -> bytes:
        """A copy of a range, as far as it exists. Safe whatever the range is."""
        nbytes = min(nbytes, self.capacity - offset)
        return bytes(ffi.buffer(self.at(offset), nbytes)) if nbytes > 0 else b""

    def reserve(self, offset: int, nbytes: int) -> None:
        """Make sure that storing to the range cannot fail, growing if need be. New space is zero."""
        if offset + nbytes > self.capacity:
            raise _no_space()

    def prepare_reading(self, ranges: Sequence[Range]) -> None:
        """Make sure that loading from the ranges cannot fail."""
        return

    def discard(self, offset: int, nbytes: int) -> bool:
        """Give a range back. True if it reads as zeros from now on."""
        return False

    def truncate(self, size: int) -> bool:
        """Give back all past `size`. False if the size is fixed."""
        return False

    @abstractmethod
    def flush(self, ranges: Sequence[Range]) -> None:
        """Start making ranges durable."""

    @abstractmethod
    def fence(self) -> None:
        """Return when all that this thread flushed is durable, and with it the medium's size and holes."""


class DeviceMedium(Medium):
    """Device DAX, which has no system call but mmap, and keeps its old contents."""

    def __init__(self, fd: int, writable: bool) -> None:
        if not pmdk.is_available():
            raise MediumError(errno.ENOTSUP, f"a DAX device needs PMDK: {pmdk.HOW_TO_INSTALL}")
        self._mapping = pmdk.Mapping.of_whole(fd, writable)
        if self._mapping.granularity == pmdk.PAGE:
            raise MediumError(errno.ENOTSUP, f"a DAX device has no msync: unset {FORCING_VARIABLE}")
        self.address, self.capacity = self._mapping.address, self._mapping.size
        self.info = _describe(fd, "devdax", self._mapping)

    def flush(self, ranges: Sequence[Range]) -> None:
        _flush_lines(self._mapping, ranges)

    def fence(self) -> None:
        self._mapping.drain()


class FileMedium(Medium):
    """A file that is not empty. A writer maps past its end, so that growth needs no new mapping."""

    def __init__(self, fd: int, writable: bool) -> None:
        self._fd = os.dup(fd)
        close_with(self, self._fd)
        kind = _MEMORY_FILE_SYSTEMS.get(lib.pm_file_system_type(fd), "file")
        if kind == "file" and grants_map_sync(fd):
            kind = "fsdax"
        mapped = self._map(writable, direct=kind == "fsdax")
        mapping = None
        if (kind == "fsdax" or os.environ.get(FORCING_VARIABLE)) and pmdk.is_available():
            mapping = pmdk.Mapping.of_existing(fd, self.address, self.capacity)
            # libpmem2 must forget the addresses before another mapping can get them.
            mapped.detach()
            weakref.finalize(self, _unmap, self.at(0), self.capacity, mapping).atexit = False
        self.info = _describe(fd, kind, mapping)
        self._lines = mapping if mapping and mapping.granularity != pmdk.PAGE else None
        self._reshaped = False

    def _map(self, writable: bool, direct: bool) -> weakref.finalize[..., Any]:
        size, room = self.size(), 0
        if writable:
            space = os.fstatvfs(self._fd)
            room = min(space.f_blocks * space.f_frsize or _MAX_ROOM_TO_GROW, _MAX_ROOM_TO_GROW)
        while not (start := lib.pm_map(self._fd, size + room, writable, direct)):
            if ffi.errno != errno.ENOMEM or room == 0:
                raise last_os_error()
            room //= 4  # address space is limited, as under `ulimit -v`
        self.address, self.capacity = int(ffi.cast("uintptr_t", start)), size + room
        mapped = weakref.finalize(self, lib.pm_unmap, start, self.capacity)
        mapped.atexit = False  # daemon threads may still read the pool at exit
        return mapped

    def size(self) -> int:
        return os.fstat(self._fd).st_size

    def read(self, offset: int, nbytes: int) -> bytes:
        return os.pread(self._fd, nbytes, offset) if offset < self.size() else b""

    def reserve(self, offset: int, nbytes: int) -> None:
        super().reserve(offset, nbytes)
        self._reshaped = True
        if self.info.kind == "tmpfs" and nbytes >= lib.PM_HUGE_PAGE:
            # As on a DAX mount, huge pages spare most page faults and most of the page-table walks.
            os.posix_fallocate(self._fd, offset + nbytes - 1, 1)
            lib.pm_use_huge_pages(self.at(offset), nbytes)
        os.posix_fallocate(self._fd, offset, nbytes)

    def prepare_reading(self, ranges: Sequence[Range]) -> None:
        """A sparse copy has holes for zeros, and on a full tmpfs even a load from a hole raises SIGBUS."""
        if self.info.kind != "tmpfs":
            return
        about = os.fstat(self._fd)
        # Looking for holes takes time in proportion to the data, so first see whether any can be there.
        unused = sum(
            high - low for gap in gaps(ranges, 0, about.st_size) for low, high in self._data_within(*gap)
        )
        if about.st_blocks * 512 - unused >= sum(end - start for start, end in ranges):
            return
        for start, end in ranges:
            if lib.pm_try_reading(self.at(start), end - start) and ffi.errno != errno.EINVAL:
                raise _no_space()  # EINVAL is a kernel before 5.14, which cannot tell

    def _data_within(self, start: int, end: int) -> Iterator[Range]:
        try:
            while start < end and (start := os.lseek(self._fd, start, os.SEEK_DATA)) < end:
                stop = min(os.lseek(self._fd, start, os.SEEK_HOLE), end)
                yield start, stop
                start = stop
        except OSError as error:
            if error.errno != errno.ENXIO:  # no more data
                raise

    def discard(self, offset: int, nbytes: int) -> bool:
        self._reshaped = True
        return bool(lib.pm_punch_hole(self._fd, offset, nbytes) == 0)

    def truncate(self, size: int) -> bool:
        os.ftruncate(self._fd, size)
        return True

    def flush(self, ranges: Sequence[Range]) -> None:
        if self._lines:
            _flush_lines(self._lines, ranges)
        elif ranges:  # one msync over them all: clean pages in between cost nothing
            for offset, nbytes in _steps(min(ranges)[0], max(end for _, end in ranges)):
                self._sync(offset, nbytes)

    def fence(self) -> None:
        if self._lines:
            self._lines.drain()
            if self._reshaped and self.info.kind == "fsdax":
                self._sync(0, 1)  # MAP_SYNC covers only pages that were stored to; this covers the zeros
                self._reshaped = False

    def _sync(self, offset: int, nbytes: int) -> None:
        if lib.pm_sync(self.at(offset), nbytes):
            raise last_os_error()


def _unmap(start: Any, nbytes: int, mapping: pmdk.Mapping) -> None:
    mapping.close()
    lib.pm_unmap(start, nbytes)


def grants_map_sync(fd: int) -> bool:
    """Whether a file lies on a DAX mount, where stores need no msync."""
    start = lib.pm_map(fd, 1, False, True)
    if start:
        lib.pm_unmap(start, 1)
    return bool(start)


def is_dax_device(about: os.stat_result) -> bool:
    return stat.S_ISCHR(about.st_mode) and os.path.realpath(f"{_sysfs_path(about)}/subsystem").endswith(
        "/dax"
    )


def open_medium(fd: int, writable: bool) -> Medium:
    return (DeviceMedium if is_dax_device(os.fstat(fd)) else FileMedium)(fd, writable)
