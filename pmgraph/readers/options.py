"""The options that users give to readers."""

from __future__ import annotations

import numbers
import string
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from pmgraph.checks import whole_number
from pmgraph.errors import InputError

Column = str | int  # a name in the header, or a position from 0
DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "whitespace": " "}


@dataclass(frozen=True)
class Options:
    format: str | None = None
    columns: tuple[Column, Column] | None = None
    delimiter: str | None = None
    header: bool | None = None
    encoding: str | None = None
    skip_lines: int | None = None
    comments: str | None = None
    decimal: str | None = None
    labels: bool | None = None
    # Each is a column or an array of values, with the name that the user chose for it, if any.
    attributes: list[tuple[str | None, Any]] = field(default_factory=list)

    @classmethod
    def checked(cls, given: Mapping[str, Any]) -> Options:
        known = [option.name for option in fields(cls)]
        for name in given:
            if name not in known:
                raise InputError(f"unknown option {name!r}: the readers' options are {', '.join(known)}")
        options = {name: value for name, value in given.items() if value is not None}
        for name in ("format", "delimiter", "encoding", "comments"):
            if not isinstance(options.get(name, ""), str):
                raise InputError(f"{name} must be a string, not {options[name]!r}")
        for name in ("header", "labels"):
            if not isinstance(options.get(name, True), bool):
                raise InputError(f"{name} must be True or False, not {options[name]!r}")
        if options.get("decimal", ".") not in (".", ","):
            raise InputError(f"decimal must be '.' or ',', not {options['decimal']!r}")
        if not set(options.get("comments", "")) <= set(string.punctuation + string.ascii_letters):
            raise InputError(
                f"comments must be the characters that start a comment, not {options['comments']!r}"
            )
        if "delimiter" in options:
            options["delimiter"] = _delimiter(options["delimiter"])
        if "skip_lines" in options:
            options["skip_lines"] = whole_number("skip_lines", options["skip_lines"], 0)
        if "columns" in options:
            options["columns"] = _two_columns(options["columns"])
        if "attributes" in options:
            options["attributes"] = _attributes(options["attributes"])
        return cls(**options)

    def attribute_keys(self, kind: str) -> dict[str, str]:
        """For inputs whose edges have named values: each attribute's name there, by its name here."""
        if not all(isinstance(key, str) for _, key in self.attributes):
            raise InputError(f"the attributes of {kind} are chosen by name, like ['weight']")
        return {name or key: key for name, key in self.attributes}

    def weight_names(self, kind: str, has_weights: bool = True) -> list[str]:
        """For inputs with at most one value on an edge: the names under which it is wanted."""
        for _, key in self.attributes:
            if not has_weights:
                raise InputError(f"{kind} has no values on its edges, so it has no attributes")
            if not is_column(key) or key not in ("weight", 2):
                raise InputError(f"the only attribute of {kind} is 'weight', not {key!r:.60}")
        return [name or str(key) for name, key in self.attributes]

    def allow(self, kind: str, *allowed: str) -> None:
        """Refuse the options that would be ignored for this kind of input."""
        for option in fields(self):
            if option.name not in allowed and getattr(self, option.name) not in (None, []):
                raise InputError(f"the option {option.name} does not apply to {kind}")


def _delimiter(given: str) -> str:
    delimiter = (DELIMITERS | {"\\t": "\t", "space": " ", "\\s+": " "}).get(given.lower(), given)
    if len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n\0':
        raise InputError(f"delimiter must be one ASCII character, or {', '.join(DELIMITERS)}, not {given!r}")
    return delimiter


def is_column(value: object) -> bool:
    return isinstance(value, str | numbers.Integral) and not isinstance(value, bool)


def _column(value: Any) -> Column:
    if not is_column(value):
        raise InputError(f"a column is a name or a position, not {value!r:.80}")
    return value if isinstance(value, str) else whole_number("a column's position", value, 0)


def _two_columns(value: Any) -> tuple[Column, ...]:
    columns = tuple(map(_column, value)) if isinstance(value, Iterable) and not is_column(value) else ()
    if len(columns) != 2:
        raise InputError(
            f"columns must be two names or positions, like ('from', 'to') or (0, 1), not {value!r}"
        )
    return columns


def _attributes(value: Any) -> list[tuple[str | None, Any]]:
    if isinstance(value, Mapping):
        return [(str(name), _column(item) if is_column(item) else item) for name, item in value.items()]
    columns = value if isinstance(value, Iterable) and not is_column(value) else [value]
    return [(None, _column(column)) for column in columns]
