"""Archived objects, up to the start of a restore. Its end is a matter of the clock."""

import alibabacloud_oss_v2 as oss
import pytest
from support import at, connect_v2, fill, keys, read, refused

FROZEN = (403, "InvalidObjectState")


def archive(bucket, key, storage_class="Archive"):
    return bucket.put_object(key, key, headers={"x-oss-storage-class": storage_class})


@pytest.mark.parametrize("storage_class", ["Archive", "ColdArchive"])
def test_an_archived_object_is_described_but_not_read(bucket, name, storage_class):
    archive(bucket, "key", storage_class)
    bucket.put_symlink("key", "link")
    headers = bucket.head_object("key").headers
    assert (headers["x-oss-storage-class"], headers.get("x-oss-restore")) == (storage_class, None)
    for key in ("key", "link"):
        with refused(*FROZEN):
            read(bucket, key)
    with refused(*FROZEN):
        bucket.copy_object(name, "key", "copy")


def test_a_running_restore_is_reported_and_not_started_twice(bucket, name):
    archive(bucket, "key", "ColdArchive")
    order = oss.RestoreRequest(days=2, tier="Bulk")
    request = oss.RestoreObjectRequest(bucket=name, key="key", restore_request=order)
    assert connect_v2().restore_object(request).status_code == 202
    assert bucket.head_object("key").headers["x-oss-restore"] == 'ongoing-request="true"'
    with refused(409, "RestoreAlreadyInProgress"):
        bucket.restore_object("key")
    with refused(*FROZEN):
        read(bucket, "key")


def test_a_restore_belongs_to_one_version(versioned):
    old = archive(versioned, "key").versionid
    archive(versioned, "key")
    assert versioned.restore_object("key", params=at(old)).versionid == old
    assert "x-oss-restore" in versioned.head_object("key", params=at(old)).headers
    assert "x-oss-restore" not in versioned.head_object("key").headers


def test_only_an_archived_object_is_restored(bucket):
    with refused(404, "NoSuchKey"):
        bucket.restore_object("key")
    fill(bucket, "key")
    with refused(400, "OperationNotSupported"):
        bucket.restore_object("key")


def test_a_hierarchical_bucket_archives_nothing(tree):
    with refused(400, "OperationNotSupported"):
        archive(tree, "key")
    assert keys(tree) == []
