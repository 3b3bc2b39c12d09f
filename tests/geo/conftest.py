import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from droneroute.geo.roads import download, sources, store


@pytest.fixture
def home(tmp_path, monkeypatch):
    """No uploads, downloads or failures from any other test."""
    monkeypatch.setenv("DRONEROUTE_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(sources, "_failures", {})
    store.forget_maps()
    return tmp_path / "home"


class Overpass(BaseHTTPRequestHandler):
    """Gives the server's `replies` in turn, then the last again. None is no answer."""

    def do_POST(self):
        server = self.server
        server.queries.append(self.rfile.read(int(self.headers["Content-Length"])).decode())
        reply = server.replies[min(len(server.queries), len(server.replies)) - 1]
        if reply is None:
            server.closing.wait()
            return
        status, body = (reply, b"busy") if isinstance(reply, int) else (200, reply)
        self.send_response(status)
        self.end_headers()
        self.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def overpass(home, monkeypatch):
    """A map service on loopback, which is the only one that the test can reach."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), Overpass)
    server.replies, server.queries, server.closing = [], [], threading.Event()
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    monkeypatch.setenv("DRONEROUTE_OVERPASS_URL", f"http://127.0.0.1:{server.server_port}/api")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("DRONEROUTE_OFFLINE")
    monkeypatch.setattr(download, "RETRY_PAUSES_S", (0.01, 0.01))
    yield server
    server.closing.set()
    server.shutdown()
    server.server_close()
