"""DeleteObject in each versioning state."""

import pytest
from support import (
    at,
    connect,
    create_directory,
    fill,
    history,
    keys,
    read,
    refused,
    send,
    set_versioning,
)


def outcome(result):
    return result.status, result.headers.get("x-oss-delete-marker"), result.versionid


def test_deleting_answers_204_whether_or_not_the_key_exists(bucket):
    fill(bucket, "doomed", "spared")
    assert outcome(bucket.delete_object("doomed")) == (204, None, None)
    assert outcome(bucket.delete_object("doomed")) == (204, None, None)
    assert keys(bucket) == ["spared"]


def test_deleting_in_a_missing_bucket_is_no_such_bucket(name):
    with refused(404, "NoSuchBucket"):
        connect(name).delete_object("key")


@pytest.mark.parametrize(("doomed", "spared"), [("folder", "folder/"), ("folder/", "folder")])
def test_a_trailing_slash_makes_another_key(bucket, doomed, spared):
    fill(bucket, doomed, spared, "folder/child")
    bucket.delete_object(doomed)
    assert keys(bucket) == [spared, "folder/child"]
    assert read(bucket, spared) == spared.encode()


def test_deleting_a_symlink_leaves_its_target(bucket):
    fill(bucket, "target")
    bucket.put_symlink("target", "link")
    bucket.delete_object("link")
    assert keys(bucket) == ["target"]


def test_an_unbuilt_delete_removes_neither_key_nor_bucket(bucket):
    with refused(400, "NotImplemented"):
        send(bucket, "DELETE", params={"resourcePoolBuckets": ""})
    fill(bucket, "key")
    with refused(400, "NotImplemented"):
        bucket.delete_live_channel("key")
    assert keys(bucket) == ["key"]


def test_enabled_versioning_hides_the_data_under_a_marker(versioned):
    version = versioned.put_object("key", "data").versionid
    status, is_marker, marker = outcome(versioned.delete_object("key"))
    assert (status, is_marker) == (204, "true")
    assert history(versioned) == ([version], [marker])
    assert keys(versioned) == []
    assert read(versioned, "key", params=at(version)) == b"data"


def test_each_delete_stacks_a_marker_even_on_a_key_that_never_existed(versioned):
    older, newer = (versioned.delete_object("key").versionid for _ in range(2))
    assert older != newer
    assert history(versioned) == ([], [newer, older])


def test_deleting_a_marker_restores_the_previous_version(versioned):
    versioned.put_object("key", "data")
    marker = versioned.delete_object("key").versionid
    assert outcome(versioned.delete_object("key", at(marker))) == (204, "true", marker)
    assert read(versioned, "key") == b"data"


@pytest.mark.parametrize(("doomed", "current"), [("old", b"new"), ("new", b"old")])
def test_deleting_by_id_removes_that_version_for_good(versioned, doomed, current):
    ids = {body: versioned.put_object("key", body).versionid for body in ("old", "new")}
    assert outcome(versioned.delete_object("key", at(ids[doomed]))) == (204, None, ids[doomed])
    assert read(versioned, "key") == current
    with refused(404, "NoSuchVersion"):
        versioned.get_object("key", params=at(ids[doomed]))


def test_an_id_that_matches_nothing_changes_nothing(versioned):
    version = versioned.put_object("key", "data").versionid
    assert versioned.delete_object("another", at(version)).status == 204
    assert history(versioned) == ([version], [])


@pytest.mark.parametrize("version", ["", "234"])
def test_a_malformed_version_id_is_an_invalid_argument(versioned, version):
    fill(versioned, "key")
    with refused(400, "InvalidArgument"):
        versioned.delete_object("key", at(version))
    assert keys(versioned) == ["key"]


def test_null_names_the_version_from_before_versioning(bucket):
    bucket.put_object("key", "before")
    set_versioning(bucket, "Enabled")
    later = bucket.put_object("key", "after").versionid
    assert outcome(bucket.delete_object("key", at("null"))) == (204, None, "null")
    assert history(bucket) == ([later], [])


def test_null_deletes_the_object_of_a_never_versioned_bucket(bucket):
    fill(bucket, "key")
    bucket.delete_object("key", at("null"))
    assert keys(bucket) == []


def test_deleting_twice_while_suspended_leaves_one_null_marker(versioned):
    kept = versioned.put_object("key", "kept").versionid
    set_versioning(versioned, "Suspended")
    versioned.put_object("key", "destroyed")
    for _ in range(2):
        assert outcome(versioned.delete_object("key")) == (204, "true", "null")
        assert history(versioned) == ([kept], ["null"])
    assert outcome(versioned.delete_object("key", at("null"))) == (204, "true", "null")
    assert read(versioned, "key") == b"kept"


def test_deleting_a_file_of_a_tree_keeps_its_directory(tree):
    fill(tree, "dir/file")
    assert outcome(tree.delete_object("dir/file")) == (204, None, None)
    assert keys(tree) == ["dir/"]


def test_delete_object_refuses_a_directory(tree):
    create_directory(tree, "dir")
    with refused(409, "FileAlreadyExists"):
        tree.delete_object("dir")
    assert keys(tree) == ["dir/"]
