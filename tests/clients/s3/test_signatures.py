"""Signatures in headers and presigned URLs, and what they must cover."""

import socket
from datetime import datetime, timedelta, timezone

import pytest
from clients import DENIED, ENDPOINT, FORGED, ODD_KEYS, ROOT, error_of, fetch, refused
from wire import Signed, sha256


@pytest.fixture(params=[None, "s3v4"], ids=["default-v2", "v4"])
def presigner(request, bucket):
    return bucket.using(signature_version=request.param)


@pytest.mark.parametrize("version", [None, "s3"], ids=["default-v4", "v2"])
def test_header_signatures_cover_odd_keys_and_values(bucket, version):
    client = bucket.using(signature_version=version)
    for key in ODD_KEYS:
        client.put_object(Key=key, Body=key.encode(), Metadata={"note": "two  spaces"})
        assert client.read(key, ResponseContentType="a/b; c=d") == key.encode()
    assert client.keys(Prefix="a ") == ["a b"]
    with refused(*FORGED):
        bucket.using(keys=(ROOT[0], "wrong"), signature_version=version).keys()
    with refused(403, "InvalidAccessKeyId"):
        bucket.using(keys=("stranger", "wrong"), signature_version=version).keys()


@pytest.mark.parametrize("version", ["s3v4", "s3"])
def test_virtual_hosts_work(bucket, version, monkeypatch):
    resolve = socket.getaddrinfo
    monkeypatch.setattr(socket, "getaddrinfo", lambda _, *rest: resolve("127.0.0.1", *rest))
    hosted = bucket.using(
        endpoint=ENDPOINT.replace("127.0.0.1", "localhost"),
        signature_version=version,
        s3={"addressing_style": "virtual"},
    )
    hosted.fill("a/b")
    url = hosted.presign("get_object", "a/b")
    assert url.startswith(f"http://{bucket.name}.localhost:")
    assert (hosted.keys(), fetch(url).content) == (["a/b"], b"a/b")


def test_any_region_is_accepted_until_one_is_set(bucket, start):
    assert bucket.using(region="eu-west-3").keys() == []
    own, _ = start("--region", "cn-beijing")
    for region in ("cn-beijing", "oss-cn-beijing"):
        assert own.using(region=region).keys() == []
    assert error_of(Signed("GET", own.url).send()) == (400, "AuthorizationHeaderMalformed")


def test_presigned_urls_put_get_and_delete(presigner):
    for key in ODD_KEYS:
        assert fetch(presigner.presign("put_object", key), "PUT", data=b"data").status_code == 200
        got = fetch(presigner.presign("get_object", key, ResponseContentDisposition="inline; a=b"))
        assert (got.content, got.headers["Content-Disposition"]) == (b"data", "inline; a=b")
        assert fetch(presigner.presign("delete_object", key), "DELETE").status_code == 204
    assert presigner.keys() == []


def test_a_presigned_url_allows_only_what_was_signed(presigner):
    presigner.fill("mine", "other")
    url = presigner.presign("get_object", "mine")
    assert error_of(fetch(url.replace("/mine?", "/other?"))) == FORGED
    assert error_of(fetch(url, "DELETE")) == FORGED
    assert error_of(fetch(f"{url}&acl")) == FORGED
    upload = presigner.presign("put_object", "mine")
    assert fetch(upload, "PUT", headers={"x-amz-acl": "public-read"}).status_code == 403
    assert presigner.read("mine") == b"mine"


def test_oss_names_cannot_be_slipped_past_an_s3_signature(presigner):
    url, public = presigner.presign("put_object", "key"), {"x-oss-object-acl": "public-read"}
    presigner.fill("key")
    for extra in (
        {"headers": public},
        {"params": public},
        {"params": {"x-amz-acl": "public-read"}},
    ):
        fetch(url, "PUT", data=b"data", **extra)
        assert error_of(fetch(f"{presigner.url}/key")) == DENIED


@pytest.fixture
def an_hour_ago(monkeypatch):
    """Sets back the clock by which botocore makes V4 signatures."""
    past = datetime.now(timezone.utc) - timedelta(hours=1)
    monkeypatch.setattr("botocore.auth.get_current_datetime", lambda: past)


def test_old_signatures_are_refused(bucket, an_hour_ago):
    v4 = bucket.using(signature_version="s3v4")
    assert error_of(fetch(bucket.presign("get_object", "key", -60))) == DENIED
    assert error_of(fetch(v4.presign("get_object", "key", 60))) == DENIED
    assert error_of(fetch(v4.presign("get_object", "key", 7200))) == (404, "NoSuchKey")
    assert error_of(Signed("GET", bucket.url).send()) == (403, "RequestTimeTooSkewed")


def test_a_v4_url_lasts_a_week_at_most(bucket):
    url = bucket.using(signature_version="s3v4").presign("get_object", "key", 7 * 86400 + 1)
    assert error_of(fetch(url)) == (400, "AuthorizationQueryParametersError")


def test_the_payload_hash_is_verified(bucket):
    request = Signed("PUT", f"{bucket.url}/key", sha256(b"signed"))
    assert error_of(request.send(b"forged")) == (400, "XAmzContentSHA256Mismatch")
    assert error_of(request.send(b"")) == (400, "XAmzContentSHA256Mismatch")
    assert bucket.keys() == []
    assert request.send(b"signed").status_code == 200


def test_the_payload_hash_of_an_xml_body_is_verified(bucket):
    body = b"<VersioningConfiguration><Status>Enabled</Status></VersioningConfiguration>"
    request = Signed("PUT", f"{bucket.url}?versioning", sha256(b"other"))
    assert error_of(request.send(body)) == (400, "XAmzContentSHA256Mismatch")
    assert "Status" not in bucket.get_bucket_versioning()


def test_an_unsigned_amz_header_is_refused_and_named(bucket):
    request = Signed("PUT", f"{bucket.url}/key")
    request.headers["x-amz-meta-late"] = "added"
    response = request.send(b"data")
    assert error_of(response) == DENIED
    assert "x-amz-meta-late" in response.text
    assert bucket.keys() == []


def test_a_host_other_than_the_signed_one_is_explained(bucket):
    mapped = {"Host": "localhost:19080"}
    request = Signed("GET", bucket.url)
    request.headers |= mapped
    url = bucket.using(signature_version="s3v4").presign("get_object", "key")
    for response in (request.send(), fetch(url, headers=mapped)):
        assert error_of(response) == FORGED
        message = response.text.partition("<Message>")[2].partition("</Message>")[0]
        assert f"signed for Host {ENDPOINT.removeprefix('http://')}" in message
        assert "arrived with Host localhost:19080" in message
