"""The metrics, the alert rules and the dashboard's queries, judged by Prometheus."""

import contextlib
import json
import subprocess
from urllib.parse import quote

from harness import values
from harness.daemon import INSTALLED
from harness.metrics import MANAGEMENT, http_get

PORT = 9090


def promtool(*words, **options):
    result = subprocess.run(["promtool", *words], capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr


@contextlib.contextmanager
def prometheus(site, folder):
    """In the gateway's namespace. Gives a function that asks its API."""
    config = {
        "global": {"scrape_interval": "500ms", "evaluation_interval": "500ms"},
        "rule_files": [str(INSTALLED / "alerts.yml")],
        "scrape_configs": [
            {"job_name": "hnbgw", "static_configs": [{"targets": [MANAGEMENT["metrics"]]}]}
        ],
    }
    (folder / "prometheus.yml").write_text(json.dumps(config))
    options = [f"--config.file={folder}/prometheus.yml", f"--storage.tsdb.path={folder}/data"]
    options.append(f"--web.listen-address=127.0.0.1:{PORT}")

    def is_ready():
        with contextlib.suppress(ConnectionError):
            return http_get(site, "/-/ready", PORT)[0] == 200

    def ask(path):
        status, body = http_get(site, f"/api/v1/{path}", PORT)
        assert status == 200, body
        return json.loads(body)["data"]

    with subprocess.Popen(site.network.gateway.command("prometheus", *options)) as server:
        try:
            site.loop.wait(is_ready, "Prometheus", timeout=120)
            yield ask
        finally:
            server.kill()


def test_prometheus_takes_the_metrics_the_dashboard_and_the_alerts(start, tmp_path):
    site = start(management=MANAGEMENT)
    call = site.call()
    call.downlink(values.direct_transfer(bytes([5, 4, 2])))
    promtool("check", "metrics", input=http_get(site, "/metrics")[1])
    promtool("check", "rules", INSTALLED / "alerts.yml")

    with prometheus(site, tmp_path) as ask:

        def query(text):
            text = text.replace("$__rate_interval", "1m").replace("$instance", ".*")
            return ask(f"query?query={quote(text)}")["result"]

        def alerts():
            return {alert["labels"]["alertname"] for alert in ask("alerts")["alerts"]}

        site.loop.wait(lambda: query("rate(hnbgw_events_total[1m])"), "two scrapes", timeout=120)
        panels = json.loads((INSTALLED / "dashboard.json").read_text())["panels"]
        empty = [p["title"] for p in panels if not [t for t in p["targets"] if query(t["expr"])]]
        assert (empty, alerts()) == (["Drops"], set())

        site.link.fail()
        expected = {"HnbgwNoCore", "HnbgwNodeDown", "HnbgwLinkDown"}
        site.loop.wait(lambda: alerts() == expected, alerts, timeout=60)
        assert {rule["health"] for rule in ask("rules")["groups"][0]["rules"]} == {"ok"}
