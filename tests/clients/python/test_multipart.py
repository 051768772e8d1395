"""Multipart uploads where the vendor's suite does not go: refusals, versions and directories."""

import hashlib
import io
import random

import alibabacloud_oss_v2 as oss
import oss2
import pytest
from oss2.models import PartInfo
from support import (
    at,
    connect_v2,
    create_directory,
    delete_directory,
    fill,
    history,
    keys,
    read,
    refused,
    set_versioning,
    upload_in_parts,
)

PART = random.Random(0).randbytes(100 * 1024)


def md5(data):
    return hashlib.md5(data).hexdigest().upper()


def test_the_parts_become_one_object(bucket):
    upload_in_parts(bucket, "key", PART, b"tail")
    head = bucket.head_object("key")
    etag = md5((md5(PART) + md5(b"tail")).encode()) + "-2"
    assert (head.object_type, head.etag) == ("Multipart", etag)
    assert read(bucket, "key") == PART + b"tail"
    assert read(bucket, "key", byte_range=(len(PART) - 2, len(PART) + 1)) == PART[-2:] + b"ta"


def test_a_refused_completion_can_be_put_right(bucket):
    upload = bucket.init_multipart_upload("key").upload_id

    def part(number, body):
        return PartInfo(number, bucket.upload_part("key", upload, number, body).etag)

    short, last = part(1, PART[1:]), part(7, b"tail")
    with refused(400, "EntityTooSmall"):
        bucket.complete_multipart_upload("key", upload, [short, last])
    first = part(1, PART)
    part(3, b"left out")
    for parts in ([short, last], [first, PartInfo(2, last.etag)]):
        with refused(400, "InvalidPart"):
            bucket.complete_multipart_upload("key", upload, parts)
    assert keys(bucket) == []
    bucket.complete_multipart_upload("key", upload, [first, last])
    assert read(bucket, "key") == PART + b"tail"
    with refused(404, "NoSuchUpload"):
        bucket.abort_multipart_upload("key", upload)


def test_an_unfinished_upload_holds_its_bucket_until_aborted(bucket):
    upload = bucket.init_multipart_upload("key").upload_id
    for number in (0, 10001):
        with refused(400, "InvalidArgument"):
            bucket.upload_part("key", upload, number, b"data")
    with refused(404, "NoSuchUpload"):
        bucket.upload_part("another key", upload, 1, b"data")
    with refused(409, "BucketNotEmpty"):
        bucket.delete_bucket()
    assert bucket.abort_multipart_upload("key", upload).status == 204
    with refused(404, "NoSuchUpload"):
        bucket.upload_part("key", upload, 1, b"data")


def test_parts_are_listed_a_page_at_a_time(bucket):
    upload = bucket.init_multipart_upload("key").upload_id
    for number in (10000, 2, 10):
        bucket.upload_part("key", upload, number, str(number))
    listed = oss2.PartIterator(bucket, "key", upload, max_parts=2)
    assert [(part.part_number, part.size) for part in listed] == [(2, 1), (10, 2), (10000, 5)]
    bucket.abort_multipart_upload("key", upload)


def test_each_completion_adds_a_version(versioned):
    old, new = (upload_in_parts(versioned, "key", body).versionid for body in ("old", "new"))
    assert history(versioned) == ([new, old], [])
    assert read(versioned, "key", params=at(old)) == b"old"


def test_a_completion_replaces_the_null_version_while_suspended(versioned):
    kept = versioned.put_object("key", "kept").versionid
    set_versioning(versioned, "Suspended")
    fill(versioned, "key")
    assert upload_in_parts(versioned, "key", "new").versionid == "null"
    assert (history(versioned), read(versioned, "key")) == ((["null", kept], []), b"new")


def test_a_copied_part_outlives_the_version_it_came_from(versioned, name):
    old = upload_in_parts(versioned, "source", PART, b"tail").versionid
    fill(versioned, "source")
    upload = versioned.init_multipart_upload("key").upload_id
    span = (len(PART) - 2, len(PART) + 1)
    part = versioned.upload_part_copy(name, "source", span, "key", upload, 1, params=at(old))
    assert part.headers["x-oss-copy-source-version-id"] == old
    versioned.delete_object("source", params=at(old))
    versioned.complete_multipart_upload("key", upload, [PartInfo(1, part.etag)])
    assert read(versioned, "key") == PART[-2:] + b"ta"


def test_a_completion_makes_the_parent_directories(tree):
    upload_in_parts(tree, "a/b/file", PART, b"tail")
    assert keys(tree) == ["a/", "a/b/", "a/b/file"]
    assert delete_directory(tree, "a", recursive=True)["DeleteNumber"] == "3"


def test_an_upload_cannot_replace_a_directory(tree):
    upload = tree.init_multipart_upload("name").upload_id
    part = PartInfo(1, tree.upload_part("name", upload, 1, b"data").etag)
    create_directory(tree, "name")
    with refused(409, "FileAlreadyExists"):
        tree.complete_multipart_upload("name", upload, [part])
    with refused(409, "FileAlreadyExists"):
        tree.init_multipart_upload("name")
    tree.abort_multipart_upload("name", upload)


def test_forbid_overwrite_is_checked_at_completion(bucket):
    fill(bucket, "key")
    with refused(409, "FileAlreadyExists"):
        upload_in_parts(bucket, "key", "new", headers={"x-oss-forbid-overwrite": "true"})
    assert read(bucket, "key") == b"key"
    [upload] = oss2.MultipartUploadIterator(bucket)
    bucket.abort_multipart_upload("key", upload.upload_id)


@pytest.mark.parametrize("kind", ["versioned", "tree"])
def test_the_v2_transfer_managers_upload_and_copy_in_parts(request, kind):
    bucket, client = request.getfixturevalue(kind), connect_v2()
    name, data, size = bucket.bucket_name, PART * 3 + b"tail", len(PART)
    put = oss.PutObjectRequest(bucket=name, key="dir/中 +")
    client.uploader(part_size=size).upload_from(put, io.BytesIO(data))
    copy = oss.CopyObjectRequest(bucket=name, key="copy", source_bucket=name, source_key=put.key)
    copier = client.copier(part_size=size, multipart_copy_threshold=size, disable_shallow_copy=True)
    copier.copy(copy)
    for key in (put.key, copy.key):
        assert (bucket.head_object(key).etag[-2:], read(bucket, key)) == ("-4", data)
