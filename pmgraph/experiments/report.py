"""The report: one HTML file that loads nothing and runs nothing."""

from __future__ import annotations

import base64
import html
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from pmgraph.errors import MissingDependencyError, os_errors
from pmgraph.experiments.algorithms import PRIOR_WORK
from pmgraph.experiments.comparison import Comparison, Contest, Variant, cheapest, rounded
from pmgraph.experiments.figures import draw
from pmgraph.experiments.machine import describe_machine
from pmgraph.experiments.plan import Plan
from pmgraph.experiments.rows import Row
from pmgraph.exports.files import replacing
from pmgraph.exports.text import printable

Cell = str | float | None

_HEAD = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>pmgraph sweep</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #1a1a1a; background: #fff; max-width: 68rem;
       margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #bbb }
img { display: block; max-width: 100%; margin: 1.5rem 0 }
.table { overflow-x: auto; margin: 1.25rem 0 }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }
caption { text-align: left; font-weight: 600; padding-bottom: .3rem }
th, td { padding: .2rem .6rem; border-bottom: 1px solid #ddd; text-align: left; vertical-align: bottom }
td:not(:last-child) { white-space: nowrap }
.number { text-align: right }
</style></head><body><h1>pmgraph sweep</h1>"""
_UNAVAILABLE = "n/a"


def _tag(name: str, text: str, attributes: str = "") -> str:
    return f"<{name}{attributes}>{html.escape(printable(text))}</{name}>"


def _table(caption: str, rows: Sequence[dict[str, Cell]]) -> str:
    """Columns with nothing in them are left out."""
    columns = [name for name in rows[0] if any(row[name] not in (None, "") for row in rows)] if rows else []
    numeric = {name for name in columns if any(isinstance(row[name], int | float) for row in rows)}

    def line(tag: str, cells: Iterable[Cell]) -> str:
        texts = (
            _UNAVAILABLE if cell is None else cell if isinstance(cell, str) else rounded(cell)
            for cell in cells
        )
        classes = (' class="number"' if name in numeric else "" for name in columns)
        return "<tr>" + "".join(_tag(tag, *cell) for cell in zip(texts, classes, strict=True)) + "</tr>"

    body = "\n".join([line("th", columns), *(line("td", (row[name] for name in columns)) for row in rows)])
    return f'<div class="table"><table>{_tag("caption", caption)}{body}</table></div>' if rows else ""


def _scaled(value: float | None, factor: float) -> float | None:
    return None if value is None else value * factor


def _shown(contest: Contest) -> list[Variant]:
    """Each k of each algorithm; of one that is tuned to omega, the cheapest at the highest."""
    return [
        variant
        for variants in contest.by_algorithm.values()
        for variant in ([cheapest(variants, contest.omegas[-1])] if variants[0].omega else variants)
    ] or contest.variants


def _omegas(span: tuple[float, float | None] | None) -> str:
    if span is None:
        return "not in this range"
    start, end = span
    return f"ω ≥ {rounded(start)}" if end is None else f"{rounded(start)} ≤ ω < {rounded(end)}"


def _table_one(contest: Contest, n: int) -> Iterator[dict[str, Cell]]:
    for variant in _shown(contest):
        entrant, beats = variant.entrant, ""
        if contest.prior_work and entrant.origin != PRIOR_WORK:
            beats = _omegas(contest.beats_prior_work(variant))
        yield {
            "algorithm": variant.label,
            "from": entrant.origin,
            "cost bound": entrant.bound,
            "reads": variant.reads,
            "writes": variant.writes,
            "writes a vertex": variant.writes / n if n else None,
            "heap, KiB": _scaled(variant.median("heap_bytes"), 2**-10),
            "in the pool, KiB": _scaled(variant.median("pool_bytes"), 2**-10),
            "reads a query": variant.median("query_reads"),
            "beats prior work": beats,
        }


def _winners(contest: Contest) -> Iterator[dict[str, Cell]]:
    for omega in contest.omegas:
        best, auto = cheapest(contest.rivals, omega), contest.auto(omega)
        advantage = contest.advantage(best, omega)
        yield {
            "ω": omega,
            "cheapest": best.label,
            "cost": best.cost(omega),
            "best prior work": advantage and advantage[1].label,
            "its cost / cheapest": advantage and advantage[0],
            "auto chose": (f"implicit (k = {auto.k})" if auto.k else "linear") if auto else None,
            "auto's cost / cheapest": auto.cost(omega) / best.cost(omega) if auto else None,
        }


def _on_devices(contest: Contest, plan: Plan) -> Iterator[dict[str, Cell]]:
    for device in plan.devices:
        for variant in contest.variants:
            if (seconds := variant.on(device.name, "seconds")) is not None:
                yield {
                    "device": device.name,
                    "algorithm": variant.label,
                    "wall time, ms": 1e3 * seconds,
                    "delay requested, ms": _scaled(variant.on(device.name, "delay_requested"), 1e3),
                    "delay achieved, ms": _scaled(variant.on(device.name, "delay_achieved"), 1e3),
                    "modelled energy, mJ": _scaled(variant.on(device.name, "modelled_joules"), 1e3),
                }


def _optional(caption: str, contest: Contest, columns: dict[str, str]) -> str:
    figures = [
        (variant.label, {title: variant.median(column) for title, column in columns.items()})
        for variant in _shown(contest)
    ]
    known = any(figure is not None for _, row in figures for figure in row.values())
    return _table(caption, [{"algorithm": label, **row} for label, row in figures]) if known else ""


def _contest_tables(contest: Contest, n: int, plan: Plan) -> Iterator[str]:
    yield _tag("h3", contest.problem.capitalize())
    yield _table("The paper's Table 1, measured", list(_table_one(contest, n)))
    yield _table("The cheapest at each write cost", list(_winners(contest)))
    yield _table("On emulated devices", list(_on_devices(contest, plan)))
    lines = {
        "writes": "writes",
        "64-byte write-backs": "modelled_write_backs_64",
        "256-byte write-backs": "modelled_write_backs_256",
        "lines written": "lines_written",
        "writes to the hottest": "hottest_line_writes",
    }
    if plan.cache or plan.wear:
        cache = f", with write-backs from a cache of {rounded(plan.cache / 1024)} KiB" if plan.cache else ""
        yield _optional(f"Modelled lines{cache}", contest, lines)
    energy = {"package, J": "measured_package_joules", "DRAM, J": "measured_dram_joules"}
    yield _optional("Measured energy of the whole machine, with no delay", contest, energy)


def _figures(folder: Path, prefix: str, comparison: Comparison, wear: bool) -> Iterator[str]:
    try:
        for picture in draw(comparison, wear):
            with os_errors(f"make {folder}"):
                folder.mkdir(exist_ok=True)
            for suffix, content in ("svg", picture.svg), ("png", picture.png):
                with replacing(folder / f"{prefix}{picture.name}.{suffix}") as file:
                    file.write(content)
            source = base64.b64encode(picture.svg).decode()
            yield f'<img alt="{html.escape(picture.caption)}" src="data:image/svg+xml;base64,{source}">'
    except MissingDependencyError as error:
        yield _tag("p", f"There are no figures here, because {error}")


def _notes(plan: Plan, rows: Sequence[Row]) -> Iterator[str]:
    yield _tag("h2", "How this was measured")
    seeds = (
        f"seed {plan.seeds[0]}"
        if len(plan.seeds) == 1
        else f"medians over seeds {plan.seeds[0]} to {plan.seeds[-1]}"
    )
    yield _tag(
        "p",
        f"Reads and writes are counted by the shim ({seeds}), without loading the graph. "
        "Cost is reads + ω x writes of a build. Answers were compared with those of breadth-first search or "
        "Hopcroft-Tarjan. Devices are emulated by delaying each write; reads are never delayed. "
        "Modelled energy is the counts times a device's figures.",
    )
    if all(row["measured_package_joules"] is None and row["measured_dram_joules"] is None for row in rows):
        yield _tag("p", "Measured energy is unavailable: it needs readable powercap counters, and no delay.")
    titles = {"name": "device", "write_ns": "write, ns", "read_ns": "read, ns", "omega": "ω"}
    titles |= {"write_nj": "write, nJ", "read_nj": "read, nJ", "source": "source"}
    yield _table(
        "Devices", [{title: getattr(each, name) for name, title in titles.items()} for each in plan.devices]
    )
    names = list(describe_machine())
    machines = dict.fromkeys(tuple(row[name] for name in names) for row in rows if row[names[0]])
    yield _table("Machines", [dict(zip(names, machine, strict=True)) for machine in machines])


def write_report(
    folder: Path, comparisons: Sequence[Comparison], plan: Plan, rows: Sequence[Row], failures: Sequence[Row]
) -> None:
    columns = "graph", "problem", "algorithm", "k", "device", "seed", "status", "error"
    failed = [{name: "" if row[name] is None else row[name] for name in columns} for row in failures]
    parts = [_HEAD, _table("Runs that failed or were wrong, and are left out below", failed)]
    for number, comparison in enumerate(comparisons, 1):
        parts.append(_tag("h2", comparison.title))
        parts.append(_tag("p", f"{comparison.vertices:,} vertices and {comparison.edges:,} edges."))
        findings = (
            f"{each.problem.capitalize()}: {'; '.join(each.findings())}." for each in comparison.contests
        )
        parts.append("<ul>" + "".join(_tag("li", finding) for finding in findings) + "</ul>")
        parts += _figures(folder / "figures", f"{number}-", comparison, plan.wear)
        for contest in comparison.contests:
            parts += _contest_tables(contest, comparison.vertices, plan)
    with replacing(folder / "report.html") as file:
        file.write("\n".join([*parts, *_notes(plan, rows), "</body></html>\n"]).encode())
