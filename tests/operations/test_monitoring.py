"""Outcomes and latencies in the metrics, and the files that are installed with the programs."""

import re

from harness import rab
from harness.daemon import BIN, INSTALLED, ROOT
from harness.metrics import MANAGEMENT, http_get, samples


def test_outcomes_and_latencies_are_counted_and_every_shipped_query_has_its_metrics(start):
    site = start(management=MANAGEMENT)
    call = site.call(site.cell(identity='"}\n').register_ue())
    call.request(call.bearer(2))
    call.uplink(rab.response(failed=[2]))
    call.release()
    values = samples(site)
    assert {name: value for name, value in values.items() if "_events_" in name} == {
        'hnbgw_events_total{event="bearer_failed",cause="no resource available"}': 1,
        'hnbgw_events_total{event="connection_released",cause="normal release"}': 1,
    }
    assert values["hnbgw_connection_setup_seconds_count"] == 1
    assert values['hnbgw_bearer_setup_seconds_bucket{le="+Inf"}'] == 2
    assert 0 < values["hnbgw_bearer_setup_seconds_sum"] < 60
    assert values["hnbgw_loop_turn_seconds_count"] > 10

    for file in ("alerts.yml", "dashboard.json"):
        used = set(re.findall(r"hnbgw_\w+", (INSTALLED / file).read_text()))
        assert len(used) > 10
        assert used <= {name.split("{")[0] for name in values}
    site.gateway.ctl("drain", "start")
    assert http_get(site, "/health") == (503, "draining\n")


def test_the_example_is_valid_also_with_every_key_uncommented(loop, tmp_path):
    example = (INSTALLED / "hnbgw.yaml").read_text()
    whole = re.sub(r"^( *)# ([a-z_]+: )", r"\1\2", example, flags=re.MULTILINE)
    assert whole.count("#") < example.count("#") - 5
    for text in (example, whole):
        (tmp_path / "hnbgw.yaml").write_text(text)
        result = loop.run([BIN / "hnbgwctl", "config", "check", tmp_path / "hnbgw.yaml"])
        assert (result.returncode, result.stderr) == (0, "")


def test_the_package_names_its_version_and_all_that_the_build_needs(loop):
    version = loop.run([BIN / "hnbgwctl", "--version"]).stdout.split()[1]
    assert (ROOT / "debian/changelog").read_text().startswith(f"hnbgw ({version})")
    show = "--eval=show: ; @echo $(BUILD_PACKAGES)"
    needed = set(loop.run(["make", "-sC", ROOT, show, "show"]).stdout.split())
    named = set(re.findall(r"^ ([\w.+-]+)[, ]", (ROOT / "debian/control").read_text(), re.M))
    assert needed - named == {"gcc", "libc6-dev"}  # which every package may take for granted
