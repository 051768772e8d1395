"""Metadata, which follows the same rules on a share, a directory and a file."""

from types import SimpleNamespace

import pytest
from support import put, refused


@pytest.fixture(params=["share", "directory", "file"])
def holder(request, share):
    kind = request.param
    client, query = {
        "share": (share, "?restype=share&comp=metadata"),
        "directory": (share.create_directory("dir"), "/dir?restype=directory&comp=metadata"),
        "file": (put(share, "file", b"content"), "/file?comp=metadata"),
    }[kind]
    return SimpleNamespace(
        set=getattr(client, f"set_{kind}_metadata"),
        properties=getattr(client, f"get_{kind}_properties"),
        target=query,
    )


def test_setting_replaces_it_all_and_changes_the_etag(holder):
    first = holder.set({"a": "1", "b": "2"})
    second = holder.set({"b": "two words"})
    found = holder.properties()
    assert found.metadata == {"b": "two words"}
    assert first["etag"] != second["etag"] == found.etag
    holder.set({})
    assert holder.properties().metadata == {}


@pytest.mark.parametrize("method", ["GET", "HEAD"])
def test_it_can_be_read_alone(holder, rest, method):
    holder.set({"a": "1"})
    reply = rest(method, holder.target)
    assert (reply.status, reply.headers["x-ms-meta-a"], reply.body) == (200, "1", b"")


def test_names_keep_their_case(holder):
    holder.set({"CamelCase": "Value"})
    assert holder.properties().metadata == {"CamelCase": "Value"}


@pytest.mark.parametrize("key", ["1st", "with-dash", "with.dot"])
def test_a_name_is_an_identifier(holder, key):
    with refused(400, "InvalidMetadata"):
        holder.set({key: "value"})


def test_it_is_at_most_8_kib(holder):
    holder.set({"a": "x" * 8000})
    with refused(400, "MetadataTooLarge"):
        holder.set({"a": "x" * 4200, "b": "x" * 4200})
