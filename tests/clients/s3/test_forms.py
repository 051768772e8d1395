"""Form uploads under both signature versions."""

import pytest
from clients import DENIED, FORGED, ROOT, error_of, etag_of, fetch


@pytest.fixture(params=[None, "s3v4"], ids=["default-v2", "v4"])
def version(request):
    return request.param


@pytest.fixture
def form(bucket, version):
    """Signs a form that holds `fields`, each of which its policy then requires."""

    def sign(key, fields=None, conditions=(), seconds=60, keys=ROOT):
        signer = bucket.using(signature_version=version, keys=keys)
        exact = [{name: value} for name, value in (fields or {}).items()]
        return signer.generate_presigned_post(
            Key=key, Fields=fields, Conditions=[*exact, *conditions], ExpiresIn=seconds
        )

    return sign


def post(form, body=b"data", changes=None):
    fields = form["fields"] | (changes or {})
    return fetch(form["url"], "POST", data=fields, files={"file": ("photo.png", body)})


def test_a_form_stores_the_file_with_its_fields(bucket, form):
    fields = {"acl": "public-read", "Content-Type": "image/png", "x-amz-meta-by": "me"}
    response = post(form("in/${filename}", fields))
    assert (response.status_code, response.headers["ETag"]) == (204, etag_of(b"data"))
    head = bucket.head_object(Key="in/photo.png")
    assert (head["ContentType"], head["Metadata"]) == ("image/png", {"by": "me"})
    assert fetch(f"{bucket.url}/in/photo.png").content == b"data"


def test_a_form_chooses_its_reply(form):
    created = post(form("key", {"success_action_status": "201"}))
    assert created.status_code == 201
    assert etag_of(b"data").strip('"') in created.text
    moved = post(form("key", {"success_action_redirect": "http://127.0.0.1/done"}))
    assert moved.status_code == 303
    assert moved.headers["Location"].startswith("http://127.0.0.1/done?")


def test_a_form_is_bound_by_its_policy(bucket, form):
    signed = form("key", {"x-amz-meta-by": "me"}, [["content-length-range", 2, 4]])
    assert error_of(post(signed, changes={"key": "other"})) == DENIED
    assert error_of(post(signed, changes={"x-amz-meta-by": "you"})) == DENIED
    assert error_of(post(signed, changes={"acl": "public-read"})) == DENIED
    assert error_of(post(signed, b"12345")) == (400, "EntityTooLarge")
    assert error_of(post(signed, b"1")) == (400, "EntityTooSmall")
    assert error_of(post(form("key", seconds=-60))) == DENIED
    assert bucket.keys() == []


def test_a_form_is_bound_by_its_signer(bucket, form):
    sweeper = ("sweeper-key", "sweeper-secret")
    assert error_of(post(form("key", keys=(ROOT[0], "wrong")))) == FORGED
    assert error_of(post(form("key", keys=sweeper))) == DENIED
    assert post(form("tmp/key", keys=sweeper)).status_code == 204
    assert bucket.keys() == ["tmp/key"]
