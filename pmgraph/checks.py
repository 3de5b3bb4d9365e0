"""Checks of the numbers that users pass as settings."""

from __future__ import annotations

import math
import numbers
import re

from pmgraph.errors import InputError

MAX_VERTICES = 2**32 - 2

_SIZE = re.compile(r"\s*(\d+(?:\.\d+)?)\s*(?:([kmgt])(i?))?(b?)\s*", re.IGNORECASE)


def whole_number(name: str, value: object, least: int, most: int | None = None) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    number = int(value)
    if number < least:
        raise InputError(f"{name} must be at least {least:,}, not {number:,}")
    if most is not None and number > most:
        raise InputError(f"{name} must be at most {most:,}, not {number:,}")
    return number


def real_number(name: str, value: object, least: float, most: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}")
    if not least <= float(value) <= most:
        bounds = f"at least {least:g}" if most == math.inf else f"between {least:g} and {most:g}"
        raise InputError(f"{name} must be {bounds}, not {value}")
    return float(value)


def seed_number(value: object) -> int:
    return whole_number("seed", value, 0, 2**64 - 1)


def byte_size(name: str, value: object) -> int:
    """Bytes from a number or from text: "8MiB" and "8M" are binary, "8MB" is decimal."""
    if isinstance(value, str):
        match = _SIZE.fullmatch(value)
        if not match:
            raise InputError(f"{name} must be a number of bytes or a size like '8MiB', not {value!r}")
        amount, prefix, binary, unit = match.groups()
        power = "kmgt".index(prefix.lower()) + 1 if prefix else 0
        value = int(float(amount) * (1000 if unit and not binary else 1024) ** power)
    return whole_number(name, value, 1)
