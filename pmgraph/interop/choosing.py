"""Which of a pool's oracles answers."""

from __future__ import annotations

import shlex
from collections.abc import Sequence
from typing import Any

from pmgraph.errors import InputError, NotFoundError
from pmgraph.pool import Pool


def choose_oracle(pool: Pool, kinds: Sequence[str], name: str | None, purpose: str) -> Any:
    """The named oracle; else one of `kinds` under its default name; else the only one that fits.

    The kind "graph" stands for the pool's graph, or for the named oracle's view of it.
    """
    if "graph" in kinds:
        return pool.graph if name is None else pool[name].graph
    if name is not None:
        if pool[name].kind not in kinds:
            raise InputError(
                f"{purpose} needs a {kinds[0]} oracle, and {name!r} is a {pool[name].kind} oracle"
            )
        return pool[name]
    for kind in kinds:
        if kind in pool and pool[kind].kind in kinds:
            return pool[kind]
    for kind in kinds:
        fitting = [name for name in pool if pool[name].kind == kind]
        if len(fitting) > 1:
            raise InputError(
                f"several oracles could answer: choose {' or '.join(fitting)} with the option oracle"
            )
        if fitting:
            return pool[fitting[0]]
    raise NotFoundError(
        f"{purpose} needs a {kinds[0]} oracle, and the pool has none: "
        f"add it with `pmgraph build {shlex.quote(str(pool.path))} --oracle {kinds[0]}`"
    )
