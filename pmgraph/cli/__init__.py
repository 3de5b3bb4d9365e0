"""The command line. Each command is the `command` of its own module, imported only when it runs."""

from __future__ import annotations

import errno
import importlib
import os
import signal
import sys
from typing import Any, TextIO

import click

from pmgraph import Error, __version__
from pmgraph.exports.text import printable

_COMMANDS = {
    "build": "build",
    "query": "query",
    "list": "listing",
    "annotate": "annotate",
    "draw": "draw",
    "info": "info",
    "check": "check",
    "sweep": "sweep",
    "copy": "copy",
    "erase": "erase",
    "doctor": "doctor",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"{__name__}.{_COMMANDS[cmd_name]}").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        """Run a command, and turn what users can cause into one message."""
        if sys.stdout is None:
            raise click.ClickException("standard output is closed")
        try:
            result = super().invoke(ctx)
            sys.stdout.flush()
            return result
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(128 + signal.SIGINT)
        except (Error, OSError) as error:
            _discard(sys.stdout)
            if getattr(error, "errno", None) == errno.EPIPE:  # `| head` has seen enough
                ctx.exit(0)
            raise click.ClickException(printable(str(error))) from error
        except MemoryError as error:
            raise click.ClickException("out of memory") from error
        finally:
            _discard(sys.stderr)


def _discard(stream: TextIO | None) -> None:
    """Python flushes its streams as it exits, and would report the same failure again."""
    if stream is None:
        return
    try:
        stream.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(__version__, prog_name="pmgraph")
def main() -> None:
    """Connectivity and biconnectivity of large graphs, with few writes to memory.

    A pool is one file that holds a graph and its oracles. Build it once, then ask from any process:

    \b
      pmgraph build roads.csv roads.pool
      pmgraph query roads.pool connected Ames Boone
      pmgraph list roads.pool bridges
    """
