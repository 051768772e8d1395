"""Fixtures beside the wheel's own: a bucket, and servers that a test starts and stops itself."""

import signal

import pytest
import sdks
from localoss import LocalOSS
from server import ANY_PORT, Server


class OwnServer(Server):
    @property
    def control(self):
        return LocalOSS(self.endpoint)

    def bucket(self, name):
        return sdks.bucket(self.control, name)

    def refusal(self):
        """What a server that would not start had to say."""
        assert self.first_line == ""
        assert self.process.wait() != 0
        return self.log


@pytest.fixture
def plain(localoss):
    return sdks.bucket(localoss, "plain")


@pytest.fixture
def start(tmp_path):
    """Servers of one test share `tmp_path` as working directory, and so their data directory."""
    running = []

    def start_own(*flags, **variables):
        server = OwnServer(tmp_path, (*ANY_PORT, *flags), variables)
        running.append(server)
        return server

    yield start_own
    for server in running:
        if not server.process.stdout.closed:
            server.stop(signal.SIGKILL)


@pytest.fixture
def write(tmp_path):
    """Writes a file under `tmp_path`."""

    def write_file(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())

    return write_file
