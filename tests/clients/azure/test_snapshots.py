"""Share snapshots: fixed, read-only, and listed and deleted with their share."""

import pytest
from azure.storage.fileshare import ContentSettings
from support import MIB, fill, put, ranges, read, refused, snapshot_of, tree

WRITES = {
    "create directory": lambda share: share.create_directory("new"),
    "directory metadata": lambda share: directory(share).set_directory_metadata({"a": "1"}),
    "directory properties": lambda share: directory(share).set_http_headers(),
    "create file": lambda share: file(share).create_file(1),
    "put range": lambda share: file(share).upload_range(b"x", 0, 1),
    "clear range": lambda share: file(share).clear_range(0, 512),
    "resize": lambda share: file(share).resize_file(0),
    "file properties": lambda share: file(share).set_http_headers(ContentSettings("a/b")),
    "file metadata": lambda share: file(share).set_file_metadata({"a": "1"}),
    "delete file": lambda share: file(share).delete_file(),
    "share metadata": lambda share: share.set_share_metadata({"a": "1"}),
    "share quota": lambda share: share.set_share_quota(1),
}


def directory(share):
    return share.get_directory_client("dir")


def file(share):
    return share.get_file_client("file")


def test_a_snapshot_keeps_the_tree_as_it_was(service, share):
    before = ["dir/", "dir/moved", "gone", "replaced"]
    fill(share, *before)
    snapshot = snapshot_of(service, share)
    directory(share).rename_directory("other")
    share.get_file_client("gone").delete_file()
    put(share, "replaced", b"new")
    assert tree(share) == ["other/", "other/moved", "replaced"]
    assert tree(snapshot) == before
    assert [read(snapshot, path).decode() for path in before[1:]] == before[1:]


@pytest.mark.parametrize("size", [2048, MIB])
def test_each_snapshot_keeps_its_own_bytes(service, share, size):
    live = put(share, "file", b"a" * size)
    first = snapshot_of(service, share)
    live.upload_range(b"b" * 512, 512, 512)
    live.clear_range(0, 512)
    second = snapshot_of(service, share)
    live.resize_file(0)
    assert (read(first, "file"), ranges(file(first))) == (b"a" * size, [(0, size - 1)])
    assert read(second, "file") == bytes(512) + b"b" * 512 + b"a" * (size - 1024)
    first.delete_share()
    live.delete_file()
    assert read(second, "file")[-1024:] == b"a" * 1024


def test_a_snapshot_keeps_metadata(service, share):
    fill(share, "dir/", "file")
    for value in ("live", "changed"):
        snapshot = snapshot_of(service, share)
        share.set_share_metadata({"v": value})
        directory(share).set_directory_metadata({"v": value})
        file(share).set_file_metadata({"v": value})
    assert snapshot.get_share_properties().metadata == {"v": "live"}
    assert directory(snapshot).get_directory_properties().metadata == {"v": "live"}
    assert file(snapshot).get_file_properties().metadata == {"v": "live"}


def test_metadata_given_to_a_snapshot_stands_in_for_the_shares(service, share):
    share.set_share_metadata({"base": "1"})
    snapshot = snapshot_of(service, share, metadata={"own": "2"})
    assert snapshot.get_share_properties().metadata == {"own": "2"}
    assert share.get_share_properties().metadata == {"base": "1"}


def test_a_plain_snapshot_has_the_shares_etag(share):
    assert share.create_snapshot()["etag"] == share.get_share_properties().etag


@pytest.mark.parametrize("write", WRITES)
def test_a_snapshot_is_read_only(service, share, write):
    fill(share, "dir/")
    put(share, "file", b"a" * 512)
    snapshot = snapshot_of(service, share)
    with refused(400, "InvalidQueryParameterValue"):
        WRITES[write](snapshot)
    assert read(snapshot, "file") == read(share, "file") == b"a" * 512


def test_nothing_is_renamed_out_of_a_snapshot(service, share):
    fill(share, "file")
    with refused(400):
        file(snapshot_of(service, share)).rename_file("new")
    assert tree(share) == ["file"]


@pytest.mark.parametrize("page_size", [None, 1, 2])
def test_snapshots_are_listed_oldest_first_before_their_share(service, share, name, page_size):
    stamps = [share.create_snapshot()["snapshot"] for _ in range(3)]
    listed = service.list_shares(name, include_snapshots=True, results_per_page=page_size)
    assert [entry.snapshot for entry in listed] == [*stamps, None]
    assert [entry.snapshot for entry in service.list_shares(name)] == [None]


def test_a_share_goes_only_after_its_snapshots(service, share):
    fill(share, "file")
    snapshot = snapshot_of(service, share)
    with refused(409, "ShareHasSnapshots"):
        share.delete_share()
    with refused(400, "InvalidQueryParameterValue"):
        snapshot.delete_share(delete_snapshots=True)
    snapshot.delete_share()
    with refused(404):
        read(snapshot, "file")
    assert read(share, "file") == b"file"
    share.delete_share()


def test_a_share_and_its_snapshots_go_together_on_request(service, share, name):
    snapshot = snapshot_of(service, share)
    share.delete_share(delete_snapshots=True)
    assert list(service.list_shares(name, include_snapshots=True)) == []
    share.create_share()
    with refused(404):
        snapshot.get_share_properties()


def test_a_snapshot_is_named_by_a_time(rest):
    reply = rest("GET", "?restype=share&sharesnapshot=yesterday")
    assert reply.error == (400, "InvalidQueryParameterValue")


def test_a_share_has_at_most_200_snapshots(rest):
    replies = [rest("PUT", "?restype=share&comp=snapshot") for _ in range(201)]
    assert replies.pop().error == (409, "ShareSnapshotCountExceeded")
    assert {reply.status for reply in replies} == {201}
    assert len({reply.headers["x-ms-snapshot"] for reply in replies}) == 200
