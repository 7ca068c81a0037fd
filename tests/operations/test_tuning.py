"""get, set, and the config commands."""

import json
import signal

from harness.site import msc


def value(site, key):
    (row,) = site.gateway.json("get", key)
    return row["value"]


def changes(site, *words):
    rows = site.gateway.json(*words)["changes"]
    return {row["key"]: (row["from"], row["to"], row["needs_restart"]) for row in rows}


def refusal(site, *words):
    result = site.gateway.ctl(*words, check=False)
    assert (result.returncode, result.stdout) == (1, "")
    return result.stderr


def test_a_timer_that_is_set_takes_effect_and_is_logged(site):
    (row,) = site.gateway.json("get", "timers.ue_idle")
    assert (row["value"], row["default"], row["range"]) == ("4h", "4h", "100ms to 30d")
    assert site.gateway.ctl("set", "timers.ue_idle", "0.1s").stdout == (
        "timers.ue_idle: 4h -> 100ms\n"
    )
    with site.gateway.counting("ue_expired"):
        site.cell().register_ue()
    assert "user 0: set timers.ue_idle from '4h' to '100ms'" in site.gateway.log

    assert "from 100ms to 30d" in refusal(site, "set", "timers.ue_idle", "5")
    assert "no key 'timers.nil'" in refusal(site, "set", "timers.nil", "5s")
    assert "is a list" in refusal(site, "set", "core.addresses", "198.18.2.9")
    assert "sctp.rto_max" in refusal(site, "set", "sctp.rto_min", "2min")
    assert changes(site, "config", "diff") == {"timers.ue_idle": ("100ms", "4h", False)}


def test_weights_and_draining_steer_new_subscribers(start):
    site = start(core={"msc": [msc(0), msc(1)]})
    cell = site.cell()

    def spread():
        return sorted(site.connect(cell.register_ue()).node.name for _ in range(4))

    site.gateway.ctl("set", "core.msc.msc1.weight", 3)
    assert spread() == ["msc0"] + ["msc1"] * 3
    site.gateway.ctl("node", "drain", "msc1")
    assert spread() == ["msc0"] * 4
    assert site.gateway.node("msc1")["connections"] == 3
    site.gateway.ctl("node", "resume", "msc1")
    assert "msc1" in spread()


def test_a_reload_applies_what_it_can_and_names_the_rest(site):
    call = site.call()
    site.reconfigure(
        rnc_id=24, limits={"ues_per_cell": 7}, core={"msc": [msc(0, weight=5), msc(1)]}
    )
    expected = {
        "rnc_id": ("23", "24", True),
        "core.msc": ("msc0", "msc0,msc1", True),
        "core.msc.msc0.weight": ("1", "5", False),
        "limits.ues_per_cell": ("4096", "7", False),
    }
    assert changes(site, "config", "diff") == expected
    assert value(site, "limits.ues_per_cell") == "4096"
    assert changes(site, "config", "reload") == expected
    assert (value(site, "limits.ues_per_cell"), value(site, "rnc_id")) == ("7", "23")
    assert site.gateway.json("get", "rnc_id")[0]["after_restart"] == "24"
    assert [alarm["alarm"] for alarm in site.gateway.show("alarms")] == ["restart_needed"]
    call.check()

    site.reconfigure(limits={"ues_per_cell": 8})
    site.gateway.process.send_signal(signal.SIGHUP)
    site.gateway.expect_log("SIGHUP: config reload of .* done")
    assert value(site, "limits.ues_per_cell") == "8"


def test_a_bad_file_changes_nothing_and_names_its_line_and_key(site):
    site.reconfigure(limits={"ues_per_cell": 7}, timers={"ue_idle": "soon"})
    line = site.gateway.config_path.read_text().splitlines().index('  "ue_idle": "soon"') + 1
    for command in ("check", "diff", "reload", "save"):
        assert f"hnbgw.yaml:{line}: timers.ue_idle: expected" in refusal(site, "config", command)
    assert "timers.ue_idle" in refusal(site, "config", "check", site.gateway.config_path)
    site.gateway.process.send_signal(signal.SIGHUP)
    site.gateway.expect_log("SIGHUP: config reload failed: .*nothing was changed")
    site.gateway.config_path.unlink()
    assert "No such file" in refusal(site, "config", "reload")
    assert value(site, "limits.ues_per_cell") == "4096"


BEFORE = """\
# Büro
rnc_id: 23   # ours
plmn: "001-01"
state_dir: {state_dir}
management: {management}
access: {access}
core:
  addresses: [198.18.2.1]
  point_code: 0.23.5
  msc:
    - name: msc0
      point_code: 0.23.1 # the first
  # packets
  sgsn: [{{name: sgsn0, point_code: 0.23.4}}]
timers:
  # ue_idle: 4h
limits.cells: 10
"""
AFTER = [
    ("rnc_id: 23 ", "rnc_id: 24 "),
    ("# the first\n", "# the first\n      weight: 3\n"),
    ("0.23.4}", "0.23.4, draining: true}"),
    ("timers:\n", "timers:\n  csg_grace: 1min\n"),
    ("limits.cells: 10\n", "limits.cells: 20\nlog:\n  level: debug\n"),
]


def test_save_changes_only_what_was_set(prepare):
    site = prepare()
    path, config = site.gateway.config_path, site.gateway.config
    text = BEFORE.format(**{key: json.dumps(part) for key, part in config.items()})
    path.write_text(text)
    path.chmod(0o604)
    site.gateway.start()
    text += "# added meanwhile\n"
    path.write_text(text)
    for setting in (
        "rnc_id 24",
        "core.msc.msc0.weight 3",
        "core.sgsn.sgsn0.draining yes",
        "timers.csg_grace 60s",
        "limits.cells 20",
        "log.level debug",
    ):
        site.gateway.ctl("set", *setting.split())
    assert len(changes(site, "config", "save")) == 6
    for old, new in AFTER:
        text = text.replace(old, new)
    assert (path.read_text(), path.stat().st_mode & 0o777) == (text, 0o604)
    assert changes(site, "config", "save") == {}
    assert changes(site, "config", "diff").keys() == {"rnc_id", "limits.cells"}


def test_save_refuses_a_key_whose_node_has_left_the_file(start):
    site = start(core={"msc": [msc(0), msc(1)]})
    site.gateway.ctl("set", "core.msc.msc1.weight", 3)
    site.reconfigure(core={"msc": [msc(0)]})
    before = site.gateway.config_path.read_text()
    assert "msc1" in refusal(site, "config", "save")
    assert site.gateway.config_path.read_text() == before


def test_the_back_end_changes_with_calls_up(site, domain):
    call = site.call(domain=domain)
    for backend in ("xdp", "software", "xdp"):
        site.gateway.ctl("set", "user_plane.backend", backend)
        site.gateway.expect_shown("dataplane", backend=backend)
        site.warm_up(call.bearers[1])
    site.gateway.ctl("config", "reload")
    site.gateway.expect_shown("dataplane", backend="software")
    call.check()
    assert changes(site, "set", "user_plane.backend", "direct") == {
        "user_plane.backend": ("software", "direct", True)
    }


def test_a_back_end_that_cannot_start_changes_nothing(site):
    call = site.call()
    site.network.gateway.ip("link set core0 down", "link set core0 name other", "link set other up")
    site.reconfigure(user_plane={"backend": "xdp"}, limits={"ues_per_cell": 7})
    assert "core0" in refusal(site, "config", "reload")
    assert value(site, "user_plane.backend") == "software"
    assert value(site, "limits.ues_per_cell") == "4096"
    call.check()
