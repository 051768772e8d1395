"""PostObject, with the form encoded by the browser."""

import random
from xml.etree import ElementTree

import pytest
from support import BLOCKED, SIGNERS, allow, contents, fetch, signed_form

CONDITIONS = [["starts-with", "$key", "inbox/"], ["content-length-range", 1, 10]]

BUILD_FORM = """({action, fields}) => {
    const add = (parent, tag, properties) =>
        parent.appendChild(Object.assign(document.createElement(tag), properties));
    const enctype = 'multipart/form-data';
    const form = add(document.body, 'form', {action, method: 'post', enctype});
    for (const [name, value] of Object.entries(fields)) {
        add(form, 'input', {type: 'hidden', name, value});
    }
    add(form, 'input', {type: 'file', name: 'file'});
    add(form, 'button', {textContent: 'Upload'});
}"""


def address(bucket):
    return f"{bucket.endpoint}/{bucket.bucket_name}/"


@pytest.fixture
def post(app, origin, bucket):
    """Posts a form by script, to a bucket whose rule lets the page read the reply."""
    allow(bucket, origin, ["POST"])

    def post_form(fields, key="inbox/a", body="hello"):
        return fetch(app, "POST", address(bucket), body, fields={"key": key} | fields)

    return post_form


@pytest.mark.parametrize("version", SIGNERS)
def test_a_signed_form_stores_its_file(post, bucket, version):
    form = signed_form(version, [*CONDITIONS, {"bucket": bucket.bucket_name}])

    assert post(form | {"x-oss-meta-colour": "green"}, "inbox/${filename}")["status"] == 204
    assert contents(bucket) == {"inbox/note.txt": b"hello"}
    assert bucket.head_object("inbox/note.txt").headers["x-oss-meta-colour"] == "green"


@pytest.mark.parametrize("version", SIGNERS)
def test_a_form_outside_its_policy_stores_nothing(post, bucket, version):
    form = signed_form(version, CONDITIONS)
    for reply, status, code in [
        (post(form, key="elsewhere"), 403, "AccessDenied"),
        (post(form, body="eleven long"), 400, "EntityTooLarge"),
        (post(form, body=""), 400, "EntityTooSmall"),
        (post(signed_form(version, CONDITIONS, seconds=-60)), 403, "AccessDenied"),
        (post(signed_form(version, CONDITIONS, secret="wrong")), 403, "SignatureDoesNotMatch"),
    ]:
        error = ElementTree.fromstring(reply["text"])
        assert (reply["status"], error.findtext("Code")) == (status, code)
    assert contents(bucket) == {}


def test_a_form_may_ask_for_a_description_of_the_object(post, bucket):
    reply = post(signed_form("v4", CONDITIONS) | {"success_action_status": "201"})

    result = ElementTree.fromstring(reply["text"])
    assert (reply["status"], result.tag) == (201, "PostResponse")
    assert (result.findtext("Bucket"), result.findtext("Key")) == (bucket.bucket_name, "inbox/a")


def test_without_a_rule_a_form_is_stored_but_its_reply_is_hidden(post, bucket):
    """A browser sends a form with no preflight, so CORS cannot stop the upload itself."""
    bucket.delete_bucket_cors()

    assert post(signed_form("v4", CONDITIONS)) == BLOCKED
    assert contents(bucket) == {"inbox/a": b"hello"}


def test_without_a_rule_a_form_that_needs_a_preflight_stores_nothing(app, bucket):
    fields = {"key": "inbox/a"} | signed_form("v4", CONDITIONS)
    headers = {"X-Requested-With": "XMLHttpRequest"}

    assert fetch(app, "POST", address(bucket), "hello", headers=headers, fields=fields) == BLOCKED
    assert contents(bucket) == {}


def test_an_html_form_uploads_a_chosen_file_and_returns_to_the_application(app, origin, bucket):
    data = random.Random(0).randbytes(1 << 20) + b"\r\n--\r\n"
    fields = {"key": "inbox/${filename}", "success_action_redirect": f"{origin}/done"}
    fields |= signed_form("v4", CONDITIONS[:1])
    app.evaluate(BUILD_FORM, {"action": address(bucket), "fields": fields})

    file = {"name": "假期 1.png", "mimeType": "image/png", "buffer": data}
    app.set_input_files("[type=file]", file)
    app.click("button")

    app.wait_for_url(f"{origin}/done*")
    assert contents(bucket) == {"inbox/假期 1.png": data}
