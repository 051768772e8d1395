"""CopyObject and AppendObject, above all on versioned and hierarchical buckets."""

import alibabacloud_oss_v2 as oss
import pytest
from support import (
    anonymously,
    as_user,
    at,
    connect_v2,
    create_directory,
    fill,
    history,
    keys,
    read,
    refused,
)


def test_copying_an_old_version_onto_its_key_brings_it_back(versioned, name):
    old = versioned.put_object("key", "old", headers={"x-oss-meta-age": "old"}).versionid
    marker = versioned.delete_object("key").versionid
    with refused(404, "NoSuchKey"):
        versioned.copy_object(name, "key", "copy")
    copy = versioned.copy_object(name, "key", "key", params=at(old))
    assert copy.headers["x-oss-copy-source-version-id"] == old
    assert history(versioned) == ([copy.versionid, old], [marker])
    versioned.delete_object("key", params=at(old))
    result = versioned.get_object("key")
    assert (result.read(), result.headers["x-oss-meta-age"]) == (b"old", "old")


@pytest.mark.parametrize(("condition", "status"), [("match", 412), ("none-match", 304)])
def test_a_failed_condition_copies_nothing(bucket, name, condition, status):
    etag = bucket.put_object("source", "data").etag
    headers = {f"x-oss-copy-source-if-{condition}": etag if status == 304 else "0" * 32}
    with refused(status, "PreconditionFailed" if status == 412 else ""):
        bucket.copy_object(name, "source", "copy", headers)
    assert keys(bucket) == ["source"]


def test_a_copy_needs_the_right_to_read_its_source(bucket, name):
    bucket.put_object("secret", "data", headers={"x-oss-object-acl": "private"})
    bucket.put_bucket_acl("public-read-write")
    for caller in (anonymously(bucket), as_user(bucket, "nobody")):
        with refused(403, "AccessDenied"):
            caller.copy_object(name, "secret", "copy")
    assert keys(bucket) == ["secret"]


def test_a_copy_into_a_hierarchy_makes_parents_and_outlives_its_source(bucket, name, tree):
    fill(bucket, "source")
    tree.copy_object(name, "source", "a/b/copy")
    bucket.delete_object("source")
    assert (keys(tree), read(tree, "a/b/copy")) == (["a/", "a/b/", "a/b/copy"], b"source")


@pytest.mark.parametrize("ends", [("dir", "copy"), ("file", "dir"), ("file", "file/below")])
def test_a_copy_neither_takes_nor_replaces_a_directory(tree, ends):
    create_directory(tree, "dir")
    fill(tree, "file")
    with refused(409, "FileAlreadyExists"):
        tree.copy_object(tree.bucket_name, *ends)
    assert keys(tree) == ["dir/", "file"]


def test_a_copy_does_not_grow_with_its_source(bucket, name):
    bucket.append_object("log", 0, "one")
    bucket.copy_object(name, "log", "copy")
    bucket.append_object("log", 3, "two")
    assert (read(bucket, "log"), read(bucket, "copy")) == (b"onetwo", b"one")


def test_appends_grow_the_current_version_in_place(versioned):
    first = versioned.append_object("log", 0, "one", init_crc=0)
    second = versioned.append_object("log", 3, "two", init_crc=first.crc)
    assert (second.versionid, second.next_position) == (first.versionid, 6)
    assert history(versioned) == ([first.versionid], [])
    fill(versioned, "log")
    with refused(409, "ObjectNotAppendable"):
        versioned.append_object("log", 3, "three")
    assert read(versioned, "log", params=at(first.versionid)) == b"onetwo"


def test_a_new_appendable_object_starts_at_zero(bucket):
    with refused(409, "PositionNotEqualToLength") as caught:
        bucket.append_object("log", 5, "data")
    assert (caught.value.next_position, keys(bucket)) == (0, [])


def test_a_hierarchical_bucket_refuses_appends(tree):
    with refused(400, "OperationNotSupported"):
        tree.append_object("dir/log", 0, "data")
    assert keys(tree) == []


def test_the_v2_append_file_resumes_where_the_object_ends(bucket, name):
    client = connect_v2()
    for line in (b"one\n", b"two\n"):
        with client.append_file(name, "log") as log:
            log.write(line)
    head = client.head_object(oss.HeadObjectRequest(bucket=name, key="log"))
    assert (head.object_type, int(head.next_append_position)) == ("Appendable", 8)
    assert read(bucket, "log") == b"one\ntwo\n"
