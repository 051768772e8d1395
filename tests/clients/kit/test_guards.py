"""Who may use the control API."""

import pytest
from probes import call

GUARDED = [
    ("GET", "metrics"),
    ("POST", "reset"),
    ("GET", "snapshots"),
    ("PUT", "snapshots/guarded"),
    ("DELETE", "snapshots/guarded"),
    ("POST", "snapshots/guarded/restore"),
    ("GET", "faults"),
    ("POST", "faults"),
    ("DELETE", "faults"),
    ("DELETE", "faults/1"),
    ("GET", "clock"),
    ("POST", "clock"),
    ("GET", "requests"),
]


def statuses(server, **options):
    """The statuses of all guarded calls, each of which must answer with an error in JSON."""
    answers = [call(server, method, path, **options) for method, path in GUARDED]
    assert all(list(body) == ["error"] for _, body in answers), answers
    return {status for status, _ in answers}


@pytest.mark.parametrize("pair", [None, "localoss:wrong", "localoss:", "cleaner:cleaner-secret"])
def test_only_the_root_key_pair_is_let_in(localoss, plain, pair):
    plain.put_object("a", b"")
    assert statuses(localoss, pair=pair) == {401}
    assert plain.object_exists("a")


@pytest.mark.parametrize("origin", ["http://app.test", "http://127.0.0.1:1", "null"])
def test_a_foreign_origin_is_refused_even_with_the_key(localoss, origin):
    assert statuses(localoss, headers={"Origin": origin}) == {403}


def test_the_servers_own_origin_is_let_in(localoss):
    assert call(localoss, "POST", "reset", headers={"Origin": localoss.endpoint}) == (200, {})


def test_accepting_any_signature_does_not_open_the_control_api(start):
    assert statuses(start("--ephemeral", "--auth", "accept-any"), pair="any:thing") == {401}


def test_switched_off_it_answers_only_health(start):
    server = start("--ephemeral", "--control=false", "--bucket", "plain")
    assert statuses(server) == {404}
    assert server.control.health()["status"] == "ok"
    assert server.bucket("plain").delete_object("a").status == 204


@pytest.mark.parametrize(
    ("method", "path", "status"), [("GET", "nothing", 404), ("GET", "reset", 405)]
)
def test_a_mistaken_call_gets_an_error_in_json(localoss, method, path, status):
    answered, body = call(localoss, method, path)
    assert (answered, list(body)) == (status, ["error"])
