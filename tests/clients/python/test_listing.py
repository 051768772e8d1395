"""ListObjects, in both of its versions."""

import oss2
import pytest
from support import AWKWARD_KEYS, create_directory, fill, keys, refused

NUMBERED = [f"key-{number:02}" for number in range(23)]


@pytest.fixture(params=[oss2.ObjectIterator, oss2.ObjectIteratorV2], ids=["v1", "v2"])
def walk(request):
    """Lists lazily, one request per page, and yields keys and common prefixes."""
    return lambda bucket, **options: (entry.key for entry in request.param(bucket, **options))


def test_a_flat_bucket_lists_a_key_and_the_keys_under_it(bucket, walk):
    fill(bucket, "file_1/file_2", "file_1")
    assert list(walk(bucket)) == ["file_1", "file_1/file_2"]


def test_awkward_keys_list_in_byte_order_one_page_each(bucket, walk):
    names = [*AWKWARD_KEYS, "a", "a\x01", "a\n"]
    fill(bucket, *names)
    assert list(walk(bucket, max_keys=1)) == sorted(names, key=str.encode)


@pytest.mark.parametrize("kind", ["bucket", "tree"])
@pytest.mark.parametrize("page", [1, 100])
def test_a_delimiter_reports_each_group_once(request, walk, kind, page):
    store = request.getfixturevalue(kind)
    fill(store, "p/a", "p/b/1", "p/b/2", "p/c/d/3", "p/e", "q")
    found = walk(store, prefix="p/", delimiter="/", max_keys=page)
    own_entry = ["p/"] if kind == "tree" else []
    assert list(found) == [*own_entry, "p/a", "p/b/", "p/c/", "p/e"]


@pytest.mark.parametrize("kind", ["bucket", "versioned", "tree"])
def test_deleting_while_listing_skips_nothing(request, walk, kind):
    store = request.getfixturevalue(kind)
    fill(store, *NUMBERED)
    seen = []
    for key in walk(store, max_keys=5):
        seen.append(key)
        store.delete_object(key)
    assert seen == NUMBERED
    assert keys(store) == []


@pytest.mark.parametrize("size", [-1, 1001])
def test_a_page_size_out_of_range_is_refused(bucket, walk, size):
    with refused(400, "InvalidArgument"):
        list(walk(bucket, max_keys=size))


def test_an_entry_describes_its_object(bucket):
    etag = bucket.put_object("key", "12345").etag
    (entry,) = bucket.list_objects().object_list
    assert (entry.etag, entry.size) == (etag, 5)
    assert (entry.type, entry.storage_class) == ("Normal", "Standard")
    assert entry.last_modified == bucket.head_object("key").last_modified
    assert entry.owner.id == bucket.get_bucket_info().owner.id


def test_markers_are_exclusive_and_need_not_exist(bucket):
    fill(bucket, "a", "b", "d")
    for marker in ("b", "c"):
        assert keys(bucket, marker=marker) == ["d"]
        assert [e.key for e in bucket.list_objects_v2(start_after=marker).object_list] == ["d"]


def test_version_2_names_the_owner_only_on_request(bucket):
    fill(bucket, "key")
    assert bucket.list_objects_v2().object_list[0].owner is None
    assert bucket.list_objects_v2(fetch_owner=True).object_list[0].owner.id


def test_a_made_up_continuation_token_is_refused(bucket):
    with refused(400, "InvalidArgument"):
        bucket.list_objects_v2(continuation_token="not a token")


def test_a_directory_lists_with_a_slash_and_no_etag(tree):
    create_directory(tree, "empty")
    assert [(e.key, e.etag) for e in tree.list_objects().object_list] == [("empty/", "")]
    assert tree.list_objects(delimiter="/").prefix_list == ["empty/"]
