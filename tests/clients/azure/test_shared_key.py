"""Shared Key authorization."""

import time
from email.utils import formatdate

import pytest
from account import OTHER_KEY
from support import fill, refused, tree

DELETE = ("DELETE", "/dir?restype=directory")


@pytest.fixture(autouse=True)
def _directory(share):
    fill(share, "dir/")


@pytest.mark.parametrize(
    "wrong", [{"account_key": OTHER_KEY}, {"account_name": "another"}], ids=str
)
def test_a_wrong_credential_is_refused(account, share, name, wrong):
    credential = {"account_name": account.name, "account_key": account.key} | wrong
    with refused(403, "AuthenticationFailed"):
        account.connect(credential=credential).get_share_client(name).delete_directory("dir")
    assert tree(share) == ["dir/"]


def test_an_unsigned_request_is_refused(share, rest):
    assert rest(*DELETE, {"authorization": None}).error == (401, "NoAuthenticationInformation")
    assert tree(share) == ["dir/"]


def test_a_malformed_authorization_is_refused(rest):
    reply = rest(*DELETE, {"authorization": "SharedKey no-signature"})
    assert reply.error == (400, "InvalidAuthenticationInfo")


def test_date_can_stand_in_for_x_ms_date(rest):
    assert rest(*DELETE, {"x-ms-date": None, "date": formatdate(usegmt=True)}).status == 202


def test_a_request_needs_a_date(rest):
    assert rest(*DELETE, {"x-ms-date": None}).error == (403, "AuthenticationFailed")


@pytest.mark.parametrize(("minutes", "status"), [(10, 202), (20, 403)])
def test_a_signature_lasts_15_minutes(rest, minutes, status):
    date = formatdate(time.time() - 60 * minutes, usegmt=True)
    assert rest(*DELETE, {"x-ms-date": date}).status == status


def test_headers_are_signed_in_the_services_order_not_in_byte_order(share):
    metadata = dict.fromkeys(["a1", "a_b", "a", "ab", "_a", "a_", "a1_", "a__1"], "value")
    share.set_share_metadata(metadata)
    assert share.get_share_properties().metadata == metadata


def test_a_value_with_runs_of_spaces_is_signed_as_the_sdk_signs_it(share):
    share.set_share_metadata({"a": "one   two"})
    assert share.get_share_properties().metadata == {"a": "one   two"}
