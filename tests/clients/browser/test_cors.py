"""Presigned requests from a page on another origin, with the browser enforcing CORS."""

import pytest
from support import BLOCKED, SIGNERS, allow, contents, fetch, presign

HEADERS = {"Content-Type": "text/plain", "x-oss-meta-colour": "green"}


def put(app, bucket, key, body, version="v4"):
    return fetch(app, "PUT", presign(bucket, "PUT", key, version, HEADERS), body, headers=HEADERS)


def delete(app, bucket, key, version="v4"):
    return fetch(app, "DELETE", presign(bucket, "DELETE", key, version))


@pytest.mark.parametrize("version", SIGNERS)
def test_a_page_uploads_and_deletes_through_presigned_urls(app, origin, bucket, version):
    allow(bucket, origin, ["PUT", "DELETE"])
    key = "photos/中 +.txt"

    assert put(app, bucket, key, "hello", version)["status"] == 200
    assert contents(bucket) == {key: b"hello"}
    assert bucket.head_object(key).headers["x-oss-meta-colour"] == "green"
    assert delete(app, bucket, key, version)["status"] == 204
    assert contents(bucket) == {}


def test_a_wildcard_rule_serves_a_virtual_host(app, bucket):
    allow(bucket, "http://127.0.0.1:*", ["DELETE"])
    bucket.put_object("a", "old")
    name = bucket.bucket_name
    url = presign(bucket, "DELETE", "a").replace(f"/{name}/", "/")

    assert fetch(app, "DELETE", url.replace("127.0.0.1", f"{name}.localhost"))["status"] == 204
    assert contents(bucket) == {}


@pytest.mark.parametrize("mismatch", ["no rules", "origin", "method"])
def test_without_a_matching_rule_the_object_is_untouched(app, origin, bucket, mismatch):
    if mismatch == "origin":
        allow(bucket, "http://elsewhere.localhost", ["PUT", "DELETE"])
    elif mismatch == "method":
        allow(bucket, origin, ["GET", "POST"])
    bucket.put_object("a", "old")

    assert put(app, bucket, "a", "new") == BLOCKED
    assert delete(app, bucket, "a") == BLOCKED
    assert contents(bucket) == {"a": b"old"}

    allow(bucket, origin, ["DELETE"])
    assert delete(app, bucket, "a")["status"] == 204


def test_every_header_of_an_upload_must_be_allowed(app, origin, bucket):
    allow(bucket, origin, ["PUT"], headers=["content-type"])
    assert put(app, bucket, "a", "new") == BLOCKED
    assert contents(bucket) == {}

    allow(bucket, origin, ["PUT"], headers=["content-type", "x-oss-meta-*"])
    assert put(app, bucket, "a", "new")["status"] == 200


def test_a_page_reads_only_the_exposed_headers(app, origin, bucket):
    allow(bucket, origin, ["PUT"], expose=["ETag"])
    headers = put(app, bucket, "a", "hello")["headers"]

    assert headers["etag"] == bucket.head_object("a").headers["ETag"]
    assert "x-oss-request-id" not in headers


def test_a_download_is_readable_only_under_a_rule(app, origin, bucket):
    bucket.put_object("a", "secret", headers={"Cache-Control": "no-store"})
    url = presign(bucket, "GET", "a")
    assert fetch(app, "GET", url) == BLOCKED

    allow(bucket, origin, ["GET"])
    assert fetch(app, "GET", url)["text"] == "secret"


def test_a_rule_grants_no_access_but_lets_the_page_read_the_refusal(app, origin, bucket):
    allow(bucket, origin, ["DELETE"])
    bucket.put_object("a", "old")
    unsigned = f"{bucket.endpoint}/{bucket.bucket_name}/a"

    for url, code in [
        (unsigned, "AccessDenied"),
        (presign(bucket, "GET", "a"), "SignatureDoesNotMatch"),
    ]:
        reply = fetch(app, "DELETE", url)
        assert reply["status"] == 403
        assert f"<Code>{code}</Code>" in reply["text"]
    assert contents(bucket) == {"a": b"old"}
