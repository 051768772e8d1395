"""Fixtures: the shared server's account, a fresh share in it, and servers of a test's own."""

import contextlib
import os
import uuid
from pathlib import Path

import pytest

pytest.register_assert_rewrite("support")

from account import Account  # noqa: E402
from server import ANY_PORT, Server  # noqa: E402


@pytest.fixture(scope="session")
def account():
    return Account(Path(os.environ["SERVER_LOG"]).read_text())


@pytest.fixture(scope="session")
def service(account):
    return account.connect()


@pytest.fixture
def name():
    """A share name that is not in use."""
    return f"az-{uuid.uuid4().hex[:12]}"


@pytest.fixture
def share(service, name):
    return service.create_share(name)


@pytest.fixture
def rest(account, share):
    """Sends a signed request without the SDK. The target is relative to the share."""

    def send(method, target, headers=None, body=b""):
        return account.send(method, f"/{share.share_name}{target}", headers, body)

    return send


@pytest.fixture
def launch(tmp_path):
    """Starts servers that keep their data in `tmp_path / "data"`. Keywords are variables."""

    def stop(server):
        if server.process.returncode is None:
            server.stop()

    def launch_server(*flags, **env):
        common = (*ANY_PORT, "--azure-listen", "127.0.0.1:0", "--data-dir", "data")
        server = Server(tmp_path, common + flags, env)
        running.callback(stop, server)
        return server

    with contextlib.ExitStack() as running:
        yield launch_server
