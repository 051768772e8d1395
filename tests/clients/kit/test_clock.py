"""`POST clock`: by the time it returns, everything that depends on time has caught up."""

from datetime import timedelta

import oss2
import pytest
import sdks
from oss2.models import BucketLifecycle, LifecycleExpiration, LifecycleRule
from probes import DAY, call


def test_advances_add_up_and_stamp_new_objects(localoss, plain):
    before = localoss.now()
    localoss.advance_clock(DAY)
    localoss.advance_clock(timedelta(days=2))
    assert call(localoss, "GET", "clock")[1]["offset_seconds"] == 3 * DAY
    plain.put_object("a", b"")
    stamped = plain.head_object("a").last_modified
    assert int(before.timestamp()) + 3 * DAY <= stamped <= localoss.now().timestamp()


def test_retention_runs_out(localoss, plain):
    plain.put_object("a", b"")
    plain.complete_bucket_worm(plain.init_bucket_worm(10).worm_id)
    localoss.advance_clock(9 * DAY)
    with pytest.raises(oss2.exceptions.ServerError, match="FileImmutable"):
        plain.delete_object("a")
    localoss.advance_clock(DAY + 1)
    assert plain.delete_object("a").status == 204


def test_an_archive_restore_finishes_and_later_lapses(localoss, plain):
    plain.put_object("a", b"cold", headers={"x-oss-storage-class": "Archive"})
    plain.restore_object("a")
    localoss.advance_clock(60)
    assert plain.get_object("a").read() == b"cold"
    localoss.advance_clock(2 * DAY)
    with pytest.raises(oss2.exceptions.ServerError, match="InvalidObjectState"):
        plain.get_object("a")


def test_lifecycle_has_run(localoss, plain):
    rule = LifecycleRule("logs", "logs/", expiration=LifecycleExpiration(days=7))
    plain.put_bucket_lifecycle(BucketLifecycle([rule]))
    plain.put_object("logs/a", b"")
    plain.put_object("kept", b"")
    localoss.advance_clock(6 * DAY)
    assert list(sdks.contents(plain)) == ["kept", "logs/a"]
    localoss.advance_clock(DAY + 1)
    assert list(sdks.contents(plain)) == ["kept"]


@pytest.mark.parametrize("sdk", sdks.RETRYING)
def test_signatures_keep_to_real_time(localoss, sdk):
    localoss.advance_clock(400 * DAY)
    assert sdk(localoss).keys() == []


@pytest.mark.parametrize(
    "body", ['{"advance_seconds": -1}', '{"advance_seconds": 1e30}', "{}", "{"]
)
def test_a_bad_advance_is_refused(localoss, body):
    status, reply = call(localoss, "POST", "clock", body)
    assert (status, list(reply)) == (400, ["error"])
    assert call(localoss, "GET", "clock")[1]["offset_seconds"] == 0
