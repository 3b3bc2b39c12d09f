"""`droneroute app`."""

import os
import socket
from pathlib import Path
from typing import Annotated

import typer

from droneroute.cli.options import notify
from droneroute.errors import InputError
from droneroute.paths import is_loopback


def run(
    host: Annotated[
        str, typer.Option("--host", metavar="ADDRESS", help="The address to listen on.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option("--port", metavar="PORT")] = 8501,
) -> None:
    """Open the dashboard."""
    _require_free(host, port)
    if not is_loopback(host):
        notify(
            f"Warning: {host} is not a loopback address, and the dashboard has no accounts. "
            "Anyone who can reach it can read, change and delete the saved work. "
            "Put it behind a proxy that signs people in."
        )
    shown = {"0.0.0.0": "localhost", "::": "localhost"}.get(host, host)
    shown = f"[{shown}]" if ":" in shown else shown
    notify(f"The dashboard is at http://{shown}:{port}. Press Ctrl+C to stop it.")

    from droneroute.solvers import precompile

    # First, since on a fresh installation everything else is ready long before the solver.
    precompile.start("engine")

    try:
        Path.home()
    except RuntimeError:  # Streamlit cannot start without one, and a service user may have none.
        os.environ["HOME"] = "/nonexistent"

    from droneroute.ui.server import serve

    serve(host, port, local_only=is_loopback(host))


def _require_free(host: str, port: int) -> None:
    if not 1 <= port <= 65535:
        raise InputError(f"--port is {port}. Give a number from 1 to 65535.")
    if not host:
        raise InputError("--host is empty. Give an address, such as 127.0.0.1.")
    try:
        with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
            if os.name == "posix":  # As the server does, so that a quick restart is not refused.
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind((host, port))
    except (OSError, TypeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"Cannot listen on {host}, port {port}: {cause}. Choose another --port or --host."
        ) from None
