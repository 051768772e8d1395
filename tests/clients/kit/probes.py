"""Looking at a server without an SDK or the plugin."""

import base64
import json
import time
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

REPO = Path(__file__).resolve().parents[3]
ROOT = "localoss:localoss-secret"
SEEDED = {"hello.txt": (REPO / "examples/seed/demo/hello.txt").read_bytes()}
DAY = 86400
# Large enough to be kept as a file, which the collector would unlink.
LARGE = bytes(range(256)) * 8192


def call(server, method, path, body=None, pair=ROOT, headers=()):
    """A control call. Returns the status and the body, parsed if it is JSON."""
    headers = dict(headers)
    if pair:
        headers["Authorization"] = f"Basic {base64.b64encode(pair.encode()).decode()}"
    with closing(HTTPConnection(urlsplit(server.endpoint).netloc, timeout=60)) as connection:
        connection.request(method, f"/_localoss/{path}", body, headers)
        reply = connection.getresponse()
        text = reply.read().decode()
    is_json = reply.getheader("Content-Type", "").startswith("application/json")
    return reply.status, json.loads(text) if is_json else text


def wait_until(condition):
    for _ in range(3000):
        if condition():
            return
        time.sleep(0.02)
    raise AssertionError("the awaited state never came")
