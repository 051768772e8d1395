"""Fixtures: a new bucket, and OpenDAL operators on it in each addressing style."""

import os
import uuid

import opendal
import oss2
import pytest

if os.environ.get("ALIBABA_CLOUD_ECS_METADATA_DISABLED") != "true":
    raise RuntimeError("start these tests with ./run")

PORT = os.environ["OSS_PORT"]
ENDPOINTS = {"virtual": f"http://localhost:{PORT}", "path": f"http://127.0.0.1:{PORT}"}


@pytest.fixture
def bucket():
    """An oss2 client, for what OpenDAL cannot do and for a second view of what it did."""
    auth = oss2.Auth("localoss", "localoss-secret")
    client = oss2.Bucket(auth, ENDPOINTS["path"], f"dal-{uuid.uuid4().hex[:12]}")
    client.create_bucket()
    return client


@pytest.fixture(params=ENDPOINTS)
def connect(request, bucket):
    def operator(secret="localoss-secret"):
        return opendal.Operator(
            "oss",
            endpoint=ENDPOINTS[request.param],
            addressing_style=request.param,
            bucket=bucket.bucket_name,
            access_key_id="localoss",
            access_key_secret=secret,
        )

    return operator


@pytest.fixture
def op(connect):
    return connect()
