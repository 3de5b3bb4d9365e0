"""The catalog, of which two alternate, and the one atomic store that switches between them."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

from pmgraph._native import ffi
from pmgraph.errors import DamagedPoolError, InputError, os_errors
from pmgraph.nvm import format
from pmgraph.nvm.space import PAGE, Extent, Space, whole_pages
from pmgraph.nvm.system import Range
from pmgraph.nvm.worker import Worker

_WORD_BYTES = 8


class Listed(Protocol):
    @property
    def place(self) -> list[Any]:
        """What the catalog says of an entry."""


Item = TypeVar("Item", bound=Listed)


@dataclass(frozen=True)
class State(Generic[Item]):
    """One commit. It keeps its space for as long as it is held."""

    entries: Mapping[str, Item]
    word: int = 0
    slots: Extent | None = None  # room for two catalogs, so that a full pool can still delete
    slot_bytes: int = 0


class Catalog(Generic[Item]):
    def __init__(self, space: Space) -> None:
        self.space = space
        self.pool_id = os.urandom(16)
        self.state: State[Item] = State({})
        self.header_offset = 0
        self._maybe_durable: list[State[Item]] = []
        self._maybe_read: list[State[Item]] = []

    def read(self) -> tuple[int, Any]:
        """The commit word as it is now, and the fields of the catalog that it names."""
        medium, label = self.space.medium, self.space.label
        format.check_header(medium.read(self.header_offset, PAGE), label)
        while True:
            word = self._word()
            try:
                return word, format.decode_catalog(medium.read, word, label)
            except DamagedPoolError:
                if self._word() == word:  # else a writer has moved on, and is reusing the slot
                    raise

    def commit_bytes(self, places: Mapping[str, list[Any]]) -> list[int]:
        """The sizes of the stores that a commit of these entries will make."""
        header = [] if self.state.word else [len(format.encode_header())]
        return [len(self._encode(0, 0, 0, places)), _WORD_BYTES, *header]

    def commit(self, worker: Worker, entries: Mapping[str, Item], unflushed: Sequence[Range] = ()) -> None:
        """Make a new catalog durable beside the old one, then publish it with one atomic store."""
        space, old = self.space, self.state
        places = {label: entry.place for label, entry in entries.items()}
        slots, slot_bytes, offset = self._next_slot(worker, self.commit_bytes(places)[0])
        new = State(entries, format.commit_word(offset, old.word), slots, slot_bytes)
        written = [space.write(worker, offset, self._encode(new.word, slots.offset, slot_bytes, places))]
        if not old.word:
            written.append(space.write(worker, self.header_offset, format.encode_header()))
        space.persist(*unflushed, *written)

        # Until the word is known to be durable a crash may leave either state, so both keep their space.
        self._maybe_durable += [old, new]
        if not (space.writer and space.writer.enforced):  # without locks, any state may have a reader
            self._maybe_read.append(new)
        space.require_writer()  # a signal handler may have closed the pool
        try:
            space.persist(self._store_word(worker, new.word))
        except OSError:
            self._store_word(worker, new.word)  # a failed msync marks the page clean, so no other would retry
            raise
        finally:
            if self._word() == new.word:
                self.state = new
        self._maybe_durable.clear()

    def settle(self) -> None:
        """Make the commit word durable. A writer that was killed may have stored it and no more."""
        self.space.persist((format.COMMIT_WORD_OFFSET, format.COMMIT_WORD_OFFSET + _WORD_BYTES))

    def publish_draft(self, worker: Worker) -> None:
        """Move the draft header into place. Its word replaces an old pool, or else its magic makes one."""
        space, header, magic = self.space, format.encode_header(), len(format.MAGIC)
        self.header_offset = 0
        space.persist(space.write(worker, magic, header[magic:]), self._store_word(worker, self.state.word))
        space.persist(space.write(worker, 0, format.MAGIC))

    def forget(self) -> None:
        self.state, self._maybe_durable, self._maybe_read = State({}), [], []

    def _next_slot(self, worker: Worker, nbytes: int) -> tuple[Extent, int, int]:
        """The two slots, the size of each, and the offset of one that no crash can need."""
        if nbytes > format.MAX_CATALOG_BYTES:
            raise InputError(
                f"{self.space.label} cannot list more oracles: delete some, or shorten their names"
            )
        old = self.state
        if old.slots is None or nbytes > old.slot_bytes or self._maybe_durable:
            slots = self.space.allocate(worker, 2 * whole_pages(nbytes), zeroed=False)
            return slots, whole_pages(nbytes), slots.offset
        in_first = format.catalog_offset(old.word) == old.slots.offset
        offset = old.slots.offset + in_first * old.slot_bytes
        with os_errors(f"make room for the catalog of {self.space.label}"):
            self.space.reserve(offset, old.slot_bytes)  # it is a hole in a sparse copy
        return old.slots, old.slot_bytes, offset

    def _encode(self, word: int, slots: int, slot_bytes: int, places: Mapping[str, list[Any]]) -> bytes:
        both = [format.encode_offset(slots), format.encode_offset(slot_bytes)]
        return format.encode_catalog(word, {"id": self.pool_id.hex(), "slots": both, "entries": places})

    def _word(self) -> int:
        """One aligned load, so never half of each of two commits."""
        word = self.space.medium.at(self.header_offset + format.COMMIT_WORD_OFFSET)
        return int(ffi.cast("uint64_t *", word)[0])

    def _store_word(self, worker: Worker, word: int) -> Range:
        offset = self.header_offset + format.COMMIT_WORD_OFFSET
        return self.space.write(worker, offset, word.to_bytes(_WORD_BYTES, "little"))
