"""Delete Directory, by its page in Microsoft's reference."""

from concurrent.futures import ThreadPoolExecutor
from email.utils import parsedate_to_datetime

import pytest
from support import fill, read, refused, snapshot_of, tree

DELETE = ("DELETE", "/dir?restype=directory")


def test_the_reply_is_202_with_no_body(share, rest):
    fill(share, "dir/", "dir2/")
    reply = rest(*DELETE, {"x-ms-version": "2014-02-14"})
    assert (reply.status, reply.body) == (202, b"")
    assert reply.headers["x-ms-version"] == "2014-02-14"
    assert reply.headers["x-ms-request-id"]
    assert parsedate_to_datetime(reply.headers["Date"]).tzname() == "UTC"
    assert "x-ms-client-request-id" not in reply.headers
    assert tree(share) == ["dir2/"]


def test_the_directory_is_gone_at_once(share):
    directory = share.create_directory("dir")
    directory.delete_directory()
    with refused(404, "ResourceNotFound"):
        directory.get_directory_properties()
    with refused(404, "ResourceNotFound"):
        directory.delete_directory()
    with refused(404, "ParentNotFound"):
        fill(share, "dir/file")


def test_the_name_is_free_at_once_and_nothing_carries_over(share):
    share.create_directory("dir", metadata={"old": "yes"}).delete_directory()
    again = share.create_directory("DIR")
    assert again.get_directory_properties().metadata == {}
    assert tree(share) == ["DIR/"]
    again.delete_directory()
    fill(share, "dir")
    assert read(share, "dir") == b"dir"


@pytest.mark.parametrize("child", ["dir/file", "dir/sub/"])
def test_a_directory_with_a_child_stays(share, child):
    fill(share, "dir/", child)
    with refused(409, "DirectoryNotEmpty"):
        share.delete_directory("dir")
    assert tree(share) == ["dir/", child]


def test_a_tree_is_deleted_from_its_leaves(share):
    fill(share, "a/", "a/b/", "a/b/c/", "a/b/file")
    share.delete_directory("a/b/c")
    share.get_file_client("a/b/file").delete_file()
    share.get_directory_client("a").delete_subdirectory("b")
    share.delete_directory("a")
    assert tree(share) == []


@pytest.mark.parametrize(
    ("path", "code"),
    [
        ("missing", "ResourceNotFound"),
        ("dir/missing", "ResourceNotFound"),
        ("missing/dir", "ParentNotFound"),
        ("dir/missing/deeper/still", "ParentNotFound"),
    ],
)
def test_a_missing_directory_is_told_from_a_missing_parent(share, path, code):
    fill(share, "dir/")
    with refused(404, code):
        share.delete_directory(path)


@pytest.mark.parametrize("path", ["dir", "parent/dir"])
def test_a_missing_share_is_told_from_both(service, name, path):
    with refused(404, "ShareNotFound"):
        service.get_share_client(name).delete_directory(path)


def test_a_file_is_not_deleted_as_a_directory(share, rest):
    fill(share, "dir")
    assert rest(*DELETE).error == (404, "ResourceNotFound")
    assert tree(share) == ["dir"]


def test_without_restype_no_directory_is_deleted(share, rest):
    fill(share, "dir/")
    assert rest("DELETE", "/dir").error == (404, "ResourceNotFound")
    assert tree(share) == ["dir/"]


@pytest.mark.parametrize("root", ["", "/"])
def test_the_root_directory_stays(share, rest, root):
    assert rest("DELETE", f"{root}?restype=directory").status == 400
    assert share.get_directory_client().exists()


def test_a_snapshot_refuses_it(service, share):
    fill(share, "dir/")
    snapshot = snapshot_of(service, share)
    with refused(400, "InvalidQueryParameterValue"):
        snapshot.delete_directory("dir")
    assert tree(snapshot) == tree(share) == ["dir/"]


def test_what_only_a_snapshot_holds_does_not_block_it(service, share):
    fill(share, "dir/", "dir/file")
    snapshot = snapshot_of(service, share)
    share.get_file_client("dir/file").delete_file()
    share.delete_directory("dir")
    assert (tree(share), tree(snapshot)) == ([], ["dir/", "dir/file"])


def test_timeout_is_accepted(share):
    share.create_directory("dir").delete_directory(timeout=30)
    assert tree(share) == []


@pytest.mark.parametrize("timeout", ["soon", "-1", "1.5"])
def test_timeout_is_a_number_of_seconds(share, rest, timeout):
    fill(share, "dir/")
    reply = rest("DELETE", f"/dir?restype=directory&timeout={timeout}")
    assert reply.error == (400, "InvalidQueryParameterValue")
    assert tree(share) == ["dir/"]


@pytest.mark.parametrize("path", ["a/b", "a%2Fb", "a%2fb", "a/b/", "A/B"])
def test_every_spelling_of_the_path_works(share, rest, path):
    fill(share, "a/", "a/b/")
    assert rest("DELETE", f"/{path}?restype=directory").status == 202
    assert tree(share) == ["a/"]


def test_a_delete_and_a_create_inside_never_both_succeed(share, rest):
    requests = [DELETE, ("PUT", "/dir/child?restype=directory")]
    with ThreadPoolExecutor(2) as pool:
        for _ in range(30):
            fill(share, "dir/")
            statuses = [reply.status for reply in pool.map(lambda sent: rest(*sent), requests)]
            assert statuses in ([202, 404], [409, 201])
            if statuses[1] == 201:
                share.delete_directory("dir/child")
                share.delete_directory("dir")
