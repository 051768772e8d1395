"""AssumeRole through both generations of the STS client, and what its credentials can do."""

import json
import time
from datetime import datetime
from pathlib import Path

import alibabacloud_oss_v2 as oss
import oss2
import pytest
from alibabacloud_sts20150401 import client as openapi_sts
from alibabacloud_sts20150401 import models as openapi_models
from alibabacloud_tea_openapi.exceptions import ClientException
from alibabacloud_tea_openapi.models import Config
from aliyunsdkcore.acs_exception.exceptions import ServerException
from aliyunsdkcore.client import AcsClient
from aliyunsdksts.request.v20150401.AssumeRoleRequest import AssumeRoleRequest
from server import ANY_PORT
from support import (
    ENDPOINT,
    REGION,
    ROOT,
    connect,
    connect_v2,
    fetch,
    fill,
    keys,
    policy_of,
    read,
    refused,
)

DENIED = (403, "AccessDenied")
APP = ("app-key", "app-secret")


class Refusal(Exception):
    """Either client's error, as (status, code)."""


def through_core(address, caller, query):
    """aliyun-python-sdk-sts, which signs the query with HMAC-SHA1."""
    request = AssumeRoleRequest()
    request.set_endpoint(address)
    request.set_protocol_type("http")
    for name, value in query.items():
        request.add_query_param(name, value)
    try:
        return json.loads(
            AcsClient(*caller, REGION, auto_retry=False).do_action_with_exception(request)
        )
    except ServerException as error:
        raise Refusal(error.http_status, error.error_code) from error


def through_openapi(address, caller, query):
    """alibabacloud_sts20150401, which signs with ACS3-HMAC-SHA256."""
    config = Config(*caller, endpoint=address, protocol="http")
    request = openapi_models.AssumeRoleRequest().from_map(query)
    try:
        return openapi_sts.Client(config).assume_role(request).body.to_map()
    except ClientException as error:
        raise Refusal(error.status_code, error.code) from error


def assume(role="any", caller=ROOT, endpoint=ENDPOINT, through=through_openapi, **query):
    query |= {"RoleArn": f"acs:ram::1000000000000001:role/{role}", "RoleSessionName": "visit"}
    return through(endpoint.removeprefix("http://"), caller, query)


def refusal_of(*args, **options):
    with pytest.raises(Refusal) as caught:
        assume(*args, **options)
    return caught.value.args


def keys_of(reply):
    fields = ("AccessKeyId", "AccessKeySecret", "SecurityToken")
    return [reply["Credentials"][field] for field in fields]


def holding(credentials, bucket, version="v4"):
    auth = oss2.StsAuth(*credentials, auth_version=version)
    return connect(bucket.bucket_name, bucket.endpoint, auth=auth)


def allow(action, resource="*"):
    return policy_of({"Effect": "Allow", "Action": action, "Resource": resource})


both_clients = pytest.mark.parametrize("through", [through_core, through_openapi])


@pytest.fixture
def photos(start):
    """A bucket on a server that declares its roles."""
    server = start(*ANY_PORT, "--config", Path(__file__).with_name("roles.toml"))
    return connect("photos", server.endpoint)


@both_clients
@pytest.mark.parametrize(("query", "seconds"), [({}, 3600), ({"DurationSeconds": 900}, 900)])
def test_the_reply_names_the_session_and_its_end(through, query, seconds):
    before = time.time()
    reply = assume("uploader", through=through, **query)
    after = time.time()
    assert reply["AssumedRoleUser"]["Arn"] == "acs:ram::1000000000000001:role/uploader/visit"
    assert reply["Credentials"]["AccessKeyId"].startswith("STS.")
    end = datetime.strptime(reply["Credentials"]["Expiration"], "%Y-%m-%dT%H:%M:%S%z")
    assert int(before) <= end.timestamp() - seconds <= after


@pytest.mark.parametrize("version", ["v1", "v2", "v4"])
def test_temporary_keys_sign_headers_and_urls(bucket, version):
    session = holding(keys_of(assume()), bucket, version)
    fill(session, "key")
    assert fetch(session.sign_url("GET", "key", 60)).content == b"key"


@pytest.mark.parametrize("version", ["v1", "v4"])
def test_temporary_keys_work_in_the_v2_sdk(bucket, name, version):
    client = connect_v2(keys=keys_of(assume()), signature_version=version)
    client.put_object(oss.PutObjectRequest(bucket=name, key="key", body=b"data"))
    assert fetch(client.presign(oss.GetObjectRequest(bucket=name, key="key")).url).text == "data"


def test_temporary_keys_need_their_own_token(bucket):
    (key, secret, _), (*_, foreign) = keys_of(assume()), keys_of(assume())
    with refused(403, "InvalidAccessKeyId"):
        keys(connect(bucket.bucket_name, auth=oss2.AuthV4(key, secret)))
    with refused(403, "InvalidSecurityToken"):
        keys(holding((key, secret, "nonsense"), bucket))
    with refused(403, "AccessKeyIdAndSecurityTokenNotMatch"):
        keys(holding((key, secret, foreign), bucket))


@both_clients
def test_a_session_policy_narrows_the_rights(bucket, name, through):
    policy = allow("oss:PutObject", f"acs:oss:*:*:{name}/中 +~/*")
    session = holding(keys_of(assume(through=through, Policy=policy)), bucket)
    fill(session, "中 +~/key")
    with refused(*DENIED):
        fill(session, "key")
    with refused(*DENIED):
        read(session, "中 +~/key")


@pytest.mark.parametrize("query", [{}, {"Policy": allow("oss:*")}], ids=["bare", "wider policy"])
def test_a_declared_role_grants_its_own_rights_and_no_more(photos, query):
    fill(photos, "key")
    session = holding(keys_of(assume("viewer", APP, photos.endpoint, **query)), photos)
    assert read(session, "key") == b"key"
    with refused(*DENIED):
        session.delete_object("key")


@both_clients
def test_a_role_must_exist_and_be_open_to_the_caller(photos, through):
    assert refusal_of("admin", APP, photos.endpoint, through) == (403, "NoPermission")
    assert refusal_of("ghost", ROOT, photos.endpoint, through) == (404, "EntityNotExist.Role")


@both_clients
@pytest.mark.parametrize(
    ("flaw", "error"),
    [
        ({"caller": ("reader-key", "reader-secret")}, (403, "NoPermission")),
        ({"caller": ("unknown", "secret")}, (404, "InvalidAccessKeyId.NotFound")),
        ({"DurationSeconds": 899}, (400, "InvalidParameter.DurationSeconds")),
        ({"DurationSeconds": 3601}, (400, "InvalidParameter.DurationSeconds")),
        ({"Policy": "{"}, (400, "InvalidParameter.PolicyGrammar")),
    ],
)
def test_a_bad_request_gets_no_credentials(through, flaw, error):
    assert refusal_of(through=through, **flaw) == error


def test_a_wrong_secret_is_refused():
    caller = (ROOT[0], "wrong")
    assert refusal_of(caller=caller) == (400, "SignatureDoesNotMatch")
    # This client renames the error when the message ends in the very text that it signed.
    assert refusal_of(caller=caller, through=through_core) == (400, "InvalidAccessKeySecret")
