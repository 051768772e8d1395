"""Creating, describing, listing and deleting buckets."""

import re

import oss2
import pytest
from support import ENDPOINT, HNS, ROOT, connect, fill, refused, send, set_versioning, xml_of


def test_a_new_bucket_is_private_unversioned_and_in_hangzhou(bucket):
    info = bucket.get_bucket_info()
    assert (info.name, info.storage_class) == (bucket.bucket_name, "Standard")
    assert re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.000Z", info.creation_date)
    assert info.location == bucket.get_bucket_location().location == "oss-cn-hangzhou"
    assert info.acl.grant == bucket.get_bucket_acl().acl == "private"
    assert info.versioning_status is None
    assert bucket.get_bucket_versioning().status is None


def test_creating_a_bucket_again_changes_the_acl_only_when_it_is_sent(bucket):
    bucket.put_bucket_acl("public-read")
    assert bucket.create_bucket().status == 200
    assert bucket.get_bucket_acl().acl == "public-read"
    bucket.create_bucket("public-read-write")
    assert bucket.get_bucket_acl().acl == "public-read-write"


def test_an_unknown_acl_is_an_invalid_argument(bucket):
    with refused(400, "InvalidArgument"):
        bucket.put_bucket_acl("everyone")


def test_a_flat_bucket_cannot_become_a_tree(bucket):
    with refused(409, "BucketAlreadyExists"):
        bucket.create_bucket(headers=HNS)


def test_a_tree_says_so_and_has_no_versioning(tree):
    info = xml_of(send(tree, "GET", params={"bucketInfo": ""}))
    assert info.findtext("Bucket/HierarchicalNamespace") == "Enabled"
    with refused(400, "OperationNotSupported"):
        set_versioning(tree, "Enabled")


@pytest.mark.parametrize("illegal", ["ab", "Upper", "-edge", "a" * 64])
def test_an_illegal_bucket_name_is_refused(name, illegal):
    client = connect(name, is_path_style=True)
    client.bucket_name = illegal  # The constructor would refuse it before the server could.
    with refused(400, "InvalidBucketName"):
        client.create_bucket()


def test_a_deleted_bucket_is_gone(name):
    client = connect(name)
    client.create_bucket()
    assert client.delete_bucket().status == 204
    with refused(404, "NoSuchBucket"):
        client.get_bucket_info()


def test_an_object_or_its_history_keeps_a_bucket_from_deletion(versioned):
    fill(versioned, "key")
    with refused(409, "BucketNotEmpty"):
        versioned.delete_bucket()
    versioned.delete_object("key")
    with refused(409, "BucketNotEmpty"):
        versioned.delete_bucket()


def test_buckets_are_listed_by_prefix_and_in_pages(name, bucket, tree):
    service = oss2.Service(oss2.Auth(*ROOT), ENDPOINT)
    first = service.list_buckets(name, max_keys=1)
    second = service.list_buckets(name, first.next_marker)
    assert [entry.name for entry in first.buckets] == [bucket.bucket_name]
    assert [entry.name for entry in second.buckets] == [tree.bucket_name]
    assert (first.is_truncated, second.is_truncated) == (True, False)
