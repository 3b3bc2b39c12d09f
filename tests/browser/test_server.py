"""What the server refuses."""

from contextlib import closing
from http.client import HTTPConnection

import pytest

pytestmark = pytest.mark.browser


@pytest.mark.parametrize(("name", "status"), [("localhost", 101), ("planner.example.org", 403)])
def test_on_loopback_a_page_connects_only_under_a_loopback_name(server, name, status):
    headers = {
        "Host": f"{name}:{server.port}",
        "Origin": f"http://{name}:{server.port}",
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "A" * 22 + "==",
    }
    with closing(HTTPConnection("127.0.0.1", server.port, timeout=30)) as connection:
        connection.request("GET", "/_stcore/stream", headers=headers)
        assert connection.getresponse().status == status
