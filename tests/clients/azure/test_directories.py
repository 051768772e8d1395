"""Directories: creation, properties and listing."""

import pytest
from support import MOMENT, fill, pages, put, refused, tree


def test_a_directory_has_what_it_was_created_with(share):
    directory = share.get_directory_client("dir")
    created = directory.create_directory(metadata={"a": "1"})
    found = directory.get_directory_properties()
    assert (found.metadata, found.etag) == ({"a": "1"}, created["etag"])
    assert found.file_attributes == "Directory"


def test_a_child_names_its_parent_and_leaves_its_etag(share):
    parent = share.create_directory("dir")
    before = parent.get_directory_properties()
    child = put(share, "dir/file", b"").get_file_properties()
    assert child.parent_id == before.file_id != child.file_id
    assert parent.get_directory_properties().etag == before.etag


def test_a_directorys_times_can_be_set(share):
    directory = share.create_directory("dir", metadata={"a": "1"})
    directory.set_http_headers(file_creation_time=MOMENT, file_last_write_time=MOMENT)
    found = directory.get_directory_properties()
    assert (found.creation_time, found.last_write_time) == (MOMENT, MOMENT)
    assert found.metadata == {"a": "1"}


@pytest.mark.parametrize(
    ("path", "status", "code"),
    [
        ("dir/", 409, "ResourceAlreadyExists"),
        ("file/", 409, "ResourceTypeMismatch"),
        ("dir", 409, "ResourceTypeMismatch"),
        ("missing/dir/", 404, "ParentNotFound"),
        ("missing/file", 404, "ParentNotFound"),
        ("file/dir/", 404, "ParentNotFound"),
    ],
)
def test_creation_needs_a_parent_and_a_free_name(share, path, status, code):
    fill(share, "dir/", "file")
    with refused(status, code):
        fill(share, path)
    assert tree(share) == ["dir/", "file"]


def test_a_listing_is_one_level_with_sizes(share):
    fill(share, "dir/", "dir/sub/", "dir/sub/deeper", "dir/file", "outside")
    listed = {entry.name: entry for entry in share.list_directories_and_files("dir")}
    assert set(listed) == {"sub", "file"}
    assert (listed["sub"].is_directory, listed["file"].size) == (True, len("dir/file"))


def test_files_and_directories_are_listed_in_one_order(share, rest):
    fill(share, "b/", "a", "b.txt", "b-1/", "c")
    entries = rest("GET", "?restype=directory&comp=list").xml.find("Entries")
    assert [entry.findtext("Name") for entry in entries] == ["a", "b", "b-1", "b.txt", "c"]


def test_pages_count_files_and_directories_alike(share):
    fill(share, "a", "b/", "b/inner", "b.txt", "c/", "d & é", "e")
    listed = pages(share.list_directories_and_files(results_per_page=2))
    assert [sorted(page) for page in listed] == [["a", "b"], ["b.txt", "c"], ["d & é", "e"]]


def test_a_prefix_holds_across_pages(share):
    fill(share, "lo", "log1", "log2/", "log3", "m")
    listing = share.list_directories_and_files(name_starts_with="log", results_per_page=1)
    assert pages(listing) == [["log1"], ["log2"], ["log3"]]


def test_deleting_each_page_as_it_comes_misses_nothing(share):
    fill(share, *(f"dir{number}/" for number in range(7)))
    for entry in share.list_directories_and_files(results_per_page=2):
        share.delete_directory(entry.name)
    assert tree(share) == []


def test_a_page_holds_at_most_5000_entries(share, rest):
    for number in range(5001):
        rest("PUT", f"/{number:04}?restype=directory")
    page = rest("GET", "?restype=directory&comp=list&maxresults=6000").xml
    assert len(page.find("Entries")) == 5000
    rest_of_it = share.list_directories_and_files().by_page(page.findtext("NextMarker"))
    assert [entry.name for entry in next(rest_of_it)] == ["5000"]


def test_a_listing_has_more_on_request(share):
    expected = put(share, "file", b"x").get_file_properties()
    (entry,) = share.list_directories_and_files(include=["timestamps", "Etag", "Attributes"])
    assert entry.etag.strip('"') == expected.etag.strip('"')
    assert (entry.file_id, entry.file_attributes) == (expected.file_id, expected.file_attributes)
    assert entry.last_modified == expected.last_modified


@pytest.mark.parametrize(
    ("path", "code"), [("missing", "ResourceNotFound"), ("missing/dir", "ParentNotFound")]
)
def test_a_missing_directory_cannot_be_read(share, path, code):
    assert not share.get_directory_client(path).exists()
    with refused(404, code):
        tree(share, path)
