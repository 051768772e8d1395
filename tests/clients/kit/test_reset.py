"""`POST reset`: back to the state of a first start."""

from concurrent.futures import ThreadPoolExecutor

import oss2
import pytest
import sdks
from probes import DAY, LARGE, SEEDED, call, wait_until

DECLARED = ["demo", "history", "lake", "plain"]


def test_reset_leaves_only_the_declared_buckets_and_the_seed(localoss, plain):
    demo = sdks.bucket(localoss, "demo")
    demo.put_object("hello.txt", b"changed")
    demo.put_object("extra", LARGE)
    sdks.bucket(localoss, "made-by-a-test").create_bucket()
    sdks.bucket(localoss, "history").delete_bucket()
    plain.init_multipart_upload("unfinished")
    plain.put_bucket_acl("public-read")

    localoss.reset()

    assert sdks.bucket_names(localoss) == DECLARED
    assert sdks.contents(demo) == SEEDED
    assert sdks.bucket(localoss, "history").get_bucket_versioning().status == "Enabled"
    assert plain.list_multipart_uploads().upload_list == []
    assert plain.get_bucket_acl().acl == "private"


def test_reset_removes_what_retention_protects(localoss, plain):
    plain.put_object("kept", b"")
    plain.complete_bucket_worm(plain.init_bucket_worm(30).worm_id)
    localoss.reset()
    assert sdks.contents(plain) == {}
    with pytest.raises(oss2.exceptions.NoSuchWORMConfiguration):
        plain.get_bucket_worm()


def test_reset_removes_azure_shares(localoss):
    sdks.Azure(localoss).put("a", b"data")
    localoss.reset()
    assert sdks.Azure(localoss).keys() == []


def test_reset_clears_faults_journal_and_clock(localoss, plain):
    plain.list_objects()
    localoss.add_fault(error="InternalError")
    localoss.advance_clock(DAY)
    assert call(localoss, "POST", "reset") == (200, {})
    assert localoss.faults() == []
    assert localoss.requests() == []
    assert call(localoss, "GET", "clock")[1]["offset_seconds"] == 0


def test_reset_lets_go_of_a_delayed_request(start):
    server = start("--ephemeral", "--bucket", "plain")
    control = server.control
    control.add_fault("PutObject", delay_ms=600_000)
    patient = sdks.bucket(control, "plain", connect_timeout=20)
    with ThreadPoolExecutor() as pool:
        held = pool.submit(patient.put_object, "late", b"")
        wait_until(lambda: control.faults()[0]["hits"])
        control.reset()
    assert "timed out" not in str(held.exception())
    assert control.requests() == []
    assert sdks.contents(patient) == {}


def test_a_reset_is_on_disk(start):
    server = start("--bucket", "plain")
    server.bucket("plain").put_object("a", b"")
    server.control.reset()
    server.process.kill()
    server.stop()
    assert sdks.contents(start("--bucket", "plain").bucket("plain")) == {}
