"""`--seed` and `--ephemeral`."""

import os
import signal
import subprocess
import time

import oss2
import pytest
import sdks
from probes import LARGE, wait_until
from server import ANY_PORT

SEED = ("--seed", "seed")


def test_files_become_objects_in_a_bucket_that_is_made_for_them(start, write):
    files = {"a.txt": b"text", "deep/er/日志 1+%41.bin": LARGE, "empty": b""}
    for key, data in files.items():
        write(f"seed/demo/{key}", data)
    assert sdks.contents(start(*SEED).bucket("demo")) == files


def test_the_extension_gives_the_content_type(start, write):
    types = {
        "a.json": "application/json",
        "a.html": "text/html",
        "A.PNG": "image/png",
        "bare": "application/octet-stream",
    }
    for key in types:
        write(f"seed/demo/{key}", b"")
    demo = start(*SEED).bucket("demo")
    assert {key: demo.head_object(key).content_type for key in types} == types


def test_a_declared_bucket_keeps_its_kind(start, write):
    write("seed/lake/dir/file", b"")
    write("seed/history/file", b"")
    server = start(*SEED, "--bucket", "lake:hns,history:versioned")
    assert list(sdks.contents(server.bucket("lake"))) == ["dir/", "dir/file"]
    assert server.bucket("history").head_object("file").versionid not in (None, "null")


def test_the_ready_line_waits_for_a_long_seed(start, write):
    for index in range(1000):
        write(f"seed/demo/{index}", b"x")
    server = start(*SEED, "--ephemeral")
    assert server.bucket("demo").get_bucket_stat().object_count == 1000


def test_a_long_seed_shows_progress_and_can_be_stopped(write, tmp_path):
    write("seed/demo/sparse", b"")
    os.truncate(tmp_path / "seed/demo/sparse", 4 << 30)
    with subprocess.Popen(
        ["localoss", *ANY_PORT, *SEED, "--ephemeral"],
        cwd=tmp_path,
        env=os.environ | {"TMPDIR": str(tmp_path)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as server:
        try:
            wait_until(lambda: list(tmp_path.glob("*/blobs/*")))
            # A pause makes the seed a long one without filling the disk.
            server.send_signal(signal.SIGSTOP)
            time.sleep(1.1)
            server.send_signal(signal.SIGCONT)
            assert "seeding: 1 of 2 entries" in server.stderr.readline()
        finally:
            server.terminate()
        assert server.stdout.read() == ""
    assert server.returncode == 0
    assert os.listdir(tmp_path) == ["seed"]


def test_what_tools_leave_in_folders_is_not_loaded(start, write):
    for name in ("demo/.gitkeep", "demo/.DS_Store", ".git/HEAD", "README.md"):
        write(f"seed/{name}", b"")
    server = start(*SEED)
    assert sdks.bucket_names(server.control) == ["demo"]
    assert sdks.contents(server.bucket("demo")) == {}


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL], ids=lambda how: how.name)
def test_a_restart_loads_only_new_files_and_a_reset_loads_all(start, write, how):
    for key in ("changed", "deleted", "same"):
        write(f"seed/demo/{key}", b"seed")
    server = start(*SEED)
    server.bucket("demo").put_object("changed", b"user")
    server.bucket("demo").delete_object("deleted")
    server.bucket("demo").put_object("taken", b"user")
    server.stop(how)
    write("seed/demo/new", b"seed")
    write("seed/demo/taken", b"seed")

    server = start(*SEED)
    found = sdks.contents(server.bucket("demo"))
    assert found == {"changed": b"user", "new": b"seed", "same": b"seed", "taken": b"user"}
    server.control.reset()
    assert sdks.contents(server.bucket("demo")) == dict.fromkeys([*found, "deleted"], b"seed")


def test_a_restart_adds_no_versions(start, write):
    write("seed/history/a", b"")
    flags = (*SEED, "--bucket", "history:versioned")
    start(*flags).stop()
    assert len(start(*flags).bucket("history").list_object_versions().versions) == 1


def test_a_restart_does_not_refill_a_deleted_bucket(start, write):
    write("seed/demo/a", b"")
    server = start(*SEED)
    server.bucket("demo").delete_object("a")
    server.bucket("demo").delete_bucket()
    server.stop()
    with pytest.raises(oss2.exceptions.NoSuchBucket):
        start(*SEED).bucket("demo").get_object("a")


@pytest.mark.parametrize(
    ("file", "named"),
    [
        ("seed/Bad_Name/a", "seed/Bad_Name"),
        ("seed/demo/\\leading", "seed/demo/\\"),
        ("elsewhere/a", "seed"),
    ],
    ids=["bucket", "key", "no directory"],
)
def test_a_bad_name_stops_the_start_and_is_reported_with_its_path(start, write, file, named):
    write(file, b"")
    assert named in start(*SEED).refusal()


def test_a_seed_in_the_config_file_is_relative_to_that_file(start, write):
    write("conf/localoss.toml", 'seed = "files"')
    write("conf/files/demo/a", b"data")
    assert sdks.contents(start("--config", "conf/localoss.toml").bucket("demo")) == {"a": b"data"}


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGINT], ids=lambda how: how.name)
def test_an_ephemeral_server_leaves_nothing_behind(start, write, tmp_path, how):
    write("seed/demo/a", LARGE)
    (tmp_path / "tmp").mkdir()
    server = start(*SEED, "--ephemeral", TMPDIR=str(tmp_path / "tmp"))
    server.control.snapshot("saved")
    assert os.listdir(tmp_path / "tmp")
    assert server.stop(how) == 0
    assert os.listdir(tmp_path / "tmp") == []
    assert sorted(os.listdir(tmp_path)) == ["seed", "server.log", "tmp"]


def test_an_ephemeral_server_that_fails_to_start_leaves_nothing_behind(start, write, tmp_path):
    write("seed/Bad_Name/a", b"")
    (tmp_path / "tmp").mkdir()
    assert "Bad_Name" in start(*SEED, "--ephemeral", TMPDIR=str(tmp_path / "tmp")).refusal()
    assert os.listdir(tmp_path / "tmp") == []
