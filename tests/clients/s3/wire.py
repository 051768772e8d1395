"""Requests that no SDK here sends: signed chunks, and bodies that belie their headers."""

import base64
import hashlib
import hmac
import zlib

from botocore.auth import SigV4Auth
from botocore.awsrequest import AWSRequest
from botocore.credentials import Credentials
from clients import REGION, ROOT, fetch

SIGNED = "STREAMING-AWS4-HMAC-SHA256-PAYLOAD"
SIGNED_TRAILER = f"{SIGNED}-TRAILER"
UNSIGNED_TRAILER = "STREAMING-UNSIGNED-PAYLOAD-TRAILER"


def reflected_crc(polynomial, size, data):
    ones = crc = (1 << 8 * size) - 1
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (polynomial if crc & 1 else 0)
    return (crc ^ ones).to_bytes(size, "big")


DIGESTS = {
    "CRC32": lambda data: zlib.crc32(data).to_bytes(4, "big"),
    "CRC32C": lambda data: reflected_crc(0x82F63B78, 4, data),
    "CRC64NVME": lambda data: reflected_crc(0x9A6C9329AC4BC9B5, 8, data),
    "MD5": lambda data: hashlib.md5(data).digest(),
    "SHA1": lambda data: hashlib.sha1(data).digest(),
    "SHA256": lambda data: hashlib.sha256(data).digest(),
    "SHA512": lambda data: hashlib.sha512(data).digest(),
}


def checksum(algorithm, data):
    return base64.b64encode(DIGESTS[algorithm](data)).decode()


def sha256(data):
    return hashlib.sha256(data).hexdigest()


class Signed:
    """A request signed by botocore, whose headers a test may still change."""

    def __init__(self, method, url, payload_hash="UNSIGNED-PAYLOAD", headers=None):
        headers = {"x-amz-content-sha256": payload_hash} | (headers or {})
        self._request = AWSRequest(method, url, headers)
        self._signer = SigV4Auth(Credentials(*ROOT), "s3", REGION)
        self._signer.add_auth(self._request)
        self.headers = dict(self._request.headers)
        self._previous = self.headers["Authorization"].rpartition("=")[2]

    def chain(self, kind, *hashes):
        """The next signature in the chain that starts at the request's own."""
        time = self._request.context["timestamp"]
        scope = self._signer.credential_scope(self._request)
        key = f"AWS4{ROOT[1]}".encode()
        for step in scope.split("/"):
            key = hmac.digest(key, step.encode(), "sha256")
        text = "\n".join([f"AWS4-HMAC-SHA256-{kind}", time, scope, self._previous, *hashes])
        self._previous = hmac.digest(key, text.encode(), "sha256").hex()
        return self._previous

    def send(self, body=None):
        return fetch(self._request.url, self._request.method, headers=self.headers, data=body)


def chunked(url, form, chunks, *, algorithm="CRC32", claimed=None, length=None):
    """An aws-chunked PUT and its body. `claimed` is the data that the trailer's checksum is of."""
    data, name = b"".join(chunks), f"x-amz-checksum-{algorithm.lower()}"
    headers = {
        "content-encoding": "aws-chunked",
        "x-amz-decoded-content-length": str(len(data) if length is None else length),
    }
    if form != SIGNED:
        headers["x-amz-trailer"] = name
    request = Signed("PUT", url, form, headers)

    body = b""
    for chunk in [*chunks, b""]:
        line = f"{len(chunk):x}"
        if form != UNSIGNED_TRAILER:
            line += f";chunk-signature={request.chain('PAYLOAD', sha256(b''), sha256(chunk))}"
        body += f"{line}\r\n".encode() + (chunk and chunk + b"\r\n")
    trailer = f"{name}:{checksum(algorithm, claimed or data)}".encode()
    if form != SIGNED:
        body += trailer + b"\r\n"
    if form == SIGNED_TRAILER:
        signature = request.chain("TRAILER", sha256(trailer + b"\n"))
        body += f"x-amz-trailer-signature:{signature}\r\n".encode()
    return request, body + b"\r\n"
