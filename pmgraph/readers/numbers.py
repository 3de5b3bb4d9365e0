"""Numbers in text: counts in headers, vertex numbers, and attribute values."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pmgraph.checks import MAX_VERTICES
from pmgraph.errors import InputError
from pmgraph.graphs.words import Words
from pmgraph.readers.source import Place
from pmgraph.readers.text import readable_words

MAX_EDGES = 2**48
MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "\\n", "-", "?"})

_NUMBER = re.compile(r"[-+\u2212]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?|[-+]?inf(inity)?", re.IGNORECASE)
_COUNT = re.compile(r"\+?[0-9]{1,30}")
_DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+([eE][-+]?\d+)?")
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}([, \xa0\u202f']\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}([. \xa0\u202f']\d{3})+(,\d*)?"),
}


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def is_count(text: str) -> bool:
    return _COUNT.fullmatch(text) is not None


def declared_count(place: str, text: str | int, what: str) -> int:
    """A header's number of vertices, or of anything else, if it is within the limits."""
    if not is_count(str(text)):
        raise InputError(f"{place}: expected the number of {what}, not {text!r:.40}")
    limit = MAX_VERTICES if what == "vertices" else MAX_EDGES
    if int(text) > limit:
        raise InputError(f"{place}: {int(text):,} {what} are declared, and the limit is {limit:,}")
    return int(text)


def check_total(place: str, declared: int, found: int, what: str) -> None:
    """`place` is the header's."""
    if found != declared:
        hint = ": it may be cut off" if found < declared else ""
        raise InputError(
            f"{place}: the header declares {declared:,} {what}, but the file has {found:,}{hint}"
        )


def whole_numbers(words: Words, place: Place, what: str = "a vertex number") -> NDArray[np.int64]:
    values = words.integers()
    if values is not None and values.dtype == np.int64:
        return values.view(np.int64)
    texts = readable_words(words)
    for index, text in enumerate(texts):
        if not is_count(text) or int(text) >= 2**63:
            raise InputError(f"{place(index)}: expected {what}, not {text!r:.40}")
    return np.array(list(map(int, texts)), np.int64)


class NumberColumn:
    """Reads one attribute's values. A decimal comma is accepted once a value shows that it is one."""

    def __init__(self, name: str, decimal: str | None = None) -> None:
        self._name, self._decimal, self._is_told = name, decimal, decimal is not None

    def __call__(self, words: Words, place: Place) -> NDArray[Any]:
        integers = words.integers()
        if integers is not None and integers.dtype == np.int64:
            return integers
        joined = words.joined()
        if self._decimal != ",":
            try:
                values = np.array(list(map(float, joined.split(b"\0")[:-1])))
            except ValueError:
                pass
            else:
                if b"." in joined:
                    self._decimal = "."
                    return values
        texts = [text.replace("\u2212", "-") for text in readable_words(words)]
        if self._decimal is None:
            clear = any(
                _DECIMAL_COMMA.fullmatch(text) and not _GROUPED["."].fullmatch(text) for text in texts
            )
            self._decimal = "," if clear else "." if b"." in joined else None
        return np.array([self._value(text, place, row) for row, text in enumerate(texts)])

    def _value(self, text: str, place: Place, row: int) -> int | float:
        if text.casefold() in MISSING:
            return math.nan
        decimal, plain = self._decimal or ".", text
        if self._is_told and _GROUPED[decimal].fullmatch(text):
            plain = re.sub(rf"[^-+\d{decimal}]", "", text)
        if re.fullmatch(r"[-+]?\d{1,19}", plain) and abs(int(plain)) < 2**63:
            return int(plain)
        try:
            return float(plain.translate({44: 46, 46: 44}) if decimal == "," else plain)
        except ValueError:
            unclear = not self._is_told and (
                is_number(text) or any(g.fullmatch(text) for g in _GROUPED.values())
            )
            fault = (
                "whose decimal mark is not clear: set the option decimal to '.' or ','"
                if unclear
                else "which is not a number"
            )
            raise InputError(f"{place(row)}: attribute {self._name!r} is {text!r:.40}, {fault}") from None
