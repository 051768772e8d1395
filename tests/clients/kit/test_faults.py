"""Which requests a fault disturbs, and how a fault is made, listed and removed."""

import json

import oss2
import pytest
import sdks
from localoss import ControlError
from probes import call


def fails(action, *arguments):
    try:
        action(*arguments)
    except oss2.exceptions.ServerError:
        return True
    return False


def test_a_fault_fires_as_many_times_as_asked_and_then_disappears(localoss, plain):
    fault = localoss.add_fault("DeleteObject", times=2, error="ServiceUnavailable")
    assert fault["hits"] == 0
    assert isinstance(fault["id"], int)
    assert fails(plain.delete_object, "a")
    assert [(found["id"], found["hits"]) for found in localoss.faults()] == [(fault["id"], 1)]
    assert fails(plain.delete_object, "a")
    assert localoss.faults() == []
    assert not fails(plain.delete_object, "a")


def test_a_fault_needs_operation_bucket_and_prefix_all_to_match(localoss, plain):
    localoss.add_fault("DeleteObject", bucket="plain", prefix="日志/", error="InternalError")
    assert not fails(plain.put_object, "日志/a", b"")
    assert not fails(plain.delete_object, "other/日志/a")
    assert not fails(sdks.bucket(localoss, "demo").delete_object, "日志/a")
    assert fails(plain.delete_object, "日志/a")
    assert plain.object_exists("日志/a")


def test_a_fault_that_names_nothing_hits_every_request_but_no_control_call(localoss, plain):
    localoss.add_fault(error="InternalError")
    assert fails(plain.list_objects)
    assert fails(sdks.bucket(localoss, "demo").delete_object, "a")
    assert localoss.health()["status"] == "ok"
    assert [fault["hits"] for fault in localoss.faults()] == [2]


def test_faults_are_removed_singly_or_all_at_once(localoss, plain):
    first = localoss.add_fault(prefix="a", error="InternalError")
    localoss.add_fault(prefix="b", error="InternalError")
    localoss.remove_fault(first)
    assert [fails(plain.delete_object, key) for key in "ab"] == [False, True]
    localoss.clear_faults()
    assert not fails(plain.delete_object, "b")


def test_a_seed_makes_a_probability_repeatable(localoss, plain):
    def pattern(seed):
        localoss.reset()
        localoss.add_fault("DeleteObject", probability=0.5, seed=seed, error="InternalError")
        return [fails(plain.delete_object, "a") for _ in range(60)]

    first = pattern(7)
    assert 15 < sum(first) < 45
    assert localoss.faults()[0]["hits"] == sum(first)
    assert pattern(7) == first
    assert pattern(8) != first


@pytest.mark.parametrize(("probability", "failures"), [(0, 0), (1, 3)])
def test_times_counts_only_the_requests_that_chance_picked(localoss, plain, probability, failures):
    localoss.add_fault(probability=probability, times=3, error="InternalError")
    assert sum(fails(plain.delete_object, "a") for _ in range(10)) == failures


@pytest.mark.parametrize(
    ("fault", "named"),
    [
        ({"operation": "DeleteObjekt", "error": "InternalError"}, "DeleteObjekt"),
        ({"error": "Gremlins"}, "Gremlins"),
        ({"error": "InternalError", "tmies": 1}, "tmies"),
        ({"error": "InternalError", "probability": 1.5}, "probability"),
        ({"error": "InternalError", "drop_after_apply": True}, "drop_after_apply"),
        ({"operation": "DeleteObject"}, "delay_ms"),
    ],
)
def test_a_mistaken_fault_is_refused_by_name(localoss, fault, named):
    status, reply = call(localoss, "POST", "faults", json.dumps(fault))
    assert status == 400
    assert named in reply["error"]
    assert localoss.faults() == []


def test_the_fixture_raises_the_servers_sentence(localoss):
    with pytest.raises(ControlError, match="^400: .*Gremlins") as refusal:
        localoss.add_fault(error="Gremlins")
    assert refusal.value.status == 400
