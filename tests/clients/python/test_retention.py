"""The five WORM calls, and what retention protects."""

import pytest
from oss2.exceptions import ServerError
from server import ANY_PORT
from support import connect, fill, keys, read, refused


@pytest.fixture
def vault(start):
    """A bucket holding `old`, on a server of its own since a locked one cannot be emptied."""
    bucket = connect("vault", start(*ANY_PORT, "--ephemeral").endpoint)
    bucket.create_bucket()
    fill(bucket, "old")
    return bucket


def policy(bucket):
    worm = bucket.get_bucket_worm()
    return worm.worm_id, worm.state, worm.retention_period_days


def lock(bucket, days):
    worm_id = bucket.init_bucket_worm(days).worm_id
    bucket.complete_bucket_worm(worm_id)
    return worm_id


@pytest.mark.parametrize("locked", [False, True])
def test_retention_refuses_deletes_and_overwrites_but_not_new_keys(vault, locked):
    worm_id = vault.init_bucket_worm(1).worm_id
    if locked:
        vault.complete_bucket_worm(worm_id)
    fill(vault, "new")
    for key in ("old", "new"):
        with refused(409, "FileImmutable"):
            vault.delete_object(key)
        with refused(409, "FileImmutable"):
            vault.put_object(key, "changed")
        with refused(409, "FileImmutable"):
            vault.batch_delete_objects(["absent", key])
        assert read(vault, key) == key.encode()
    assert vault.delete_object("absent").status == 204


def test_aborting_lifts_the_protection(vault):
    worm_id = vault.init_bucket_worm(3).worm_id
    assert policy(vault) == (worm_id, "InProgress", 3)
    assert vault.abort_bucket_worm().status == 204
    with refused(404, "NoSuchWORMConfiguration"):
        vault.get_bucket_worm()
    vault.delete_object("old")
    assert keys(vault) == []


def test_a_policy_in_progress_refuses_extension_a_rival_and_a_wrong_id(vault):
    worm_id = vault.init_bucket_worm(1).worm_id
    with refused(400, "InvalidWORMConfiguration"):
        vault.extend_bucket_worm(worm_id, 2)
    with refused(409, "WORMConfigurationAlreadyExists"):
        vault.init_bucket_worm(2)
    with refused(404, "NoSuchWORMConfiguration"):
        vault.complete_bucket_worm("0" * 32)
    assert policy(vault) == (worm_id, "InProgress", 1)


def test_a_locked_policy_can_only_grow(vault):
    worm_id = lock(vault, 2)
    vault.extend_bucket_worm(worm_id, 5)
    with refused(403, "WORMConfigurationLocked"):
        vault.abort_bucket_worm()
    with pytest.raises(ServerError):
        vault.extend_bucket_worm(worm_id, 4)
    assert policy(vault) == (worm_id, "Locked", 5)


def test_an_empty_locked_bucket_can_be_deleted(vault):
    vault.delete_object("old")
    lock(vault, 1)
    assert vault.delete_bucket().status == 204
