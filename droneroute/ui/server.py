"""Starts the dashboard's server, with settings that keep it from contacting other hosts."""

import gc
import importlib
import logging
import os
import threading
from contextlib import suppress
from typing import Any

from streamlit import net_util
from streamlit.runtime.state import SafeSessionState
from streamlit.web import cli

from droneroute import paths
from droneroute.errors import DroneRouteError
from droneroute.limits import MAX_FILE_BYTES, MAX_ROAD_FILE_BYTES, MAX_SCENARIO_BYTES
from droneroute.solvers.registry import get_solver

# Not the pages themselves: streamlit-folium registers its component only if a page imports it.
_SLOW_MODULES = (
    "pandas",
    "folium.plugins",
    "droneroute.figures.maps",
    "droneroute.analysis.pipeline",
)


def serve(host: str, port: int, *, local_only: bool) -> None:
    """Runs until it is interrupted. `local_only` says that `host` is a loopback address."""
    if local_only:
        # Against DNS rebinding, by which any web site could read the saved work.
        os.environ.setdefault("STREAMLIT_SERVER_ALLOWED_HOSTS", f"localhost 127.0.0.1 ::1 {host}")
    # Streamlit looks up this machine's addresses, one of them from an outside service, whenever a
    # page of another origin connects. No option turns that off, and same-origin pages need neither.
    for look_up in ("get_external_ip", "get_internal_ip"):
        setattr(net_util, look_up, lambda: None)
    upload_bytes = max(MAX_FILE_BYTES, MAX_ROAD_FILE_BYTES, MAX_SCENARIO_BYTES)
    options = {
        "server.address": host,
        "server.port": port,
        "server.headless": True,
        "server.maxUploadSize": upload_bytes // 10**6,
        "server.fileWatcherType": "none",
        "browser.gatherUsageStats": False,
        # A traceback goes to the log, and is not shown to visitors.
        "client.showErrorDetails": "type",
        "client.showErrorLinks": "false",
        "logger.hideWelcomeMessage": True,
    }
    flags = [f"--{name}={value}" for name, value in options.items()]
    # A progress bar's last poll often arrives just after its job has ended, which is harmless.
    logging.getLogger("streamlit.runtime.app_session").addFilter(
        lambda record: "does not exist anymore" not in record.getMessage()
    )
    _protect_callbacks()
    threading.Thread(target=_warm_up, name="droneroute-warm-up", daemon=True).start()
    cli.main(["run", str(paths.bundle_dir() / "app.py"), *flags], prog_name="streamlit")


def _protect_callbacks() -> None:
    """Let widget callbacks finish when the user's next action arrives while they run.

    Streamlit would abort them at their next use of the session state, and never call them again,
    so the first of two quick edits would be lost.
    """
    run_callbacks = SafeSessionState.on_script_will_rerun

    def run_uninterrupted(state: SafeSessionState, *args: Any, **kwargs: Any) -> None:
        check_for_rerun = state._yield_callback
        vars(state)["_yield_callback"] = lambda: None
        try:
            run_callbacks(state, *args, **kwargs)
        finally:
            vars(state)["_yield_callback"] = check_for_rerun

    SafeSessionState.on_script_will_rerun = run_uninterrupted  # type: ignore[method-assign,assignment]


def _warm_up() -> None:
    """Load what the first page needs, and then the solvers, while the user opens the browser."""
    # Libraries make many long-lived objects. Each full collection would walk them all, and hold
    # up every page meanwhile.
    gc.disable()
    try:
        for name in _SLOW_MODULES:
            importlib.import_module(name)
        _read_first_roads()
        engine = get_solver("engine")
        if engine.is_prepared():
            engine.prepare()
        get_solver("exact")
    finally:
        gc.freeze()
        gc.enable()


def _read_first_roads() -> None:
    from droneroute.geo.roads.sources import local_roads
    from droneroute.io.store import Store
    from droneroute.scenario.files import builtin_names, load_builtin

    # The page that needs them will report the error.
    with suppress(DroneRouteError):
        latest = Store().latest()
        local_roads(latest.scenario if latest else load_builtin(builtin_names()[0]))
