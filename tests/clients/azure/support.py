"""Short ways to fill a share, look at it, and expect a refusal."""

import base64
import contextlib
import hashlib
from datetime import datetime, timezone

import pytest
from azure.core.exceptions import HttpResponseError

MIB = 1 << 20
TIB = 1 << 40
MOMENT = datetime(2020, 1, 2, 3, 4, 5, 678000, timezone.utc)
NEW_FILE = {"x-ms-type": "file", "x-ms-content-length": "0"}


@contextlib.contextmanager
def refused(status, code=None):
    """Expects that error. The code is left out where Microsoft's reference names none."""
    with pytest.raises(HttpResponseError) as caught:
        yield
    reply = caught.value.response
    sent = reply.headers["x-ms-error-code"]
    assert (reply.status_code, sent) == (status, code or sent)


def put(share, path, content):
    file = share.get_file_client(path)
    file.upload_file(content)
    return file


def fill(share, *paths):
    """Makes a directory of each path that ends in `/`. A file holds its own path."""
    for path in paths:
        if path.endswith("/"):
            share.create_directory(path[:-1])
        else:
            put(share, path, path.encode())


def read(share, path):
    return share.get_file_client(path).download_file().readall()


def tree(share, directory=""):
    """Every path under `directory`, sorted, in the form that `fill` takes."""
    paths = []
    for entry in share.list_directories_and_files(directory.rstrip("/")):
        path = directory + entry.name
        paths += [f"{path}/", *tree(share, f"{path}/")] if entry.is_directory else [path]
    return sorted(paths)


def pages(listing):
    return [[entry.name for entry in page] for page in listing.by_page()]


def ranges(file, **window):
    return [(found.start, found.end) for found in file.list_ranges(**window)]


def snapshot_of(service, share, **options):
    """Takes a snapshot and returns a client for it."""
    return service.get_share_client(share.share_name, share.create_snapshot(**options))


def md5(content):
    return base64.b64encode(hashlib.md5(content).digest()).decode()
