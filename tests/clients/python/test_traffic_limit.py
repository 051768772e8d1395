"""Which values of x-oss-traffic-limit, in bits per second, are accepted."""

import pytest
from support import error_of, fetch, fill, keys, read, refused

LOWEST, HIGHEST = 819200, 838860800


def limit(value):
    return {"x-oss-traffic-limit": str(value)}


@pytest.mark.parametrize("value", [LOWEST, HIGHEST])
def test_a_limit_in_range_leaves_the_data_whole(bucket, value):
    bucket.put_object("key", "data", headers=limit(value))
    assert read(bucket, "key", headers=limit(value)) == b"data"
    assert fetch(bucket.sign_url("GET", "key", 60, params=limit(value))).content == b"data"


@pytest.mark.parametrize("value", [LOWEST - 1, HIGHEST + 1, -1, "fast"])
def test_any_other_limit_is_refused(bucket, value):
    fill(bucket, "key")
    with refused(400, "InvalidArgument"):
        bucket.put_object("new", "data", headers=limit(value))
    url = bucket.sign_url("GET", "key", 60, params=limit(value))
    assert (error_of(fetch(url)), keys(bucket)) == ((400, "InvalidArgument"), ["key"])


def test_a_limit_goes_in_the_header_or_the_query_but_not_both(bucket):
    fill(bucket, "key")
    with refused(400, "InvalidArgument"):
        read(bucket, "key", headers=limit(LOWEST), params=limit(LOWEST))
