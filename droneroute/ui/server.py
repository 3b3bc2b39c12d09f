"""Starts the dashboard's server, so that it tells no other host about itself."""

from streamlit import net_util
from streamlit.web import cli

from droneroute import paths
from droneroute.limits import MAX_FILE_BYTES, MAX_ROAD_FILE_BYTES, MAX_SCENARIO_BYTES


def serve(host: str, port: int) -> None:
    """Runs until it is interrupted."""
    # Streamlit looks up this machine's addresses, one of them from an outside service, whenever a
    # page of another origin connects. No option turns that off, and same-origin pages need neither.
    for look_up in ("get_external_ip", "get_internal_ip"):
        setattr(net_util, look_up, lambda: None)
    upload_bytes = max(MAX_FILE_BYTES, MAX_ROAD_FILE_BYTES, MAX_SCENARIO_BYTES)
    options = {
        "server.address": host,
        "server.port": port,
        "server.headless": True,
        "server.maxUploadSize": -(-upload_bytes // 2**20),
        "server.fileWatcherType": "none",
        "browser.gatherUsageStats": False,
        "logger.hideWelcomeMessage": True,
    }
    flags = [f"--{name}={value}" for name, value in options.items()]
    cli.main(["run", str(paths.bundle_dir() / "app.py"), *flags], prog_name="streamlit")
