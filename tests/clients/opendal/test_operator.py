"""OpenDAL's `oss` service. Every test runs with virtual hosts and in path style."""

import asyncio
import random

import oss2
import pytest
import requests
from opendal.exceptions import ConditionNotMatch, NotFound, PermissionDenied
from oss2.models import BucketVersioningConfig

PART = 100 * 1024
ODD_KEYS = ["%7B", "+.pdf", "a&lt;a", "a?b#c", "three   spaces", "äöü", "中文.txt"]


def fill(op, *paths):
    """Stores each path with its own name as content."""
    for path in paths:
        op.write(path, path.encode())


def paths(entries):
    return sorted(entry.path for entry in entries)


def keys(bucket):
    return [entry.key for entry in oss2.ObjectIterator(bucket)]


def test_stat_describes_what_was_written(op):
    op.write("a", b"123456789", content_type="text/csv", user_metadata={"colour": "green"})

    stat = op.stat("a")
    assert (stat.content_length, stat.content_type) == (9, "text/csv")
    assert stat.etag == '"25F9E794323B453885F5181F1B624D0B"'
    assert stat.user_metadata == {"colour": "green"}
    with pytest.raises(NotFound):
        op.stat("absent")


def test_reads_honour_ranges_and_conditions(op):
    op.write("digits", b"0123456789")

    assert op.read("digits", offset=2, size=3) == b"234"
    assert op.read("digits", offset=7) == b"789"
    with pytest.raises(ConditionNotMatch):
        op.read("digits", if_match='"other"')


def test_a_write_may_refuse_to_overwrite(op):
    op.write("a", b"first", if_not_exists=True)
    with pytest.raises(ConditionNotMatch):
        op.write("a", b"second", if_not_exists=True)
    assert op.read("a") == b"first"


def test_a_file_written_in_chunks_is_a_multipart_object(op):
    data = random.Random(0).randbytes(3 * PART)
    with op.open("large", "wb", chunk=PART, concurrent=2) as file:
        for start in range(0, len(data), PART):
            file.write(data[start : start + PART])

    assert op.stat("large").etag.endswith('-3"')
    assert op.read("large") == data
    assert op.read("large", offset=PART - 5, size=10) == data[PART - 5 : PART + 5]


def test_appends_grow_one_object(op, bucket):
    op.write("log", b"one", append=True)
    op.write("log", b"two", append=True)

    assert op.read("log") == b"onetwo"
    assert bucket.head_object("log").object_type == "Appendable"


def test_listings_page_through_files_and_directories(op):
    fill(op, "data/a", "data/b +", "data/sub/c", "data/z", "other")
    op.create_dir("data/empty/")

    children = ["data/a", "data/b +", "data/empty/", "data/sub/", "data/z"]
    assert paths(op.list("data/", limit=2)) == children
    later = op.list("data/", limit=1, recursive=True, start_after="data/empty/")
    assert paths(later) == ["data/sub/c", "data/z"]


def test_odd_keys_are_listed_copied_and_deleted(op, bucket):
    fill(op, *ODD_KEYS)
    assert paths(op.list("/")) == keys(bucket) == ODD_KEYS

    for key in ODD_KEYS:
        op.copy(key, "copy")
        op.delete(key)
        assert op.read("copy") == key.encode()
    op.delete("absent")
    assert keys(bucket) == ["copy"]


def test_remove_all_deletes_a_tree_in_batches_and_spares_its_neighbours(op, bucket):
    many = (f"logs/deep/{number}" for number in range(1001))
    fill(op, "logs-kept", *many, *(f"logs/{key}" for key in ODD_KEYS))

    op.remove_all("logs/")
    assert keys(bucket) == ["logs-kept"]


def test_deleting_a_version_uncovers_the_one_before(op, bucket):
    bucket.put_bucket_versioning(BucketVersioningConfig("Enabled"))
    op.write("a", b"old")
    op.write("a", b"new")
    assert paths(op.list("/", versions=True)) == ["a", "a"]

    op.delete("a", version=op.stat("a").version)
    assert op.read("a") == b"old"


def test_presigned_requests_write_describe_and_read(op):
    async def presign(signer, key):
        write = await signer.presign_write(key, 600, content_type="text/plain")
        return write, await signer.presign_stat(key, 600), await signer.presign_read(key, 600)

    def send(signed, body=None):
        reply = requests.request(
            signed.method, signed.url, headers=signed.headers, data=body, timeout=30
        )
        assert reply.status_code == 200, reply.text
        return reply

    write, stat, read = asyncio.run(presign(op.to_async_operator(), "a +中"))
    send(write, b"hello")
    assert send(stat).headers["Content-Type"] == "text/plain"
    assert send(read).content == b"hello"


def test_a_wrong_secret_deletes_nothing(op, connect):
    fill(op, "kept")
    with pytest.raises(PermissionDenied):
        connect(secret="wrong").delete("kept")
    assert op.exists("kept")
