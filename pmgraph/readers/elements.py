"""What GML and GraphML share: nodes and edges that arrive one by one, and leave in batches."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from pmgraph.errors import InputError
from pmgraph.graphs.words import Words
from pmgraph.readers.labels import Labels
from pmgraph.readers.numbers import NumberColumn
from pmgraph.readers.options import Options
from pmgraph.readers.source import Batch
from pmgraph.readers.text import Text

MAX_DEPTH = 256


@dataclass
class _Waiting:
    names: list[str] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    values: list[Mapping[str, str]] = field(default_factory=list)


class Elements:
    def __init__(self, text: Text, options: Options, kind: str) -> None:
        self.keys = options.attribute_keys(kind)
        self._text = text
        self._labels = Labels() if options.labels else None
        self._parsers = {name: NumberColumn(name) for name in self.keys}
        self._unseen = set(self.keys.values())
        self._nodes, self._edges = _Waiting(), _Waiting()
        self._has_edges = False

    def add_node(self, line: int, name: str | None, label: str | None) -> None:
        if name is None:
            raise self._text.error(line, "a node has no id")
        if self._labels:
            self._labels.declare(name, label or name, f"{self._text.label}, line {line}")
        self._nodes.names.append(name)
        self._nodes.lines.append(line)

    def add_edge(self, line: int, source: str | None, target: str | None, values: Mapping[str, str]) -> None:
        if source is None or target is None:
            raise self._text.error(line, f"an edge has no {'source' if source is None else 'target'}")
        self._edges.names += (source, target)
        self._edges.lines.append(line)
        self._edges.values.append(values)
        self._has_edges = True
        if self._unseen:
            self._unseen -= values.keys()

    def batches(self) -> Iterator[Batch]:
        """Of all that was added since the last call."""
        nodes, edges = self._nodes, self._edges
        self._nodes, self._edges = _Waiting(), _Waiting()
        for waiting in (nodes, edges):
            if waiting.lines:
                batch = self._batch(waiting, is_edges=waiting is edges)
                yield self._labels.rename(batch) if self._labels else batch

    def finish(self) -> None:
        if self._unseen and self._has_edges:
            raise InputError(f"{self._text.label}: no edge has the attribute {min(self._unseen)!r}")

    def _batch(self, waiting: _Waiting, is_edges: bool) -> Batch:
        def place(row: int) -> str:
            return f"{self._text.label}, line {waiting.lines[row]}"

        values = {
            name: self._parsers[name](
                Words.from_strings([row.get(key, "").strip() for row in waiting.values]), place
            )
            for name, key in self.keys.items()
            if is_edges
        }
        return Batch(Words.from_strings(waiting.names), place, values, is_edges)
