"""The users' names of vertices, and the way between them and the ids 0..n-1 that kernels use."""

from __future__ import annotations

import numbers
import operator
import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pmgraph._native import ffi, lib
from pmgraph.checks import MAX_VERTICES
from pmgraph.errors import DamagedPoolError, InputError, NotFoundError
from pmgraph.graphs.words import Integers, Words, as_64_bits
from pmgraph.nvm.store import well_formed
from pmgraph.nvm.worker import Worker, pointer

if TYPE_CHECKING:
    from pmgraph.nvm.store import Entry

Ids = NDArray[np.uint32]

MAX_NAME_BYTES = 1 << 16

_STEP = 1 << 16
_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,19}")
_DAMAGED = "the pool is damaged: its vertex names are malformed; `pmgraph check` names the part"


def plain(value: object) -> Any:
    """A NumPy scalar as the Python value that it stands for."""
    return value.item() if isinstance(value, np.generic | np.ndarray) and value.ndim == 0 else value


def parse_name(text: str) -> int | str:
    return int(text) if _PLAIN_INTEGER.fullmatch(text) else text


class Names(ABC):
    """A graph's names, which stay in the pool. Users see them through a `NameList`."""

    _count: int

    @abstractmethod
    def _find(self, name: object) -> int | None:
        """The id of a plain Python value."""

    @abstractmethod
    def _find_all(self, names: NDArray[Any] | list[Any]) -> Ids | None:
        """The ids, by the fast way. None if a name is absent or of an unusual type."""

    @abstractmethod
    def _take(self, ids: Integers) -> NDArray[Any]:
        """The names of ids that are in range."""

    def parse(self, text: str) -> Any:
        """The name that a word of a command line or a text file stands for."""
        return parse_name(text)

    def is_single(self, value: object) -> bool:
        """Whether a query's argument is one name, and not a batch of them."""
        if isinstance(value, int | str | bytes):
            return True
        return not isinstance(value, Iterable) or getattr(value, "ndim", None) == 0

    def id_of(self, name: object) -> int:
        name = plain(name)
        found = self._find(name)
        if found is None:
            raise NotFoundError(f"vertex {name!r} is not in the graph{self._hint(name)}")
        return found

    def ids_of(self, names: Iterable[Any]) -> Ids:
        """The ids of a flat batch of names. The result may share memory with it."""
        batch = np.asarray(names) if hasattr(names, "__array__") else list(names)
        if isinstance(batch, np.ndarray):
            if batch.ndim != 1:
                raise InputError(f"a batch of vertices must be flat, not of shape {batch.shape}")
            if batch.dtype.kind not in "iu":
                batch = batch.tolist()
        ids = self._find_all(batch)
        return np.fromiter(map(self.id_of, batch), np.uint32, len(batch)) if ids is None else ids

    def name_of(self, vertex: int) -> Any:
        return plain(self.names_of([vertex])[0])

    def names_of(self, ids: ArrayLike) -> NDArray[Any]:
        """An array of the same shape: integers, or strings as objects."""
        wanted = np.asarray(ids)
        if wanted.size == 0:
            wanted = wanted.astype(np.uint32)
        elif wanted.min() < 0 or wanted.max() >= self._count:
            raise DamagedPoolError("the pool is damaged: it names a vertex that the graph does not have")
        return self._take(wanted.ravel()).reshape(wanted.shape)

    def __len__(self) -> int:
        return self._count

    def __contains__(self, name: object) -> bool:
        return self._find(plain(name)) is not None

    def _hint(self, name: object) -> str:
        if isinstance(name, str) and (number := self.parse(name)) in self:
            return f": its names are integers, so ask for {number}"
        if isinstance(name, str) and any(
            unicodedata.normalize(form, name) in self for form in ("NFC", "NFD")
        ):
            return ": it has this name with its accents in another Unicode form (NFC or NFD)"
        if isinstance(name, int | str) and f"{name}.0" in self:
            return f": its names were written with a decimal point, so ask for '{name}.0'"
        if isinstance(name, int) and str(name) in self:
            return f": its names are strings, so ask for {str(name)!r}"
        return ""


class _IntegerNames(Names):
    _dtype: np.dtype[Any]

    @abstractmethod
    def _search(self, names: Integers, ids: Ids) -> bool:
        """Fill in the ids of 64-bit names, and tell whether all are there."""

    def _find(self, name: object) -> int | None:
        number = _exact_integer(name)
        limits = np.iinfo(self._dtype)
        if number is None or not limits.min <= number <= limits.max:
            return None
        ids = self._find_all(np.array([number], self._dtype))
        return None if ids is None else int(ids[0])

    def _find_all(self, names: NDArray[Any] | list[Any]) -> Ids | None:
        if isinstance(names, list):
            if not all(kind is int or issubclass(kind, np.integer) for kind in set(map(type, names))):
                return None
            try:
                names = np.array(list(map(int, names)), self._dtype)
            except OverflowError:
                return None
        wide = as_64_bits(names)
        if wide.dtype != self._dtype and wide.view(np.int64).min(initial=0) < 0:
            return None  # the top bit means another thing in the table
        ids = np.empty(len(wide), np.uint32)
        return ids if self._search(wide, ids) else None


def _exact_integer(value: object) -> int | None:
    """The integer that a number equals. A float past 2^53 may have been rounded, so it names nothing."""
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < 2**53 else None
    return int(value) if isinstance(value, numbers.Integral) and not isinstance(value, bool) else None


class RangeNames(_IntegerNames):
    """The integers first, first + 1, ..., which need no table."""

    def __init__(self, first: int, count: int) -> None:
        self._first, self._count = first, count
        self._dtype = np.dtype(np.int64 if first + count <= 2**63 else np.uint64)

    def name_of(self, vertex: int) -> Any:
        return self._first + int(vertex) if 0 <= vertex < self._count else super().name_of(vertex)

    def _find(self, name: object) -> int | None:
        number = name if type(name) is int else _exact_integer(name)
        return (
            number - self._first if number is not None and 0 <= number - self._first < self._count else None
        )

    def _find_all(self, names: NDArray[Any] | list[Any]) -> Ids | None:
        if isinstance(names, np.ndarray) and self._first == 0 and names.dtype in (np.int32, np.uint32):
            ids = np.ascontiguousarray(names).view(np.uint32)
            if ids.max(initial=0) < min(self._count, 2**31):
                return ids
        return super()._find_all(names)

    def _search(self, names: Integers, ids: Ids) -> bool:
        least = self._first % 2**64
        return bool(lib.pm_find_in_range(pointer(names), len(names), least, self._count, pointer(ids)))

    def _take(self, ids: Integers) -> NDArray[Any]:
        names = ids.astype(self._dtype)
        names += self._first
        return names


class SortedNames(_IntegerNames):
    """Integers with gaps, ascending, and a directory of where each span of 2^shift values starts."""

    def __init__(self, names: Integers, directory: Ids, shift: int) -> None:
        self._names, self._directory, self._shift = names, directory, shift
        self._count, self._dtype = len(names), names.dtype

    def _search(self, names: Integers, ids: Ids) -> bool:
        least = int(self._names[0]) % 2**64
        fields = [pointer(self._names), pointer(self._directory), least, len(self._directory)]
        table = ffi.new("pm_integer_names *", [*fields, self._count, self._shift])
        return bool(Worker().call(lib.pm_find_integers, table, pointer(names), len(names), pointer(ids)))

    def _take(self, ids: Integers) -> NDArray[Any]:
        return self._names[ids]


class _TextNames(Names):
    """Strings in order of first appearance, and a hash table over them."""

    def __init__(self, entry: Entry, count: int, seed: int, spelled: bool) -> None:
        self._count = count
        self._spelled = spelled  # the source had other objects as names, and they are stored as str(name)
        self._text = entry.array("name_text", np.uint8).values
        self._starts = entry.array("name_starts", np.uint64, count + 1).values
        self._slots = entry.array("name_slots", np.uint64).values
        arrays = [pointer(self._slots), pointer(self._starts), pointer(self._text)]
        self._table = ffi.new("pm_text_names *", [*arrays, len(self._slots), len(self._text), seed, count])

    def parse(self, text: str) -> Any:
        return text

    def is_single(self, value: object) -> bool:
        is_compound = self._spelled and isinstance(value, tuple | frozenset) and value in self
        return is_compound or super().is_single(value)

    def _find(self, name: object) -> int | None:
        ids = self._find_all([name])
        return None if ids is None else int(ids[0])

    def _find_all(self, names: NDArray[Any] | list[Any]) -> Ids | None:
        ids, worker = np.empty(len(names), np.uint32), Worker()
        for start in range(0, len(names), _STEP):
            part: Any = names[start : start + _STEP]
            try:
                words = Words.from_strings(list(map(str, part)) if self._spelled else part)
            except TypeError:
                return None
            if not worker.call(lib.pm_find_words, self._table, words.c, pointer(ids[start:])):
                return None
        return ids

    def _take(self, ids: Integers) -> NDArray[Any]:
        names = np.empty(len(ids), object)
        for start in range(0, len(ids), _STEP):
            part = ids[start : start + _STEP]
            starts, stops = self._starts[part], self._starts[1:][part]
            if (
                (starts > stops).any()
                or (stops > len(self._text)).any()
                or (stops - starts > MAX_NAME_BYTES).any()
            ):
                raise DamagedPoolError(_DAMAGED)
            try:
                words = Words(self._text, np.column_stack([starts, stops]).view(np.int64))
                names[start : start + _STEP] = words.strings()
            except UnicodeDecodeError:
                raise DamagedPoolError(_DAMAGED) from None
        return names


def open_names(entry: Entry) -> Names:
    """The names of a stored graph. Nothing is read until it is asked for."""
    with well_formed("the description of the vertex names"):
        about, count = entry.meta["names"], operator.index(entry.meta["n"])
        if not 0 <= count <= MAX_VERTICES:
            raise ValueError(count)
        if about["kind"] == "text":
            return _TextNames(entry, count, about["seed"], about["spelled"])
        if about["kind"] == "range" and -(2**63) <= operator.index(about["first"]) <= 2**64 - count:
            return RangeNames(about["first"], count)
        if about["kind"] == "integers" and count and operator.index(about["shift"]) in range(64):
            names = entry.array("names", np.int64 if about["signed"] else np.uint64, count)
            return SortedNames(names.values, entry.array("name_directory", np.uint32).values, about["shift"])
        raise ValueError(about)
