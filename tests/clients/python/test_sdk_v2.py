"""The alibabacloud-oss-v2 SDK, whose requests and parsers share nothing with oss2's."""

import alibabacloud_oss_v2 as oss
import pytest
from support import AWKWARD_KEYS, ROOT, connect_v2, fetch, fill, history, keys


@pytest.fixture(params=["v1", "v4"])
def client(request):
    return connect_v2(signature_version=request.param)


def delete_batch(client, name, entries, **options):
    objects = [oss.DeleteObject(key=key, version_id=version) for key, version in entries]
    request = oss.DeleteMultipleObjectsRequest(bucket=name, objects=objects, **options)
    return client.delete_multiple_objects(request)


def test_a_bucket_is_created_described_and_deleted(client, name):
    client.put_bucket(oss.PutBucketRequest(bucket=name, acl="public-read"))
    info = client.get_bucket_info(oss.GetBucketInfoRequest(bucket=name)).bucket_info
    assert (info.name, info.location, info.acl) == (name, "oss-cn-hangzhou", "public-read")
    assert client.delete_bucket(oss.DeleteBucketRequest(bucket=name)).status_code == 204
    assert not client.is_bucket_exist(name)


@pytest.mark.parametrize("key", AWKWARD_KEYS)
def test_an_object_is_stored_read_and_deleted(client, bucket, name, key):
    where = {"bucket": name, "key": key}
    client.put_object(oss.PutObjectRequest(**where, body=iter([b"12345", b"6789"])))
    result = client.get_object(oss.GetObjectRequest(**where, range_header="bytes=3-5"))
    assert (result.body.read(), result.hash_crc64) == (b"456", "11051210869376104954")
    assert keys(bucket) == [key]
    assert client.delete_object(oss.DeleteObjectRequest(**where)).status_code == 204
    assert not client.is_object_exist(**where)


def test_a_presigned_url_reads_the_object(client, bucket, name):
    fill(bucket, "中文 +/%7B")
    url = client.presign(oss.GetObjectRequest(bucket=name, key="中文 +/%7B")).url
    assert fetch(url).content == "中文 +/%7B".encode()


def test_a_batch_deletes_control_characters_exactly_as_written(client, bucket, name):
    names = [*AWKWARD_KEYS, " ", "\x01", "\tx\r\n", "".join(map(chr, range(1, 32)))]
    fill(bucket, "&#01;", *names)
    result = delete_batch(client, name, [(key, None) for key in names])
    assert sorted(entry.key for entry in result.deleted_objects) == sorted(names)
    assert keys(bucket) == ["&#01;"]


def test_a_quiet_batch_reports_nothing(client, bucket, name):
    fill(bucket, "a", "b")
    result = delete_batch(client, name, [("a", None)], quiet=True)
    assert (result.status_code, result.deleted_objects) == (200, None)
    assert keys(bucket) == ["b"]


def test_deleting_each_listed_page_skips_nothing(client, bucket, name):
    fill(bucket, *AWKWARD_KEYS)
    request = oss.ListObjectsV2Request(bucket=name, max_keys=3)
    counts = []
    for page in client.list_objects_v2_paginator().iter_page(request):
        counts.append(page.key_count)
        delete_batch(client, name, [(entry.key, None) for entry in page.contents])
    assert counts == [3, 3, 2]
    assert keys(bucket) == []


def test_listed_versions_and_markers_can_be_purged(client, versioned, name):
    fill(versioned, "key")
    deleted = client.delete_object(oss.DeleteObjectRequest(bucket=name, key="key"))
    assert deleted.delete_marker is True
    page = client.list_object_versions(oss.ListObjectVersionsRequest(bucket=name))
    (version,), (marker,) = page.version, page.delete_marker
    assert (version.is_latest, marker.is_latest) == (False, True)
    assert marker.version_id == deleted.version_id
    delete_batch(client, name, [("key", version.version_id), ("key", marker.version_id)])
    assert history(versioned) == ([], [])


def test_an_error_reaches_the_caller_with_its_code(bucket, name):
    client = connect_v2(keys=(ROOT[0], "wrong"))
    with pytest.raises(oss.exceptions.OperationError) as caught:
        client.head_object(oss.HeadObjectRequest(bucket=name, key="key"))
    error = caught.value.unwrap()
    assert (error.status_code, error.code) == (403, "SignatureDoesNotMatch")
