"""What RAM users (see users.toml) and anonymous callers may do."""

import oss2
import pytest
from support import (
    ENDPOINT,
    anonymously,
    as_user,
    at,
    create_directory,
    delete_directory,
    delete_versions,
    fill,
    history,
    keys,
    read,
    refused,
    rename,
)

DENIED = (403, "AccessDenied")


def test_a_user_without_a_policy_cannot_read_a_private_bucket(bucket):
    fill(bucket, "key")
    with refused(*DENIED):
        read(as_user(bucket, "nobody"), "key")


def test_a_reader_reads_and_changes_nothing(bucket):
    fill(bucket, "key")
    reader = as_user(bucket, "reader")
    for change in (
        lambda: reader.put_object("key", "changed"),
        lambda: reader.delete_object("key"),
        lambda: reader.batch_delete_objects(["key"]),
        lambda: reader.put_bucket_acl("public-read-write"),
        reader.delete_bucket,
    ):
        with refused(*DENIED):
            change()
    assert (keys(reader), read(reader, "key")) == (["key"], b"key")


@pytest.mark.parametrize("protected", ["outside", "tmp/sub/keep"], ids=["no allow", "deny"])
def test_one_forbidden_entry_refuses_the_whole_batch(bucket, protected):
    fill(bucket, "tmp/a", protected)
    janitor = as_user(bucket, "janitor")
    with refused(*DENIED):
        janitor.delete_object(protected)
    with refused(*DENIED):
        janitor.batch_delete_objects(["tmp/a", protected])
    assert set(keys(janitor)) == {"tmp/a", protected}
    janitor.batch_delete_objects(["tmp/a"])
    assert keys(janitor) == [protected]


def test_deleting_by_id_is_a_permission_of_its_own(versioned):
    version = versioned.put_object("tmp/a", "data").versionid
    janitor, pruner = as_user(versioned, "janitor"), as_user(versioned, "pruner")
    with refused(*DENIED):
        janitor.delete_object("tmp/a", at(version))
    with refused(*DENIED):
        delete_versions(janitor, ("tmp/a", version))
    with refused(*DENIED):
        pruner.delete_object("tmp/a")
    marker = janitor.delete_object("tmp/a").versionid
    pruner.delete_object("tmp/a", at(version))
    assert history(versioned) == ([], [marker])


def test_a_grant_on_a_directory_and_its_contents_allows_a_recursive_delete(tree):
    fill(tree, "tmp/a", "tmp/sub/b")
    assert delete_directory(as_user(tree, "janitor"), "tmp", recursive=True)["DeleteNumber"] == "4"


@pytest.mark.parametrize("directory", ["name-only", "inside-only"])
def test_half_a_grant_does_not_allow_a_recursive_delete(tree, directory):
    fill(tree, f"{directory}/file")
    with refused(*DENIED):
        delete_directory(as_user(tree, "janitor"), directory, recursive=True)
    assert keys(tree) == [f"{directory}/", f"{directory}/file"]


def test_a_grant_on_the_name_alone_deletes_an_empty_directory(tree):
    create_directory(tree, "name-only")
    delete_directory(as_user(tree, "janitor"), "name-only")
    assert keys(tree) == []


def test_a_deny_on_one_descendant_protects_it_and_its_parents(tree):
    fill(tree, "tmp/a", "tmp/sub/keep", "tmp/z")
    with refused(*DENIED):
        delete_directory(as_user(tree, "janitor"), "tmp", recursive=True)
    assert {"tmp/", "tmp/sub/", "tmp/sub/keep"} <= set(keys(tree))


def test_rename_needs_delete_on_the_source_and_put_on_the_destination(tree):
    fill(tree, "tmp/a", "outside")
    create_directory(tree, "trash")
    janitor = as_user(tree, "janitor")
    for source, destination in [("outside", "trash/a"), ("tmp/a", "elsewhere")]:
        with refused(*DENIED):
            rename(janitor, source, destination)
    rename(janitor, "tmp/a", "trash/a")
    assert keys(tree) == ["outside", "tmp/", "trash/", "trash/a"]


def test_a_private_bucket_refuses_strangers(bucket):
    fill(bucket, "key")
    with refused(*DENIED):
        read(anonymously(bucket), "key")


def test_public_read_lets_strangers_read_but_not_delete(bucket):
    fill(bucket, "key")
    bucket.put_bucket_acl("public-read")
    stranger = anonymously(bucket)
    with refused(*DENIED):
        stranger.delete_object("key")
    with refused(400, "InvalidRequest"):
        stranger.get_object("key", params={"response-content-type": "text/html"})
    assert read(stranger, "key") == b"key"


def test_public_read_write_opens_the_objects_but_not_the_bucket(bucket):
    bucket.put_bucket_acl("public-read-write")
    stranger = anonymously(bucket)
    fill(stranger, "a", "b", "c")
    stranger.delete_object("a")
    stranger.batch_delete_objects(["b"])
    assert keys(bucket) == ["c"]
    with refused(*DENIED):
        stranger.put_bucket_acl("private")


def test_an_objects_own_acl_beats_the_buckets(bucket):
    bucket.put_object("open", "data", headers={"x-oss-object-acl": "public-read"})
    bucket.put_object("closed", "data", headers={"x-oss-object-acl": "private"})
    assert read(anonymously(bucket), "open") == b"data"
    bucket.put_bucket_acl("public-read-write")
    with refused(*DENIED):
        anonymously(bucket).delete_object("closed")


def test_a_deny_beats_a_public_acl(bucket):
    bucket.put_bucket_acl("public-read-write")
    with refused(*DENIED):
        as_user(bucket, "janitor").delete_object("tmp/sub/keep")


def test_strangers_cannot_list_buckets():
    with refused(*DENIED):
        oss2.Service(oss2.AnonymousAuth(), ENDPOINT).list_buckets()
