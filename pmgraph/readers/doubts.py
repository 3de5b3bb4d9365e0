"""Tables that would load without a fault, and give another graph than the one they hold.

Each check looks at the first rows, when nothing says which columns are the endpoints.
"""

from __future__ import annotations

import re
from itertools import combinations

from pmgraph.readers.columns import CHOOSE
from pmgraph.readers.delimiters import Cells
from pmgraph.readers.numbers import MISSING, is_count, is_number

_FRACTION = re.compile(r"-?\d*[.,]0*[1-9]\d*")
_WHOLE_FLOAT = re.compile(r"-?\d+\.0")
_ARROW = re.compile(r"<?[-=]+>?|\u2192")
_LEAST_REPEATS = 8
_COMPARED_COLUMNS = 16
_FEW_WEIGHTS = 10
_FAR_ABOVE = 1000  # as times are


def has_arrows(rows: list[Cells]) -> bool:
    """As in "a -> b"."""
    return bool(rows) and all(len(row) > 2 and _ARROW.fullmatch(row[1]) for row in rows)


def doubt_about_ends(rows: list[Cells], ends: tuple[int, int], is_spaced: bool) -> str | None:
    """Why these columns, which were only assumed, may not be the endpoints."""
    rows = [row for row in rows if len(row) > max(ends)]
    if not rows:
        return None
    width = min(map(len, rows))
    if all(re.fullmatch(r"[(\[][^)\]]+", row[0]) and re.search(r"[)\]]", "".join(row)) for row in rows):
        return (
            "its rows or names are in brackets, which the delimiter splits: remove them, write the file "
            f"with tabs between the names, or {CHOOSE}"
        )
    if is_spaced and _has_split_names(rows):
        return f"its names seem to contain spaces: put them in quotes or tabs between them, or {CHOOSE}"
    columns = [{row[position] for row in rows} for position in range(min(width, _COMPARED_COLUMNS))]
    measured = [
        end for end in ends if _are_numbers(columns[end]) and any(map(_FRACTION.fullmatch, columns[end]))
    ]
    if width > 2 and len(measured) == 1:
        return f"column {measured[0]} holds fractions: {CHOOSE}"
    if better := _likelier_ends(columns, ends):
        return (
            f"columns {better[0]} and {better[1]} share names, and {ends[0]} and {ends[1]} do not: {CHOOSE}"
        )
    return None


def doubt_about_names(rows: list[Cells], ends: tuple[int, int]) -> str | None:
    """Why a vertex may be spelled one way in one column, and another way in the other."""
    columns = [[row[end] for row in rows if end < len(row)] for end in ends]
    for mark in ";,":
        firsts, seconds = ([name.endswith(mark) for name in column] for column in columns)
        if any(seconds) and all(seconds[:-1]) and not any(firsts):
            return (
                f"its rows end with {mark!r}, which would be part of names like {columns[1][0]!r:.60}: "
                f"remove it, or {CHOOSE} to take them as written"
            )
    # A data frame writes 2 as 2.0 in a column that once had a gap.
    for integers, floats in (columns, columns[::-1]):
        if floats and all(map(is_count, integers)) and all(map(_WHOLE_FLOAT.fullmatch, floats)):
            return (
                f"one column has names like {integers[0]} and the other like {floats[0]}, which would be "
                f"different vertices: save both as integers, or {CHOOSE} to take them as written"
            )
    return None


def doubt_about_row_numbers(rows: list[Cells], is_titled: bool) -> str | None:
    """A first column that counts the rows, before two that could be the endpoints."""
    if len(rows) < (2 if is_titled else 3) or not _are_counted(rows):
        return None
    first, second, third = ([row[position] for row in rows] for position in range(3))
    shared = set(second) & set(third)
    if len(rows) < _LEAST_REPEATS:
        are_apart = not set(first) & set(second) and 2 * len(shared) >= max(len(set(second)), len(set(third)))
        has_loops = any(map(str.__eq__, first, second)) and not any(map(str.__eq__, second, third))
        is_likely = int(first[0]) <= 1 and (are_apart or (has_loops and len(shared) > 1))
    elif all(map(is_count, second + third)):
        is_likely = not _are_weighted_links(*([int(cell) for cell in one] for one in (first, second, third)))
    else:
        is_likely = not any(map(is_number, second + third))
    return (
        f"column 0 seems to number the rows, so the endpoints may be 1 and 2: {CHOOSE}" if is_likely else None
    )


def _are_counted(rows: list[Cells]) -> bool:
    if min(map(len, rows), default=0) < 3 or not is_count(rows[0][0]):
        return False
    return all(row[0] == str(number) for number, row in enumerate(rows, int(rows[0][0])))


def _are_weighted_links(first: list[int], second: list[int], third: list[int]) -> bool:
    """Whether each vertex has one row, as in a path or a tree, and the third column is unlike vertices."""
    if sum(map(int.__eq__, first, second)) > 1:
        return False
    is_chain = 8 * sum(abs(u - v) != 1 for u, v in zip(first, second, strict=True)) <= len(first)
    if is_chain and len({v - w for v, w in zip(second, third, strict=True)}) > 2:
        return True
    are_few = len(set(third)) <= min(_FEW_WEIGHTS, len(set(second)) // 2)
    return are_few or min(third) > _FAR_ABOVE * max(first + second)


def has_numbers_as_titles(rows: list[Cells], delimiter: str) -> bool:
    """Whether the first row could be 0,1,..., which a data frame writes above columns without names."""
    return delimiter != " " and len(rows) > 1 and rows[0] == list(map(str, range(len(rows[1]))))


def is_unlike_the_rest(rows: list[Cells]) -> bool:
    """Whether such a first row has a whole number above a column that has none."""
    below = ([row[position] for row in rows[1:] if position < len(row)] for position in range(len(rows[0])))
    return any(any(column) and not any(map(is_count, column)) for column in below)


def could_be_titles(rows: list[Cells]) -> bool:
    """Whether the first row is all words, of which none comes again though other names do."""
    below = [cell for row in rows[1:] for cell in row]
    is_apart = not set(rows[0]) & set(below) and not any(map(is_number, rows[0]))
    return is_apart and len(set(below)) < len(below)


def caution_about_ends(rows: list[Cells], is_whole: bool) -> str | None:
    """What else columns 0 and 1 could have been, where nothing speaks for it."""
    if is_whole and len(rows) == 2 and len(rows[0]) == len(rows[1]) > 2:
        return "each row was read as an edge, though each column could be one"
    if len(rows) > 1 and _are_counted(rows):
        return "column 0 was read as vertices, though it could number the rows"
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


def _has_split_names(rows: list[Cells]) -> bool:
    """Whether networkx's dictionary comes late, or the first two words always go together."""
    starts = [next((i for i, cell in enumerate(row) if re.match(r"\{['}]", cell)), 0) for row in rows]
    if min(starts) > 2:
        return True
    if len(rows) < _LEAST_REPEATS or not all(len(row) > 2 and row[2][:1].isalpha() for row in rows):
        return False
    pairs, words = {(row[0], row[1]) for row in rows}, {cell for row in rows for cell in row[:2]}
    are_apart = len(dict(pairs)) == len(pairs) and not any(map(is_number, words))
    return are_apart and len(words) > 1.5 * len(pairs) > 3 and 3 * len(pairs) <= len(rows)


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
