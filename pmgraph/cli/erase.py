"""pmgraph erase"""

from __future__ import annotations

from pathlib import Path

import click

from pmgraph.nvm.copying import erase_device
from pmgraph.nvm.files import is_dax_device


@click.command("erase")
@click.argument("device")
@click.option("--yes", is_flag=True, help="Do not ask.")
def command(device: str, yes: bool) -> None:
    """Remove the pool from a DAX device.

    A new pool is written beside the old one until it is whole. Erase first if the two do not fit together.
    Only the header is changed: this is no way to destroy secrets.
    """
    if not yes and is_dax_device(Path(device)):
        click.confirm("Remove the pool from the device?", abort=True)
    erase_device(Path(device))
