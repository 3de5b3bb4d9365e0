"""The options that users give to readers."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from pmgraph.checks import whole_number
from pmgraph.errors import InputError

Column = str | int  # a name in the header, or a position from 0


@dataclass(frozen=True)
class Options:
    format: str | None = None
    columns: tuple[Column, Column] | None = None
    delimiter: str | None = None
    header: bool | None = None
    encoding: str | None = None
    skip_lines: int | None = None
    # Each is a column or an array of values, with the name that the user chose for it, if any.
    attributes: list[tuple[str | None, Any]] = field(default_factory=list)

    @classmethod
    def checked(cls, given: Mapping[str, Any]) -> Options:
        known = [option.name for option in fields(cls)]
        for name in given:
            if name not in known:
                raise InputError(f"unknown option {name!r}: the readers' options are {', '.join(known)}")
        options = {name: value for name, value in given.items() if value is not None}
        for name in ("format", "delimiter", "encoding"):
            if not isinstance(options.get(name, ""), str):
                raise InputError(f"{name} must be a string, not {options[name]!r}")
        if not isinstance(options.get("header", True), bool):
            raise InputError(f"header must be True or False, not {options['header']!r}")
        if "skip_lines" in options:
            options["skip_lines"] = whole_number("skip_lines", options["skip_lines"], 0)
        if "columns" in options:
            options["columns"] = _two_columns(options["columns"])
        if "attributes" in options:
            options["attributes"] = _attributes(options["attributes"])
        return cls(**options)

    def allow(self, kind: str, *allowed: str) -> None:
        """Refuse the options that would be ignored for this kind of input."""
        for option in fields(self):
            if option.name not in allowed and getattr(self, option.name) not in (None, []):
                raise InputError(f"the option {option.name} does not apply to {kind}")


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
