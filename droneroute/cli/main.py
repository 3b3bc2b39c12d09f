"""The `droneroute` command.

Every command's module is imported here, so each imports its heavy libraries only when it runs.
"""

import io
import sys
from typing import Annotated

import typer

from droneroute import __version__
from droneroute.cli import app, ask, bench, compile_kernels, solve, stops, sweep
from droneroute.cli.options import notify
from droneroute.errors import DroneRouteError

BAD_INPUT = 2

cli = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
cli.command("app")(app.run)
cli.command("solve")(solve.run)
cli.command("stops")(stops.run)
cli.command("sweep")(sweep.run)
cli.command("ask")(ask.run)
cli.command("bench")(bench.run)
cli.command("compile")(compile_kernels.run)


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"droneroute {__version__}")
        raise typer.Exit


@cli.callback()
def _global_options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Plan deliveries by truck and drone. With no command, it opens the dashboard."""


def main(arguments: list[str] | None = None) -> None:
    """Always ends by raising SystemExit."""
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A name in any script must print, whatever the locale.
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    if not arguments or arguments[0].startswith(("--host", "--port")):
        arguments = ["app", *arguments]
    try:
        cli(arguments, prog_name="droneroute")
    except DroneRouteError as error:
        notify(f"droneroute: {error}")
        sys.exit(BAD_INPUT)
