"""Health and metrics."""

import subprocess
from importlib.metadata import version
from urllib.parse import urlsplit

import oss2
import pytest
import sdks
from probes import call
from prometheus_client.parser import text_string_to_metric_families


def total(localoss, name, **labels):
    """The sum of the samples with that name and those labels, by Prometheus's own parser."""
    families = text_string_to_metric_families(localoss.metrics())
    samples = [sample for family in families for sample in family.samples if sample.name == name]
    return sum(sample.value for sample in samples if labels.items() <= sample.labels.items())


def test_health_needs_no_key(localoss):
    expected = {"status": "ok", "version": version("localoss")}
    assert call(localoss, "GET", "health", pair=None) == (200, expected)


def test_the_health_command_tells_a_running_server_from_a_stopped_one(start):
    server = start("--ephemeral", "--control=false")
    command = ["localoss", "health", "--listen", urlsplit(server.endpoint).netloc]
    assert subprocess.run(command).returncode == 0
    server.stop()
    assert subprocess.run(command).returncode == 1


def test_metrics_count_requests_buckets_and_faults(start):
    server = start("--ephemeral", "--bucket", "plain,other")
    control, plain = server.control, server.bucket("plain")
    control.add_fault(times=1, error="ServiceUnavailable")
    with pytest.raises(oss2.exceptions.ServerError):
        plain.delete_object("a")
    plain.delete_object("a")
    plain.delete_object("a")
    sdks.Boto3(control).delete("a")

    def deletes(**labels):
        return total(control, "localoss_requests_total", operation="DeleteObject", **labels)

    assert deletes(dialect="oss", status="204") == 2
    assert deletes(dialect="oss", status="503") == 1
    assert deletes(dialect="s3", status="204") == 1
    assert total(control, "localoss_request_duration_seconds_count") == 4
    assert total(control, "localoss_request_duration_seconds_bucket", le="+Inf") == 4
    assert total(control, "localoss_request_duration_seconds_sum") > 0
    assert total(control, "localoss_buckets") == 2
    assert total(control, "localoss_faults_injected_total") == 1
