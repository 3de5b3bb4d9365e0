"""The answers to a query, as lines, as JSON or as a table."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from numpy.typing import DTypeLike, NDArray

from pmgraph.cli.output import standard_output
from pmgraph.cli.queries import Query
from pmgraph.exports.table import Columns, Table
from pmgraph.exports.text import printable
from pmgraph.oracles.oracle import objects


@dataclass(frozen=True)
class Answered:
    """A batch: the columns of its questions, and an answer for each row."""

    questions: Columns
    answers: NDArray[Any]


def print_plainly(query: Query, answer: Any) -> None:
    """One answer, with each of its values on a line."""
    with standard_output() as stream:
        shown = printable if stream.isatty() else str
        for value in query.items(answer) if query.items else [answer]:
            stream.write(
                shown(str(value).lower() if isinstance(value, bool) else str(value)).encode() + b"\n"
            )


def print_json(query: Query, batches: Iterable[Answered]) -> None:
    encode = json.JSONEncoder(default=asdict).encode
    with standard_output() as stream:
        for batch in batches:
            for answer in batch.answers.tolist():
                value = list(query.items(answer)) if query.items and not query.fields else answer
                stream.write(encode(value).encode() + b"\n")


def answer_table(
    title: str, query: Query, asked: Sequence[str], name_type: DTypeLike, batches: Iterable[Answered]
) -> Table:
    """A row for each value of each answer, after the `asked` columns of its question."""
    fields = query.fields or {title: query.type}
    types = [name_type] * len(asked) + [kind or name_type for kind in fields.values()]

    def chunks() -> Iterator[Columns]:
        for batch in batches:
            questions = batch.questions[: len(asked)]
            if query.items is None:
                yield *questions, batch.answers
                continue
            groups = [list(query.items(answer)) for answer in batch.answers]
            items, sizes = [item for group in groups for item in group], list(map(len, groups))
            values = [[item[at] for item in items] for at in range(len(fields))] if query.fields else [items]
            yield *(column.repeat(sizes) for column in questions), *map(objects, values)

    return Table([*asked, *fields], types, chunks())
