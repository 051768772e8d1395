"""Shares: their life, properties, metadata and listing."""

import pytest
from support import fill, pages, put, refused, tree


def test_a_share_has_what_it_was_created_with(service, name):
    share = service.get_share_client(name)
    created = share.create_share(metadata={"team": "storage"}, quota=7, access_tier="Cool")
    found = share.get_share_properties()
    assert (found.metadata, found.quota, found.access_tier) == ({"team": "storage"}, 7, "Cool")
    assert (found.etag, found.last_modified) == (created["etag"], created["last_modified"])


def test_a_share_is_created_once(share):
    fill(share, "file")
    with refused(409, "ShareAlreadyExists"):
        share.create_share()
    assert tree(share) == ["file"]


def test_deleting_a_share_takes_its_content(share):
    fill(share, "dir/", "dir/file")
    share.delete_share()
    for call in (share.get_share_properties, share.delete_share, lambda: tree(share)):
        with refused(404, "ShareNotFound"):
            call()
    share.create_share()
    assert tree(share) == []


def test_statuses_are_those_of_the_reference(account, name):
    steps = [
        ("PUT", "", 201),
        ("GET", "", 200),
        ("HEAD", "", 200),
        ("PUT", "&comp=metadata", 200),
        ("GET", "&comp=metadata", 200),
        ("PUT", "&comp=properties", 200),
        ("DELETE", "", 202),
    ]
    for method, query, status in steps:
        assert account.send(method, f"/{name}?restype=share{query}").status == status


def test_the_quota_and_the_tier_change_apart(share):
    share.set_share_quota(3)
    share.set_share_properties(access_tier="Hot")
    found = share.get_share_properties()
    assert (found.quota, found.access_tier) == (3, "Hot")


@pytest.mark.parametrize("quota", ["0", "-1", "large", "102401"])
def test_a_quota_out_of_range_is_refused(rest, quota):
    reply = rest("PUT", "?restype=share&comp=properties", {"x-ms-share-quota": quota})
    assert reply.error == (400, "InvalidHeaderValue")


def test_metadata_changes_the_etag_and_files_do_not(share):
    before = share.get_share_properties().etag
    fill(share, "file")
    assert share.get_share_properties().etag == before
    assert share.set_share_metadata({"a": "1"})["etag"] != before


def test_usage_is_the_sum_of_the_files_sizes(share):
    fill(share, "dir/")
    put(share, "dir/a", bytes(100))
    put(share, "b", bytes(23))
    assert share.get_share_stats() == 123


def test_shares_are_listed_in_order_by_prefix_and_page(service, name):
    for suffix in "dbeac":
        service.create_share(f"{name}-{suffix}")
    service.create_share(f"{name}x")
    listed = pages(service.list_shares(f"{name}-", results_per_page=2))
    assert listed == [[f"{name}-{suffix}" for suffix in page] for page in ("ab", "cd", "e")]


def test_a_listing_has_metadata_on_request(service, name):
    service.create_share(name, metadata={"note": "a<b&c"}, quota=9)
    (plain,) = service.list_shares(name)
    (full,) = service.list_shares(name, include_metadata=True)
    assert not plain.metadata
    assert (full.metadata, full.quota) == ({"note": "a<b&c"}, 9)


@pytest.mark.parametrize("limit", ["0", "-1", "many"])
def test_a_page_size_must_be_positive(account, rest, limit):
    assert account.send("GET", f"/?comp=list&maxresults={limit}").status == 400
    assert rest("GET", f"?restype=directory&comp=list&maxresults={limit}").status == 400
