"""The storage account that a server's log announces, and the ways to reach it."""

import base64
import hmac
import http.client
import re
from dataclasses import dataclass
from email.utils import formatdate
from urllib.parse import parse_qsl, urlsplit
from xml.etree import ElementTree

from azure.storage.fileshare import ShareServiceClient

VERSION = "2025-01-05"
OTHER_KEY = base64.b64encode(b"a key that only these tests use").decode()
SIGNED_HEADERS = (
    "content-encoding",
    "content-language",
    "content-length",
    "content-md5",
    "content-type",
    "date",
    "if-modified-since",
    "if-match",
    "if-none-match",
    "if-unmodified-since",
    "range",
)


@dataclass
class Reply:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def xml(self):
        return ElementTree.fromstring(self.body)

    @property
    def error(self):
        return self.status, self.headers["x-ms-error-code"]


class Account:
    """Reads the connection string from `log`. A key that the log leaves out goes in `key`."""

    def __init__(self, log, key=None):
        found = re.search(r"Azure Files connection string: (\S+)", log)
        assert found, f"no connection string in the log: {log}"
        self.connection_string = found[1] + (f";AccountKey={key}" if key else "")
        fields = dict(field.split("=", 1) for field in self.connection_string.split(";"))
        self.name, self.key = fields["AccountName"], fields.get("AccountKey")
        self.endpoint = fields["FileEndpoint"]
        assert self.endpoint.startswith("http://127.0.0.1:")

    def connect(self, **options):
        return ShareServiceClient.from_connection_string(
            self.connection_string, retry_total=0, **options
        )

    def with_sas(self, token):
        return ShareServiceClient(self.endpoint, credential=token, retry_total=0)

    def send(self, method, target, headers=None, body=b""):
        """Sends `target`, which follows the account in the URL, exactly as it is written.

        The request is dated, versioned and signed; None in `headers` leaves a header out.
        """
        url = urlsplit(self.endpoint + target)
        sent = {"x-ms-date": formatdate(usegmt=True), "x-ms-version": VERSION}
        sent |= {"content-length": str(len(body))} | (headers or {})
        sent.setdefault("authorization", self._shared_key(method, url, sent))
        connection = http.client.HTTPConnection(url.netloc, timeout=30)
        try:
            present = {name: value for name, value in sent.items() if value is not None}
            connection.request(method, url.geturl().split(url.netloc, 1)[1], body, present)
            reply = connection.getresponse()
            return Reply(reply.status, reply.headers, reply.read())
        finally:
            connection.close()

    def _shared_key(self, method, url, headers):
        """The scheme as Microsoft's reference words it, so a check on the SDKs' reading of it."""
        values = {name.lower(): value for name, value in headers.items() if value is not None}
        if values["content-length"] == "0":
            del values["content-length"]
        lines = [method, *(values.get(name, "") for name in SIGNED_HEADERS)]
        lines += [f"{name}:{values[name]}" for name in sorted(values) if name.startswith("x-ms-")]
        lines.append(f"/{self.name}{url.path}")
        query = sorted(parse_qsl(url.query, keep_blank_values=True))
        lines += [f"{name}:{value}" for name, value in query]
        digest = hmac.digest(base64.b64decode(self.key), "\n".join(lines).encode(), "sha256")
        return f"SharedKey {self.name}:{base64.b64encode(digest).decode()}"
