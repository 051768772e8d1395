"""What outlives the process, and what the disk gets back."""

import random
import signal

import pytest
from server import ANY_PORT
from support import (
    at,
    connect,
    delete_directory,
    eventually,
    fill,
    history,
    keys,
    read,
    refused,
)

LARGE = random.Random(0).randbytes(8_000_000)
BUCKETS = ("--bucket", "flat", "--bucket", "past:versioned", "--bucket", "tree:hns")


def buckets(server):
    return [connect(name, server.endpoint) for name in ("flat", "past", "tree")]


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL], ids=["stopped", "killed"])
def test_acknowledged_changes_survive_a_restart(start, how):
    server = start(*ANY_PORT, *BUCKETS)
    flat, past, tree = buckets(server)
    flat.put_object("large", LARGE)
    fill(flat, "small", "single", "batch")
    flat.delete_object("single")
    flat.batch_delete_objects(["batch"])
    flat.init_bucket_worm(1)
    version = past.put_object("key", "data").versionid
    marker = past.delete_object("key").versionid
    fill(tree, "gone/file", "kept/file")
    delete_directory(tree, "gone", recursive=True)
    server.stop(how)

    flat, past, tree = buckets(start(*ANY_PORT))
    assert {key: read(flat, key) for key in keys(flat)} == {"large": LARGE, "small": b"small"}
    with refused(409, "FileImmutable"):
        flat.delete_object("small")
    newest = past.put_object("key", "later").versionid
    assert history(past) == ([newest, version], [marker])
    assert read(past, "key", params=at(version)) == b"data"
    fill(tree, "made/later")
    assert keys(tree) == ["kept/", "kept/file", "made/", "made/later"]


def holds_large_file(directory):
    try:
        return any(path.stat().st_size == len(LARGE) for path in directory.rglob("*"))
    except FileNotFoundError:  # The collector is at work; look again.
        return True


def test_a_deleted_body_leaves_the_disk_once_its_download_ends(start, tmp_path):
    flat, _, _ = buckets(start(*ANY_PORT, *BUCKETS))
    flat.put_object("large", LARGE)
    assert holds_large_file(tmp_path)
    download = flat.get_object("large")
    flat.delete_object("large")
    assert download.read() == LARGE
    assert eventually(lambda: not holds_large_file(tmp_path))


def test_an_ephemeral_server_leaves_nothing_behind(start, tmp_path):
    server = start(*ANY_PORT, *BUCKETS, "--ephemeral", TMPDIR=str(tmp_path))
    buckets(server)[0].put_object("large", LARGE)
    assert holds_large_file(tmp_path)
    server.stop()
    assert [path.name for path in tmp_path.iterdir()] == ["server.log"]
