"""Each SDK set up for a server, and the same few calls in each so that one test covers them all.

Retry rules are the SDKs' own; only Azure's pause of 15 seconds is shortened.
"""

import io
from contextlib import suppress

import alibabacloud_oss_v2 as oss
import boto3
import botocore.config
import botocore.exceptions
import oss2
from azure.core.exceptions import HttpResponseError, ResourceExistsError
from azure.storage.fileshare import LinearRetry, ShareClient

REGION = "cn-hangzhou"


def bucket(server, name, auth=None, **options):
    auth = auth or oss2.Auth(server.access_key, server.secret_key)
    return oss2.Bucket(auth, server.endpoint, name, **options)


def bucket_names(server):
    service = oss2.Service(oss2.Auth(server.access_key, server.secret_key), server.endpoint)
    return [found.name for found in oss2.BucketIterator(service)]


def contents(client):
    return {found.key: client.get_object(found.key).read() for found in oss2.ObjectIterator(client)}


def share(server, name="plain", **options):
    return ShareClient.from_connection_string(server.azure_connection_string, name, **options)


class OssV2:
    dialect, get_operation, delete_operation = "oss", "GetObject", "DeleteObject"
    failure = oss.exceptions.OperationError

    def __init__(self, server, retries=True, timeout=60):
        config = oss.config.load_default()
        config.credentials_provider = oss.credentials.StaticCredentialsProvider(
            server.access_key, server.secret_key
        )
        config.region, config.endpoint, config.readwrite_timeout = REGION, server.endpoint, timeout
        if not retries:
            config.retry_max_attempts = 1
        self.client = oss.Client(config)

    def put(self, key, data):
        self.client.put_object(oss.PutObjectRequest(bucket="plain", key=key, body=data))

    def download(self, key):
        received = io.BytesIO()
        self.client.downloader().download_to(
            oss.GetObjectRequest(bucket="plain", key=key), received
        )
        return received.getvalue()

    def delete(self, key):
        self.client.delete_object(oss.DeleteObjectRequest(bucket="plain", key=key))

    def keys(self):
        page = self.client.list_objects_v2(oss.ListObjectsV2Request(bucket="plain"))
        return [found.key for found in page.contents or []]

    @staticmethod
    def explain(error):
        """The status, code and request id that the SDK read from a refusal."""
        cause = error.unwrap()
        return cause.status_code, cause.code, cause.request_id


class Boto3:
    dialect, get_operation, delete_operation = "s3", "GetObject", "DeleteObject"
    failure = botocore.exceptions.ClientError

    def __init__(self, server, retries=True, timeout=60):
        self.client = boto3.client(
            "s3",
            endpoint_url=server.endpoint,
            region_name=REGION,
            aws_access_key_id=server.access_key,
            aws_secret_access_key=server.secret_key,
            config=botocore.config.Config(
                read_timeout=timeout, retries=None if retries else {"total_max_attempts": 1}
            ),
        )

    def put(self, key, data):
        self.client.put_object(Bucket="plain", Key=key, Body=data)

    def download(self, key):
        received = io.BytesIO()
        self.client.download_fileobj("plain", key, received)
        return received.getvalue()

    def delete(self, key):
        self.client.delete_object(Bucket="plain", Key=key)

    def keys(self):
        page = self.client.list_objects_v2(Bucket="plain")
        return [found["Key"] for found in page.get("Contents", [])]

    @staticmethod
    def explain(error):
        about = error.response["ResponseMetadata"]
        request_id = about["HTTPHeaders"]["x-amz-request-id"]
        return about["HTTPStatusCode"], error.response["Error"]["Code"], request_id


class Azure:
    dialect, get_operation, delete_operation = "azure", "GetFile", "DeleteFile"
    failure = HttpResponseError

    def __init__(self, server, retries=True, timeout=60):
        policy = LinearRetry(backoff=0, random_jitter_range=0, retry_total=3 if retries else 0)
        self.client = share(server, retry_policy=policy, read_timeout=timeout)
        with suppress(ResourceExistsError):
            self.client.create_share()

    def put(self, key, data):
        self.client.get_file_client(key).upload_file(data)

    def download(self, key):
        return self.client.get_file_client(key).download_file().readall()

    def delete(self, key):
        self.client.get_file_client(key).delete_file()

    def keys(self):
        return [found.name for found in self.client.list_directories_and_files()]

    @staticmethod
    def explain(error):
        headers = error.response.headers
        assert f"<Code>{headers['x-ms-error-code']}</Code>" in error.response.text()
        return error.status_code, headers["x-ms-error-code"], headers["x-ms-request-id"]


RETRYING = [OssV2, Boto3, Azure]
