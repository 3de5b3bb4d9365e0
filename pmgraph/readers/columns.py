"""Which columns of a table hold the endpoints and the attributes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pmgraph.errors import InputError
from pmgraph.readers.options import Column, Options, is_column

CHOOSE = "choose the endpoints with the option columns"

# In order of trust: where a table has several of these pairs, the earliest wins.
_ENDS = (
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("src", "trg"),
    ("src", "target"),
    ("source", "destination"),
    ("source", "dest"),
    ("source", "sink"),
    ("origin", "destination"),
    ("origin", "dest"),
    ("u", "v"),
    ("tail", "head"),
    ("parent", "child"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("caller", "callee"),
    ("follower", "followee"),
    ("citing", "cited"),
    ("subject", "object"),
)
# These may as well be times or coordinates, so they count only beside a word for a vertex.
_WEAK_ENDS = (
    ("start", "end"),
    ("1", "2"),
    ("0", "1"),
    ("a", "b"),
    ("left", "right"),
    ("l", "r"),
    ("i", "j"),
    ("f", "t"),
)
_VERTEX_WORDS = re.compile(
    r"(node|vertex|id|name|label|v|n|protein|gene|user|interactor|bus"
    r"|town|city|station|stop|airport|junction|site|place|host|person)*"
)
_ROW_NUMBER = re.compile(r"(edge|link|row|line|branch)?(id|index|no\.?|number|#)|edge|link|line|branch")
_EDGE_VALUES = {"weight", "length", "distance", "cost", "score", "count", "time", "timestamp", "date", "type"}
_PARTS = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[0-9]+|[^\W\d_]+")


@dataclass(frozen=True)
class Selection:
    ends: tuple[int, int]
    attributes: dict[str, Any]  # a position, or the user's own array of values
    description: str


def select(label: str, header: Sequence[str] | None, width: int, options: Options) -> Selection:
    def name(position: int) -> str:
        return header[position] if header and position < len(header) and header[position] else str(position)

    if options.columns:
        first, second = (find_column(label, column, header, width) for column in options.columns)
        if first == second:
            raise InputError(f"columns names the same column twice: {options.columns!r}")
    elif width < 2:
        raise InputError(f"{label} has only one column, and an edge needs two")
    else:
        first, second = _usual_ends(label, header) if header else (0, 1)
    attributes: dict[str, Any] = {}
    for chosen_name, column in options.attributes:
        found = find_column(label, column, header, width) if is_column(column) else column
        attributes[chosen_name or name(found)] = found
    return Selection((first, second), attributes, f"{name(first)}, {name(second)}")


def find_column(label: str, column: Column, header: Sequence[str] | None, width: int) -> int:
    if isinstance(column, int):
        if column >= width:
            raise InputError(f"{label} has no column {column}: it has {width}, counted from 0")
        return column
    if not header:
        raise InputError(
            f"{label} has no header, so no column is named {column!r}: give its position, from 0"
        )
    for same in (str, normal_name):
        matches = [position for position, name in enumerate(header) if same(name) == same(column)]
        if len(matches) > 1:
            raise InputError(f"{label} has {len(matches)} columns named {column!r}: give a position, from 0")
        if matches:
            return matches[0]
    raise InputError(f"{label} has no column {column!r}: its columns are {', '.join(header):.400}")


def normal_name(name: str) -> str:
    """The same for "length_km" and "Length Km"."""
    return re.sub(r"[\s_-]", "", name).casefold()


def named_ends(header: Sequence[str]) -> list[tuple[int, int]]:
    """The pairs of columns whose names say most clearly that they hold endpoints."""
    return _best_pairs(header, other_words=False)


def likely_ends(header: Sequence[str]) -> list[tuple[int, int]]:
    """Those, or else pairs with other words in their names, like from_station and to_station."""
    return named_ends(header) or _best_pairs(header, other_words=True)


def words_of(name: str) -> list[str]:
    """The parts of a column's name, however they are joined."""
    words = [word.casefold() for word in _PARTS.findall(name[:80])]
    joined = re.fullmatch(r"(.+?)((?:node|vertex|id|bus)+)", words[0]) if len(words) == 1 else None
    return list(joined.groups()) if joined else words


def _usual_ends(label: str, header: Sequence[str]) -> tuple[int, int]:
    pairs = likely_ends(header)
    if len(pairs) > 1:
        choices = " or ".join(f"({header[first]!r}, {header[second]!r})" for first, second in pairs[:4])
        raise InputError(
            f"{label}: the endpoints may be in the columns {choices}: choose with the option columns"
        )
    if pairs:
        return pairs[0]
    if len(header) > 2 and re.fullmatch(r"(Unnamed: 0)?", header[0]):  # a data frame's row numbers
        return 1, 2
    if len(header) > 2 and (
        _ROW_NUMBER.fullmatch(normal_name(header[0])) or _EDGE_VALUES & set(map(normal_name, header[:2]))
    ):
        raise InputError(
            f"{label}: it is not clear which columns hold the endpoints ({', '.join(header):.400}): "
            "choose with the option columns"
        )
    return 0, 1


def _best_pairs(header: Sequence[str], other_words: bool) -> list[tuple[int, int]]:
    """Pairs of names that differ only in a usual pair of words, as from_id and to_id do."""
    marked: dict[str, dict[str, list[int]]] = {}
    for position, name in enumerate(header):
        parts = words_of(name)
        for index, part in enumerate(parts):
            marked.setdefault(part, {}).setdefault("".join(parts[:index] + parts[index + 1 :]), []).append(
                position
            )
    for ends in _ENDS + (() if other_words else _WEAK_ENDS):
        firsts, seconds = (marked.get(end, {}) for end in ends)
        shared = [
            rest for rest in firsts if rest in seconds and (other_words or _VERTEX_WORDS.fullmatch(rest))
        ]
        shared = [rest for rest in shared if rest] if ends in _WEAK_ENDS else [""] if "" in shared else shared
        if shared:
            return [
                (first, second)
                for rest in shared
                for first in firsts[rest][:2]
                for second in seconds[rest][:2]
            ]
    return []
