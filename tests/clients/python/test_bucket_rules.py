"""Bucket policies, referer rules and requester pays, as other callers meet them."""

import pytest
from oss2.models import BucketReferer
from support import (
    ENDPOINT,
    anonymously,
    as_user,
    error_of,
    fetch,
    fill,
    keys,
    policy_of,
    read,
    refused,
)

DENIED = (403, "AccessDenied")
PAYING = {"x-oss-request-payer": "requester"}


def rule(bucket, effect, principal, action, path="/*", **more):
    resource = f"acs:oss:*:*:{bucket.bucket_name}{path}"
    return dict(Effect=effect, Principal=[principal], Action=[action], Resource=[resource], **more)


def test_a_policy_opens_one_prefix_to_everyone_until_it_is_deleted(bucket):
    fill(bucket, "public/a", "private/a")
    bucket.put_bucket_policy(policy_of(rule(bucket, "Allow", "*", "oss:GetObject", "/public/*")))
    stranger = anonymously(bucket)
    assert read(stranger, "public/a") == b"public/a"
    with refused(*DENIED):
        read(stranger, "private/a")
    with refused(*DENIED):
        stranger.delete_object("public/a")
    bucket.delete_bucket_policy()
    with refused(*DENIED):
        read(stranger, "public/a")


def test_a_policy_admits_only_the_user_that_it_names(bucket):
    bucket.put_bucket_policy(policy_of(rule(bucket, "Allow", "nobody", "oss:PutObject")))
    fill(as_user(bucket, "nobody"), "key")
    for other in (as_user(bucket, "reader"), anonymously(bucket)):
        with refused(*DENIED):
            fill(other, "other")
    assert keys(bucket) == ["key"]


def test_a_deny_beats_a_users_own_policy_and_the_acl(bucket):
    fill(bucket, "tmp/a", "tmp/b")
    bucket.put_bucket_acl("public-read-write")
    bucket.put_bucket_policy(
        policy_of(rule(bucket, "Deny", "janitor", "oss:DeleteObject", "/tmp/b"))
    )
    janitor = as_user(bucket, "janitor")
    with refused(*DENIED):
        janitor.batch_delete_objects(["tmp/a", "tmp/b"])
    janitor.delete_object("tmp/a")
    assert keys(bucket) == ["tmp/b"]


def test_a_condition_limits_a_listing_to_a_prefix(bucket):
    fill(bucket, "home/a", "other")
    condition = {"StringLike": {"oss:Prefix": ["home/*"]}}
    listing = rule(bucket, "Allow", "nobody", "oss:ListObjects", "", Condition=condition)
    bucket.put_bucket_policy(policy_of(listing))
    assert keys(as_user(bucket, "nobody"), prefix="home/") == ["home/a"]
    with refused(*DENIED):
        keys(as_user(bucket, "nobody"))


def test_a_malformed_policy_leaves_the_old_one_in_force(bucket):
    old = policy_of(rule(bucket, "Allow", "*", "oss:GetObject"))
    bucket.put_bucket_policy(old)
    for text in ("{", policy_of(rule(bucket, "Perhaps", "*", "oss:GetObject"))):
        with refused(400, "InvalidPolicyDocument"):
            bucket.put_bucket_policy(text)
    assert bucket.get_bucket_policy().policy == old


@pytest.mark.parametrize(
    ("allow_empty", "referer", "status"),
    [
        (False, "http://www.site.test", 200),
        (False, "http://cdn1.test", 200),
        (False, "http://cdn12.test", 403),
        (False, "http://bad.site.test", 403),
        (False, None, 403),
        (True, None, 200),
        (True, "http://other.test", 403),
    ],
)
def test_referer_rules_bind_links_but_not_signed_headers(
    bucket, name, allow_empty, referer, status
):
    fill(bucket, "key")
    bucket.put_bucket_acl("public-read")
    allowed, banned = ["http://*.site.test", "http://cdn?.test"], ["http://bad.site.test"]
    bucket.put_bucket_referer(BucketReferer(allow_empty, allowed, black_referers=banned))
    headers = {"Referer": referer} if referer else {}
    for url in (f"{ENDPOINT}/{name}/key", bucket.sign_url("GET", "key", 60)):
        assert fetch(url, headers=headers).status_code == status
    assert read(bucket, "key", headers=headers) == b"key"


def test_requester_pays_shuts_out_anonymous_callers_but_not_the_owner(bucket, name):
    fill(bucket, "key")
    bucket.put_bucket_acl("public-read")
    bucket.put_bucket_request_payment("Requester")
    assert bucket.get_bucket_request_payment().payer == "Requester"
    for headers in ({}, PAYING):
        assert error_of(fetch(f"{ENDPOINT}/{name}/key", headers=headers)) == DENIED
    assert "x-oss-request-charged" not in bucket.head_object("key").headers
    bucket.put_bucket_request_payment("BucketOwner")
    assert read(anonymously(bucket), "key") == b"key"


def test_a_requester_must_agree_to_pay_and_still_needs_permission(bucket):
    fill(bucket, "key")
    bucket.put_bucket_request_payment("Requester")
    with refused(*DENIED):
        read(as_user(bucket, "reader"), "key")
    with refused(*DENIED):
        read(as_user(bucket, "nobody"), "key", headers=PAYING)
    result = as_user(bucket, "reader").get_object("key", headers=PAYING)
    assert (result.read(), result.headers["x-oss-request-charged"]) == (b"key", "requester")
