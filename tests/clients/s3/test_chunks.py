"""aws-chunked bodies: as boto3 sends them over HTTPS, and built by hand."""

import gzip
import io
import random

import pytest
from clients import FORGED, error_of, etag_of
from wire import DIGESTS, SIGNED, SIGNED_TRAILER, UNSIGNED_TRAILER, checksum, chunked

CHUNKS = [b"a" * 8192, b"\r\n0\r\n" * 2000, b"tail"]
DATA = b"".join(CHUNKS)
each_form = pytest.mark.parametrize("form", [SIGNED, SIGNED_TRAILER, UNSIGNED_TRAILER])


@pytest.fixture
def url(bucket):
    return f"{bucket.url}/key"


def test_boto3_sends_chunks_with_trailers_over_https(start):
    bucket, _ = start()
    forms = set()
    bucket.client.meta.events.register(
        "before-send.s3", lambda request, **_: forms.add(request.headers["X-Amz-Content-SHA256"])
    )
    data = random.randbytes(2_500_000)
    for algorithm in ("CRC32", "SHA1", "SHA256", "SHA512"):
        reply = bucket.put_object(Key="key", Body=data, ChecksumAlgorithm=algorithm)
        assert reply["ETag"] == etag_of(data)
        assert reply[f"Checksum{algorithm}"] == checksum(algorithm, data)
    bucket.put_object(Key="empty", Body=b"")
    bucket.put_object(Key="packed", Body=gzip.compress(DATA), ContentEncoding="gzip")
    assert forms == {UNSIGNED_TRAILER.encode()}

    bucket.upload_fileobj(io.BytesIO(data * 4), Key="parts")
    assert [bucket.read(key) for key in ("key", "empty", "parts")] == [data, b"", data * 4]
    assert "ContentEncoding" not in bucket.head_object(Key="key")
    assert bucket.head_object(Key="packed")["ContentEncoding"] == "gzip"


@each_form
@pytest.mark.parametrize("chunks", [CHUNKS, []], ids=["three", "none"])
def test_chunks_are_stored_without_their_framing(bucket, url, form, chunks):
    request, body = chunked(url, form, chunks)
    assert request.send(body).status_code == 200
    assert bucket.read("key") == b"".join(chunks)


@each_form
def test_framing_may_be_split_anywhere(bucket, url, form):
    request, body = chunked(url, form, [b"small"])
    assert request.send(bytes([byte]) for byte in body).status_code == 200
    assert bucket.read("key") == b"small"


@pytest.mark.parametrize("form", [SIGNED_TRAILER, UNSIGNED_TRAILER])
@pytest.mark.parametrize("algorithm", DIGESTS)
def test_a_trailers_checksum_is_verified(bucket, url, form, algorithm):
    request, body = chunked(url, form, CHUNKS, algorithm=algorithm, claimed=b"other")
    assert error_of(request.send(body)) == (400, "BadDigest")
    assert bucket.keys() == []
    request, body = chunked(url, form, CHUNKS, algorithm=algorithm)
    assert request.send(body).status_code == 200


@pytest.mark.parametrize("form", [SIGNED, SIGNED_TRAILER])
def test_each_signature_in_the_body_is_verified(bucket, url, form):
    request, body = chunked(url, form, CHUNKS)
    assert error_of(request.send(body.replace(b"tail", b"tale"))) == FORGED
    last_signature_zeroed = body[:-68] + b"0" * 64 + body[-4:]
    assert error_of(request.send(last_signature_zeroed)) == FORGED
    assert bucket.keys() == []


@each_form
def test_a_damaged_body_stores_nothing(bucket, url, form):
    request, body = chunked(url, form, CHUNKS)
    without_last_chunk = body[: body.index(b"tail") + 6]
    for damaged in (b"", body[:100], without_last_chunk, b"zz" + body, b"f" * 20 + body):
        assert request.send(damaged).status_code == 400
    for length in (len(DATA) - 1, len(DATA) + 1):
        request, body = chunked(url, form, CHUNKS, length=length)
        assert request.send(body).status_code == 400
    assert bucket.keys() == []


def test_a_promised_trailer_must_come(bucket, url):
    request, body = chunked(url, UNSIGNED_TRAILER, CHUNKS)
    assert request.send(body[: body.index(b"x-amz-checksum")] + b"\r\n").status_code == 400
    assert bucket.keys() == []
