"""DeleteObject and DeleteObjects, with and without versions."""

from clients import ODD_KEYS, column, headers_of, refused, status_of


def test_deleting_answers_204_whether_or_not_the_key_exists(bucket):
    bucket.fill("key")
    assert [status_of(bucket.delete_object(Key="key")) for _ in range(2)] == [204, 204]
    assert bucket.keys() == []


def test_a_batch_reports_each_key_as_written(bucket):
    bucket.fill(*ODD_KEYS, "stays")
    assert column(bucket.delete_keys(*ODD_KEYS, "absent"), "Deleted") == [*ODD_KEYS, "absent"]
    assert bucket.keys() == ["stays"]


def test_a_quiet_batch_reports_nothing(bucket):
    bucket.fill("key")
    reply = bucket.delete_objects(Delete={"Objects": [{"Key": "key"}], "Quiet": True})
    assert (column(reply, "Deleted"), bucket.keys()) == ([], [])
    assert reply["ResponseMetadata"]["RetryAttempts"] == 0


def test_a_batch_holds_at_most_1000_keys(bucket):
    assert len(bucket.delete_keys(*map(str, range(1000)))["Deleted"]) == 1000
    with refused(400, "MalformedXML"):
        bucket.delete_keys(*map(str, range(1001)))


def test_deleting_a_marker_restores_the_previous_version(versioned):
    version = versioned.put_object(Key="key", Body=b"data")["VersionId"]
    marker = versioned.delete_object(Key="key")
    assert marker["DeleteMarker"]
    with refused(404, "NoSuchKey") as caught:
        versioned.read("key")
    assert headers_of(caught.value.response)["x-amz-delete-marker"] == "true"
    with refused(405, "MethodNotAllowed"):
        versioned.read("key", VersionId=marker["VersionId"])
    assert versioned.delete_object(Key="key", VersionId=marker["VersionId"])["DeleteMarker"]
    assert versioned.head_object(Key="key")["VersionId"] == version


def test_an_old_version_is_read_and_copied(versioned):
    old = versioned.put_object(Key="key", Body=b"old")["VersionId"]
    versioned.fill("key")
    assert versioned.read("key", VersionId=old) == b"old"
    source = {"Bucket": versioned.name, "Key": "key", "VersionId": old}
    assert versioned.copy_object(Key="key", CopySource=source)["CopySourceVersionId"] == old
    assert versioned.read("key") == b"old"


def test_listed_versions_and_markers_are_deleted_in_batches(versioned):
    versioned.fill("a", "a", "b")
    (marker,) = versioned.delete_keys("a")["Deleted"]
    listing = versioned.list_object_versions()
    assert column(listing, "DeleteMarkers", "VersionId") == [marker["DeleteMarkerVersionId"]]
    assert column(listing, "Versions", "IsLatest") == [False, False, True]
    for page in versioned.pages("list_object_versions", 2):
        rows = page.get("Versions", []) + page.get("DeleteMarkers", [])
        entries = [{"Key": row["Key"], "VersionId": row["VersionId"]} for row in rows]
        reply = versioned.delete_objects(Delete={"Objects": entries})
        assert column(reply, "Deleted", "VersionId") == [row["VersionId"] for row in rows]
    assert status_of(versioned.delete_bucket()) == 204
