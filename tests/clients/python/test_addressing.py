"""The ways a request can name its bucket.

An OSS host name here is only text in a request sent to the server as a proxy;
the `loopback_only` fixture fails any test whose client tries to look one up.
"""

import alibabacloud_oss_v2 as oss_v2
import oss2
import pytest
from server import ANY_PORT
from support import ENDPOINT, PORT, ROOT, SIGNERS, connect, connect_v2, error_of, fetch, fill, keys

LOCALHOST = f"http://localhost:{PORT}"
FIXED = "http://oss-cn-hangzhou.aliyuncs.com"
PROXY = {"http": ENDPOINT}

OSS2_ROUTES = {
    "ip": {"endpoint": ENDPOINT},
    "localhost": {"endpoint": LOCALHOST},
    "proxy": {"endpoint": FIXED, "proxies": PROXY},
    "proxy, internal": {
        "endpoint": "http://oss-cn-shanghai-internal.aliyuncs.com",
        "region": "cn-shanghai",
        "proxies": PROXY,
    },
}
V2_ROUTES = {
    "ip": {"endpoint": ENDPOINT},
    "virtual host": {"endpoint": LOCALHOST},
    "localhost, path style": {"endpoint": LOCALHOST, "use_path_style": True},
    # A dictionary, since the SDK silently goes direct when given a plain string.
    "proxy": {"endpoint": FIXED, "proxy_host": PROXY},
}


@pytest.mark.parametrize("version", SIGNERS)
@pytest.mark.parametrize("route", OSS2_ROUTES)
def test_oss2_reaches_the_bucket(bucket, name, route, version):
    auth = SIGNERS[version](*ROOT)
    client = connect(name, auth=auth, **OSS2_ROUTES[route])
    fill(client, "dir/a", "dir/b", f"{name}/c")
    client.delete_object("dir/a")
    client.batch_delete_objects(["dir/b"])
    assert keys(client) == keys(bucket) == [f"{name}/c"]
    service = oss2.Service(auth, **{"region": client.region} | OSS2_ROUTES[route])
    assert [entry.name for entry in service.list_buckets(name).buckets] == [name]


@pytest.mark.parametrize("version", ["v1", "v4"])
@pytest.mark.parametrize("route", V2_ROUTES)
def test_sdk_v2_reaches_the_bucket(bucket, name, route, version):
    client = connect_v2(signature_version=version, **V2_ROUTES[route])
    client.put_object(oss_v2.PutObjectRequest(bucket=name, key=f"{name}/a", body=b"data"))
    assert keys(bucket) == [f"{name}/a"]
    client.delete_object(oss_v2.DeleteObjectRequest(bucket=name, key=f"{name}/a"))
    assert keys(bucket) == []
    listed = client.list_buckets(oss_v2.ListBucketsRequest(prefix=name)).buckets
    assert [entry.name for entry in listed] == [name]


def test_a_url_signed_for_the_real_host_works_through_the_proxy(bucket, name):
    fill(bucket, "key")
    url = connect(name, FIXED).sign_url("GET", "key", 60)
    assert fetch(url, proxies=PROXY).content == b"key"


def test_a_configured_domain_has_virtual_hosts(start):
    server = start(*ANY_PORT, "--ephemeral", "--domain", "oss.test", "--bucket", "photos")
    fill(connect("photos", "http://oss.test", proxies={"http": server.endpoint}), "a/b")
    assert keys(connect("photos", server.endpoint)) == ["a/b"]


def test_a_proxied_request_for_another_server_is_not_forwarded(start):
    other = start(*ANY_PORT, "--ephemeral", "--bucket", "elsewhere:public-read")
    fill(connect("elsewhere", other.endpoint), "key")
    url = f"{other.endpoint}/elsewhere/key"
    assert fetch(url).status_code == 200
    assert error_of(fetch(url, proxies=PROXY)) == (404, "NoSuchBucket")
