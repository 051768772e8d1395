"""Form uploads. The SDKs have no call for them, so forms are signed here as a back end would."""

import base64
import hmac
from datetime import datetime, timedelta, timezone
from urllib.parse import urlsplit
from xml.etree import ElementTree

import pytest
from support import (
    ENDPOINT,
    REGION,
    ROOT,
    base64_json,
    error_of,
    fetch,
    fill,
    history,
    keys,
    post_form,
    read,
)

DENIED = (403, "AccessDenied")
ANY_KEY = ["starts-with", "$key", ""]
every_version = pytest.mark.parametrize("version", ["v1", "v2", "v4"])


def signed(*conditions, version="v4", credentials=ROOT, minutes=10):
    """The fields that carry a policy and its signature."""
    key_id, secret = credentials
    now = datetime.now(timezone.utc)
    expiration = f"{now + timedelta(minutes=minutes):%Y-%m-%dT%H:%M:%S}.000Z"

    def policy(*more):
        return base64_json({"expiration": expiration, "conditions": [ANY_KEY, *conditions, *more]})

    def sign(text, digest):
        return base64.b64encode(hmac.digest(secret.encode(), text.encode(), digest))

    if version == "v1":
        return {"policy": policy(), "OSSAccessKeyId": key_id, "Signature": sign(policy(), "sha1")}
    if version == "v2":
        fields = {"x-oss-signature-version": "OSS2", "x-oss-access-key-id": key_id}
        return fields | {"policy": policy(), "x-oss-signature": sign(policy(), "sha256")}
    scope = [f"{now:%Y%m%d}", REGION, "oss", "aliyun_v4_request"]
    fields = {
        "x-oss-signature-version": "OSS4-HMAC-SHA256",
        "x-oss-credential": "/".join([key_id, *scope]),
        "x-oss-date": f"{now:%Y%m%dT%H%M%SZ}",
    }
    text = policy(*({name: value} for name, value in fields.items()))
    mac = f"aliyun_v4{secret}".encode()
    for step in (*scope, text):
        mac = hmac.digest(mac, step.encode(), "sha256")
    return fields | {"policy": text, "x-oss-signature": mac.hex()}


def post(bucket, form, body=b"data"):
    return post_form(bucket, {"key": "key"} | form, body)


@every_version
def test_a_signed_form_stores_the_file_with_its_metadata(bucket, name, version):
    form = signed({"bucket": name}, ["eq", "$x-oss-meta-by", "me"], version=version)
    fields = {"key": "中 +/${filename}", "x-oss-meta-by": "me", "x-oss-content-type": "image/png"}
    body = b"\r\n--not the boundary\r\n" * 50_000
    response = post(bucket, form | fields, body)
    assert response.status_code == 204
    result = bucket.get_object("中 +/photo.png")
    assert (result.content_type, result.headers["x-oss-meta-by"]) == ("image/png", "me")
    assert (result.read(), result.headers["ETag"]) == (body, response.headers["ETag"])


@every_version
@pytest.mark.parametrize(
    ("flaw", "error"),
    [
        ({"minutes": -1}, DENIED),
        ({"credentials": (ROOT[0], "wrong")}, (403, "SignatureDoesNotMatch")),
        ({"credentials": ("unknown", "secret")}, (403, "InvalidAccessKeyId")),
        ({"credentials": ("reader-key", "reader-secret")}, DENIED),
    ],
    ids=["expired", "wrong secret", "unknown key", "no permission"],
)
def test_a_form_that_grants_nothing_stores_nothing(bucket, version, flaw, error):
    assert error_of(post(bucket, signed(version=version, **flaw))) == error
    assert keys(bucket) == []


@pytest.mark.parametrize(
    ("condition", "good", "bad"),
    [
        ({"key": "a"}, {"key": "a"}, {"key": "ab"}),
        (["eq", "$key", "a"], {"key": "a"}, {"key": "A"}),
        (["starts-with", "$key", "user/"], {"key": "user/a"}, {"key": "users/a"}),
        (["in", "$content-type", ["a/b", "c/d"]], {"Content-Type": "c/d"}, {"Content-Type": "e/f"}),
        (["eq", "$x-oss-meta-by", "me"], {"X-OSS-Meta-By": "me"}, {}),
    ],
)
def test_a_condition_binds_its_field(bucket, condition, good, bad):
    form = signed(condition)
    assert (error_of(post(bucket, form | bad)), keys(bucket)) == (DENIED, [])
    assert post(bucket, form | good).status_code == 204


def test_a_form_for_one_bucket_is_no_good_for_another(bucket):
    form = signed({"bucket": "another"})
    for claim in ({}, {"bucket": "another"}):
        assert error_of(post(bucket, form | claim)) == DENIED


def test_the_length_range_includes_its_bounds(bucket):
    form = signed(["content-length-range", 2, 4])
    assert [post(bucket, form, body).status_code for body in (b"12", b"1234")] == [204, 204]
    assert error_of(post(bucket, form, b"1")) == (400, "EntityTooSmall")
    assert error_of(post(bucket, form, b"12345")) == (400, "EntityTooLarge")
    assert read(bucket, "key") == b"1234"


@pytest.mark.parametrize(("asked", "status"), [("200", 200), ("204", 204), ("404", 204)])
def test_the_form_chooses_the_status(bucket, asked, status):
    response = post(bucket, signed() | {"success_action_status": asked})
    assert (response.status_code, response.content) == (status, b"")


def test_status_201_describes_the_object(bucket, name):
    response = post(bucket, signed() | {"success_action_status": "201"})
    result = ElementTree.fromstring(response.content)
    assert (response.status_code, result.tag) == (201, "PostResponse")
    etag = bucket.head_object("key").headers["ETag"]
    assert [result.findtext(tag) for tag in ("Bucket", "Key", "ETag")] == [name, "key", etag]
    assert result.findtext("Location").endswith("/key")


def test_a_redirect_beats_the_status(bucket):
    actions = {"success_action_redirect": f"{ENDPOINT}/done", "success_action_status": "201"}
    response = post(bucket, signed() | actions)
    assert (response.status_code, urlsplit(response.headers["Location"]).path) == (303, "/done")
    assert keys(bucket) == ["key"]


def test_an_unsigned_form_needs_a_writable_bucket(bucket):
    assert error_of(post(bucket, {})) == DENIED
    bucket.put_bucket_acl("public-read-write")
    assert post(bucket, {}).status_code == 204


def test_a_form_can_forbid_overwriting(bucket):
    fill(bucket, "key")
    response = post(bucket, signed() | {"x-oss-forbid-overwrite": "true"})
    assert (error_of(response), read(bucket, "key")) == ((409, "FileAlreadyExists"), b"key")


def test_a_form_adds_a_version(versioned):
    version = post(versioned, signed()).headers["x-oss-version-id"]
    assert history(versioned) == ([version], [])


def test_a_form_makes_parent_directories(tree):
    post(tree, signed() | {"key": "dir/file"})
    assert keys(tree) == ["dir/", "dir/file"]


def test_a_malformed_form_is_refused(bucket, name):
    url, form = f"{ENDPOINT}/{name}/", signed(version="v1") | {"key": "key"}
    unsigned = {field: value for field, value in form.items() if field != "Signature"}
    for response, code in (
        (fetch(url, "POST", data=form), "RequestIsNotMultiPartContent"),
        (post(bucket, unsigned), "InvalidArgument"),
        (post_form(bucket, signed()), "InvalidArgument"),
        (post(bucket, signed(["resembles", "$key", "key"])), "InvalidPolicyDocument"),
    ):
        assert error_of(response) == (400, code)
    assert keys(bucket) == []
