"""Measured figures beside their targets."""

from __future__ import annotations

import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

Cell = str | int | float | None


def text(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:,.0f}" if abs(cell) >= 100 else f"{cell:.3g}"
    return f"{cell:,}" if isinstance(cell, int) else (cell or "").replace("|", r"\|")


@dataclass
class Table:
    title: str
    columns: Sequence[str]
    rows: list[dict[str, Cell]] = field(default_factory=list)

    def add(self, *cells: Cell, least: float | None = None, most: float | None = None) -> None:
        """A line. Its last cell is the figure that `least` or `most` judges."""
        row = dict(zip(self.columns, cells, strict=True))
        figure = cells[-1]
        for sign, bound in (">=", least), ("<=", most):
            if bound is not None:
                assert isinstance(figure, int | float)
                met = figure >= bound if sign == ">=" else figure <= bound
                row |= {"target": f"{sign} {text(bound)}", "verdict": "met" if met else "**missed**"}
        self.rows.append(row)

    def add_mean(self, least: float | None = None) -> None:
        """The geometric mean of the last column."""
        figures = [float(row[self.columns[-1]] or 0) for row in self.rows]
        label = f"mean of {len(figures)}"
        self.add(label, *[None] * (len(self.columns) - 2), statistics.geometric_mean(figures), least=least)

    def markdown(self) -> str:
        if not self.rows:
            return f"### {self.title}\n\nNot measured."
        columns = [
            *self.columns,
            *(["target", "verdict"] if any("target" in row for row in self.rows) else []),
        ]
        lines: list[Mapping[str, Cell]] = [{name: name for name in columns}, dict.fromkeys(columns, "---")]
        body = (
            "| " + " | ".join(text(line.get(name)) for name in columns) + " |"
            for line in [*lines, *self.rows]
        )
        return f"### {self.title}\n\n" + "\n".join(body)
