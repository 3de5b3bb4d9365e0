"""Tables that would load without a fault, and give another graph than the one they hold.

Each check looks at the first rows, when nothing says which columns are the endpoints.
"""

from __future__ import annotations

import re
from itertools import combinations

from pmgraph.readers.delimiters import Cells
from pmgraph.readers.numbers import MISSING, is_count, is_number

_CHOOSE = "choose the endpoints with the option columns"
_FRACTION = re.compile(r"-?\d*[.,]0*[1-9]\d*")
_WHOLE_FLOAT = re.compile(r"-?\d+\.0")
_ARROW = re.compile(r"<?[-=]+>?|\u2192")
_LEAST_MATRIX = 4
_COMPARED_COLUMNS = 16


def has_arrows(rows: list[Cells]) -> bool:
    """As in "a -> b"."""
    return bool(rows) and all(len(row) > 2 and _ARROW.fullmatch(row[1]) for row in rows)


def doubt_about_ends(rows: list[Cells], ends: tuple[int, int]) -> str | None:
    """Why these columns, which were only assumed, may not be the endpoints."""
    rows = [row for row in rows if len(row) > max(ends)]
    if not rows:
        return None
    width = min(map(len, rows))
    if _LEAST_MATRIX <= len(rows) <= width and all(set(row[1:]) <= {"0", "1", "0.0", "1.0"} for row in rows):
        return f"it looks like an adjacency matrix: convert it to a list of edges, or {_CHOOSE}"
    if all(re.fullmatch(r"[(\[][^)\]]+", row[0]) and re.search(r"[)\]],?$", "".join(row)) for row in rows):
        return f"its rows are in brackets, which would be part of the names: remove them, or {_CHOOSE}"
    if all(row[0].endswith(":") for row in rows):
        return f"it looks like lists of neighbors: convert it to a list of edges, or {_CHOOSE}"
    columns = [{row[position] for row in rows} for position in range(min(width, _COMPARED_COLUMNS))]
    measured = [
        end for end in ends if _are_numbers(columns[end]) and any(map(_FRACTION.fullmatch, columns[end]))
    ]
    if width > 2 and len(measured) == 1:
        return f"column {measured[0]} holds fractions: {_CHOOSE}"
    if better := _likelier_ends(columns, ends):
        return (
            f"columns {better[0]} and {better[1]} share names, and {ends[0]} and {ends[1]} do not: {_CHOOSE}"
        )
    return None


def doubt_about_names(rows: list[Cells], ends: tuple[int, int]) -> str | None:
    """A data frame writes 2 as 2.0 in a column that once had a gap, and those are different names."""
    columns = [[row[end] for row in rows if end < len(row)] for end in ends]
    for integers, floats in (columns, columns[::-1]):
        if floats and all(map(is_count, integers)) and all(map(_WHOLE_FLOAT.fullmatch, floats)):
            return (
                f"one column has names like {integers[0]} and the other like {floats[0]}, which would be "
                f"different vertices: save both as integers, or {_CHOOSE} to take them as written"
            )
    return None


def is_size_line(rows: list[Cells], width: int, total: int) -> bool:
    """Whether the first of `total` rows counts the vertices and the other rows, as "n m" or "n n m"."""
    if len(rows) < 4 or len(rows[0]) > 3:
        return False
    names = [cell for row in rows[1:] for cell in row[:2]]
    if not all(map(is_count, rows[0] + names)):
        return False
    n, m = int(rows[0][0]), int(rows[0][-1])
    # In a sparse graph an edge may well have these very numbers.
    is_unlike_an_edge = len(rows[0]) != width or (width == 2 and m > n + 1)
    return m == total - 1 and max(map(int, names)) <= n and is_unlike_an_edge


def _are_numbers(cells: set[str]) -> bool:
    return all(is_number(cell) or cell.casefold() in MISSING for cell in cells)


def _likelier_ends(columns: list[set[str]], ends: tuple[int, int]) -> tuple[int, int] | None:
    """Numbers coincide too easily to count, unless only one of the assumed columns has them."""
    if len(columns) < 3 or columns[ends[0]] & columns[ends[1]]:
        return None
    numeric = list(map(_are_numbers, columns))
    are_unalike = numeric[ends[0]] != numeric[ends[1]]
    for first, second in combinations(range(len(columns)), 2):
        is_near = first in ends or second in ends
        counts = (is_near or are_unalike) if not numeric[first] else (is_near and are_unalike)
        if counts and numeric[first] == numeric[second] and columns[first] & columns[second] - {""}:
            return first, second
    return None
