"""pmgraph copy"""

from __future__ import annotations

import click

import pmgraph
from pmgraph.cli.options import check_target, require_pmem_option


@click.command("copy")
@click.argument("source")
@click.argument("target")
@click.option("--overwrite", is_flag=True, help="Replace TARGET if it exists. A device always needs this.")
@require_pmem_option
@click.option("-q", "--quiet", is_flag=True, help="Show no progress.")
def command(source: str, target: str, overwrite: bool, require_pmem: bool, quiet: bool) -> None:
    """Copy a pool between files and DAX devices.

    SOURCE is checked first, and may be in use. TARGET gets the whole copy, or keeps the pool that it had.

    \b
      pmgraph copy roads.pool /dev/dax0.0 --overwrite
      pmgraph copy /dev/dax0.0 backup.pool
    """
    with pmgraph.open(source) as pool:
        check_target(target)
        pool.copy_to(target, overwrite=overwrite, require_pmem=require_pmem, progress=not quiet)
