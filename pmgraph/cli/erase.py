"""pmgraph erase"""

from __future__ import annotations

from pathlib import Path

import click

from pmgraph.nvm.copying import erase_device


@click.command("erase")
@click.argument("device")
@click.confirmation_option(prompt="Remove the pool from the device?", help="Do not ask.")
def command(device: str) -> None:
    """Remove the pool from a DAX device.

    A new pool is written beside the old one until it is whole. Erase first if the two do not fit together.
    Only the header is changed: this is no way to destroy secrets.
    """
    erase_device(Path(device))
