"""`droneroute compile`."""

from typing import Annotated

import typer

from droneroute import paths
from droneroute.cli import options
from droneroute.solvers.registry import METHODS


def run(
    methods: Annotated[
        list[str] | None,
        typer.Option("--method", metavar="NAME", help="A method, or 'all'. May be repeated."),
    ] = None,
) -> None:
    """Compile the engine, or other methods, in advance."""
    if paths.writable_kernel_cache_dir() is None:
        options.notify(
            "Warning: there is no folder to keep compiled kernels in. "
            "Set DRONEROUTE_HOME to a folder that can be written."
        )
    for method in METHODS if methods and "all" in methods else methods or ["engine"]:
        options.prepare(method)
