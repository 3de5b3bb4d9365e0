"""A pool as named entries of arrays, and the crash-safe commit that changes them."""

from __future__ import annotations

import errno
import json
import os
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from pmgraph._native import ffi, lib
from pmgraph.errors import AccessError, DamagedPoolError, Error, os_errors
from pmgraph.nvm import files, format
from pmgraph.nvm.arrays import PoolArray
from pmgraph.nvm.devices import Device
from pmgraph.nvm.medium import open_medium
from pmgraph.nvm.pins import Pins
from pmgraph.nvm.space import PAGE, Extent, Space, whole_pages
from pmgraph.nvm.trace import Recorder
from pmgraph.nvm.worker import Heap, Worker

# Given the commit's own writes and bytes, which are still to come, returns an entry's metadata.
Describe = Callable[[int, int], dict[str, Any]]

_RECORD_SLACK = 128  # for numbers that get longer once the commit's own cost is in them


@dataclass(frozen=True)
class Entry:
    """A committed graph or oracle. Its arrays stay valid while it is held, even if it is replaced."""

    label: str
    meta: dict[str, Any]
    arrays: Mapping[str, PoolArray]
    checksums: Mapping[str, str]
    record: PoolArray
    record_checksum: str

    @property
    def nbytes(self) -> int:
        return self.record.nbytes + sum(array.nbytes for array in self.arrays.values())

    def array(self, name: str, dtype: Any, count: int | None = None) -> PoolArray:
        """An array that kernels may index up to `count`."""
        array = self.arrays.get(name)
        if array is None or array.dtype != dtype or count not in (None, len(array)):
            raise DamagedPoolError(
                f"the pool is damaged: array {name!r} of {self.label} is missing or misshapen"
            )
        return array

    def check(self) -> None:
        for name, array in self.arrays.items():
            if format.checksum(array.values.view(np.uint8)) != self.checksums[name]:
                pool = array.extent.space.label
                raise DamagedPoolError(
                    f"{pool} is damaged: array {name!r} of {self.label} fails its checksum"
                )


@contextmanager
def well_formed(what: str) -> Iterator[None]:
    """Report metadata of the wrong shape as damage."""
    try:
        yield
    except Error:
        raise
    except (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError) as error:
        raise DamagedPoolError(f"the pool is damaged: {what} is malformed ({error!r})") from error


class Store:
    """One handle on a pool. It sees the entries that it opened, and its own commits."""

    def __init__(self, path: Path, fd: int, writable: bool, device: Device | None) -> None:
        self.path = path.absolute()
        self.device = device
        self.entries: dict[str, Entry] = {}
        self.pool_id = b""
        self._writer = files.WriterLock(fd, path) if writable else None
        self.space = Space(open_medium(fd, writable), Pins(files.reopen(fd)), str(path))
        self._new_file: files.NewFile | None = None
        self._word = 0
        self._catalog: Extent | None = None
        self._maybe_durable: list[object] = []
        self._commit_lock = threading.Lock()

    @classmethod
    def create(
        cls,
        path: Path,
        overwrite: bool = False,
        device: Device | None = None,
        recorder: Recorder | None = None,
        permissions: int = 0o666,
    ) -> Store:
        """An empty pool, which appears at `path` on `publish`."""
        with os_errors(f"create {path}"):
            new_file = files.NewFile(path, overwrite, permissions)
            store = cls(path, new_file.fd, True, device)
            store._new_file, store.pool_id = new_file, os.urandom(16)
            store.space.record_with(recorder)
            store.space.reserve(0, PAGE)
        return store

    @classmethod
    def open(cls, path: Path, writable: bool = False, device: Device | None = None) -> Store:
        with os_errors(f"open {path}"):
            fd = files.open_existing(path, writable)
            try:
                store = cls(path, fd, writable, device)
                try:
                    store._load(fd)
                except BaseException:
                    store.close()
                    raise
            finally:
                os.close(fd)
        return store

    def publish(self) -> None:
        if self._new_file:
            with os_errors(f"create {self.space.label}"):
                self._new_file.publish()
            self._new_file.close()
            self._new_file = None

    def close(self) -> None:
        """Give up writing. The mapping stays for as long as any array needs it."""
        self.entries, self._catalog = {}, None
        if self._new_file:
            self._new_file.close()
        if self._writer:
            self._writer.release()

    def require_writer(self) -> None:
        if self._writer is None:
            raise AccessError(
                errno.EACCES, f"{self.space.label} is open for reading: open it with mode 'r+' to change it"
            )
        if not self._writer.held:
            raise AccessError(
                errno.EACCES, f"{self.space.label} was closed, or was opened by the parent of this process"
            )

    def worker(self, heap: Heap | None = None) -> Worker:
        """A worker whose stores are delayed and recorded as this pool asks."""
        return Worker(heap, self.device.write_ns if self.device else 0, self.space.recorder)

    def check(self) -> None:
        """Verify the header, the catalog, and every entry that this handle sees."""
        pool, label = self._bytes(), self.space.label
        format.decode_header(pool, label)
        if self._catalog and self._catalog.offset >= len(pool):
            raise DamagedPoolError(f"{label} is damaged: it is cut off before its catalog")
        format.decode_catalog(pool, self._word, label)
        for entry in self.entries.values():
            for array in (entry.record, *entry.arrays.values()):
                self._check_place(array.extent.offset, array.nbytes, len(pool), entry.label)
            self._check_record(entry.record, entry.record_checksum, entry.label)
            entry.check()

    # Reading

    def _bytes(self) -> format.Bytes:
        medium = self.space.medium
        size = min(medium.size(), medium.capacity)
        return np.frombuffer(ffi.buffer(ffi.cast("char *", medium.address), size), np.uint8)

    def _load(self, fd: int) -> None:
        space = self.space
        with space.pins.everything(), well_formed("the catalog"):
            self.pool_id = format.decode_header(self._bytes(), space.label)
            self._word = format.read_commit_word(self._bytes())
            if space.medium.size() > space.medium.capacity:  # a writer grew the file meanwhile
                space.medium = open_medium(fd, False)
            pool = self._bytes()
            listing, length = format.decode_catalog(pool, self._word, space.label)
            self._catalog = Extent(space, format.catalog_offset(self._word), length)
            self.entries = {
                label: self._read_entry(label, len(pool), *place) for label, place in listing.items()
            }

    def _read_entry(self, label: str, size: int, offset: int, length: int, checksum: str) -> Entry:
        def held(offset: int, count: int, dtype: str) -> PoolArray:
            if dtype not in format.DTYPES:
                raise ValueError(f"unknown type {dtype!r}")
            nbytes = count * np.dtype(dtype).itemsize
            self._check_place(offset, nbytes, size, label)
            if any(
                start < offset + whole_pages(nbytes) and offset < end for start, end in self.space.pins.held()
            ):
                raise ValueError("arrays overlap")
            return PoolArray(Extent(self.space, offset, nbytes), count, dtype)

        record = held(offset, length, "|u1")
        self._check_record(record, checksum, label)
        fields = json.loads(record.values.tobytes())
        arrays = {name: held(*place[:3]) for name, place in fields["arrays"].items()}
        checksums = {name: place[3] for name, place in fields["arrays"].items()}
        return Entry(label, fields["meta"], arrays, checksums, record, checksum)

    def _check_place(self, offset: int, nbytes: int, size: int, label: str) -> None:
        if offset < PAGE or offset % PAGE or nbytes < 0 or offset + whole_pages(nbytes) > size:
            raise DamagedPoolError(
                f"{self.space.label} is damaged or cut off: part of {label} lies past its end"
            )

    def _check_record(self, record: PoolArray, checksum: str, label: str) -> None:
        if format.checksum(record.values) != checksum:
            raise DamagedPoolError(f"{self.space.label} is damaged: the record of {label} fails its checksum")

    # Writing

    def flush(self, arrays: Mapping[str, PoolArray]) -> None:
        for array in arrays.values():
            self.space.flush(array.extent.offset, array.nbytes)

    def put(
        self,
        worker: Worker,
        label: str,
        arrays: Mapping[str, PoolArray],
        checksums: Mapping[str, str],
        describe: Describe,
    ) -> Entry:
        """Commit an entry whose arrays have been flushed, in place of any with the same label."""
        self.require_writer()
        places = {
            name: [array.extent.offset, len(array), array.dtype.str, checksums[name]]
            for name, array in arrays.items()
        }
        with self._commit_lock:
            length = len(format.encode_json({"meta": describe(0, 0), "arrays": places})) + _RECORD_SLACK
            record = PoolArray(self.space.allocate(worker, length, zeroed=False), length, np.uint8)
            listing = self._listing(self.entries) | {label: [record.extent.offset, length, "0" * 16]}
            sizes = [length, len(format.encode_catalog(0, listing)), 8]
            if not self._word:
                sizes.append(len(format.encode_header(self.pool_id)))
            meta = describe(sum(-(-size // 8) for size in sizes), sum(sizes))
            text = format.encode_json({"meta": meta, "arrays": places}).ljust(length)
            self._write(worker, record.extent.offset, text)
            meta = json.loads(text)["meta"]  # as any other process will see it
            entry = Entry(label, meta, dict(arrays), dict(checksums), record, format.checksum(record.values))
            self._commit(worker, self.entries | {label: entry})
        return entry

    def delete(self, label: str) -> None:
        self.require_writer()
        with self._commit_lock:
            self._commit(self.worker(), {key: entry for key, entry in self.entries.items() if key != label})
        self.space.reclaim()

    @staticmethod
    def _listing(entries: Mapping[str, Entry]) -> dict[str, Any]:
        return {
            label: [entry.record.extent.offset, len(entry.record), entry.record_checksum]
            for label, entry in entries.items()
        }

    def _write(self, worker: Worker, offset: int, data: bytes) -> None:
        worker.call(lib.pm_copy, ffi.cast("void *", self.space.medium.address + offset), data, len(data))
        self.space.flush(offset, len(data))

    def _commit(self, worker: Worker, entries: dict[str, Entry]) -> None:
        """Make a new catalog durable in free space, then publish it with one atomic store."""
        listing = self._listing(entries)
        catalog = self.space.allocate(worker, len(format.encode_catalog(0, listing)), zeroed=False)
        word = format.commit_word(catalog.offset, self._word)
        self._write(worker, catalog.offset, format.encode_catalog(word, listing))
        if not self._word:
            self._write(worker, 0, format.encode_header(self.pool_id))
        self.space.fence()
        # Until the word is known to be durable a crash may leave either state, so both keep their space.
        self._maybe_durable += [self.entries, self._catalog, entries, catalog]
        try:
            self._write(worker, format.COMMIT_WORD_OFFSET, word.to_bytes(8, "little"))
            self.space.fence()
            self._maybe_durable.clear()
        finally:
            if format.read_commit_word(self._bytes()) == word:
                self.entries, self._catalog, self._word = entries, catalog, word
