"""Keeping users' text as text, in a terminal and in a spreadsheet."""

from __future__ import annotations

import re

# Control characters, line separators, marks that reverse the text, and code points that are no characters.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_FORMULA = re.compile(r"[\t\r]|\s*[-=+@\uff0d\uff1d\uff0b\uff20]")
_HARMLESS = re.compile(r"\s*(-(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?|[-+])\s*")


def printable(text: str) -> str:
    """With an escape such as \\x1b for each character that a terminal would obey."""
    return _UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def is_formula(text: str) -> bool:
    """Whether a spreadsheet would evaluate this cell. A negative number is only a number."""
    return bool(_FORMULA.match(text)) and not _HARMLESS.fullmatch(text)
