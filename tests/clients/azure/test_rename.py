"""Rename File and Rename Directory."""

import pytest
from support import fill, read, refused, tree

TREE = ["dir/", "dir/inner", "dir/sub/", "empty/", "file", "other"]


@pytest.fixture(autouse=True)
def _filled(share):
    fill(share, *TREE)


def rename(share, source, destination, **options):
    if source.endswith("/"):
        return share.get_directory_client(source[:-1]).rename_directory(destination, **options)
    return share.get_file_client(source).rename_file(destination, **options)


def test_a_file_moves_with_its_content_id_and_metadata(share):
    source = share.get_file_client("file")
    source.set_file_metadata({"a": "1"})
    file_id = source.get_file_properties().file_id
    moved = source.rename_file("dir/sub/new").get_file_properties()
    assert (moved.file_id, moved.metadata) == (file_id, {"a": "1"})
    assert (read(share, "dir/sub/new"), source.exists()) == (b"file", False)


def test_a_directory_moves_with_all_it_holds(share):
    rename(share, "dir/", "empty/new")
    assert tree(share, "empty/") == ["empty/new/", "empty/new/inner", "empty/new/sub/"]
    assert read(share, "empty/new/inner") == b"dir/inner"
    assert not share.get_directory_client("dir").exists()


def test_a_rename_can_set_metadata_and_the_content_type(share):
    file = rename(share, "file", "new", metadata={"a": "1"}, content_type="text/csv")
    found = file.get_file_properties()
    assert (found.metadata, found.content_settings.content_type) == ({"a": "1"}, "text/csv")
    directory = rename(share, "dir/sub/", "sub", metadata={"b": "2"})
    assert directory.get_directory_properties().metadata == {"b": "2"}


def test_a_rename_can_change_the_case_alone(share):
    rename(share, "file", "FILE")
    rename(share, "dir/", "Dir")
    assert tree(share) == ["Dir/", "Dir/inner", "Dir/sub/", "FILE", "empty/", "other"]


def test_a_file_is_replaced_on_request(share):
    rename(share, "file", "other", overwrite=True)
    assert read(share, "other") == b"file"
    rename(share, "empty/", "other", overwrite=True)
    assert tree(share) == ["dir/", "dir/inner", "dir/sub/", "other/"]


@pytest.mark.parametrize(
    ("source", "destination", "overwrite", "error"),
    [
        ("file", "OTHER", False, (409, "ResourceAlreadyExists")),
        ("dir/", "file", False, (409,)),
        ("file", "empty", True, (409,)),
        ("dir/", "empty", True, (409,)),
        ("missing", "new", False, (404, "ResourceNotFound")),
        ("missing/", "new", False, (404, "ResourceNotFound")),
        ("file/", "new", False, (404, "ResourceNotFound")),
        ("dir", "new", False, (404, "ResourceNotFound")),
        ("file", "missing/new", False, (404, "ParentNotFound")),
        ("dir/", "DIR/sub/new", False, (400,)),
        ("file", "a:b", False, (400,)),
    ],
    ids=str,
)
def test_a_refused_rename_changes_nothing(share, source, destination, overwrite, error):
    with refused(*error):
        rename(share, source, destination, overwrite=overwrite)
    assert tree(share) == TREE


def test_a_rename_stays_within_its_share(service, share, name, rest):
    elsewhere = service.create_share(f"{name}-2")
    fill(elsewhere, "file")
    source = {"x-ms-file-rename-source": elsewhere.get_file_client("file").url}
    assert rest("PUT", "/new?comp=rename", source).status == 400
    assert (tree(share), tree(elsewhere)) == (TREE, ["file"])


def test_a_rename_needs_a_source(rest):
    assert rest("PUT", "/new?comp=rename").error == (400, "MissingRequiredHeader")
