"""keepalived moves the addresses, and the gateway with its provisioning follows them."""

import pytest

from harness.asn1 import hnbap
from harness.network import access_address, core_address
from harness.ss7 import m3ua
from harness.values import PS

IMSI = "001010000000001"


def identities(host):
    return [cell["identity"] for cell in host.json("hnb", "list")]


def expect_service(pair, cell):
    pair.expect_back(cell)
    pair.call(cell.register_ue()).check()


def expect_nothing_held(host):
    shown = host.shell("ip address")
    assert not any(
        text in shown for text in (f"{access_address(1)}/", f"{core_address(1)}/", "xdp")
    )
    assert host.ctl("show", "status", check=False).returncode == 1


@pytest.mark.parametrize("sections", [{"user_plane": {"backend": "xdp"}}], ids=["xdp"])
def test_after_kill_9_the_standby_serves_with_the_last_change_and_can_hand_back(pair):
    first, second = pair.gateway, pair.standby
    cell, blocked = pair.provisioned_cell("early"), pair.provisioned_cell("blocked")
    pair.call(cell.register_ue()).check()
    first.expect_mirrored()
    # So that these changes can arrive only as a step of the takeover.
    second.systemctl("stop", "hnbgw-mirror")
    first.ctl("hnb", "add", "late")
    first.ctl("hnb", "block", "blocked")
    first.ctl("csg", "add", 7, IMSI)
    first.signal("hnbgw", "KILL")

    pair.expect_takeover()
    second.expect_status(cells=0, connections=0, legs=0)
    expect_service(pair, cell)
    pair.call(pair.cell(identity="late").register_ue(), PS).check()
    assert second.json("csg", "list") == [{"csg": 7, "imsi": IMSI}]
    blocked.association.restart()
    blocked.inbox.clear()
    blocked.send(blocked.register_request())
    blocked.expect(hnbap.HNBRegisterReject)
    first.expect_standby()
    expect_nothing_held(first)

    second.systemctl("start", "hnbgw-mirror")
    second.ctl("hnb", "remove", "late")
    second.expect_mirrored()
    assert (first.takeovers, second.takeovers) == (1, 1)
    second.systemctl("stop", "hnbgw")
    pair.expect_takeover()
    expect_service(pair, cell)
    assert identities(first) == ["blocked", "early"]
    assert not first.set_aside() + second.set_aside()


def test_the_standby_takes_over_when_either_link_is_lost_with_or_without_its_carrier(pair):
    access, core = pair.network.access, pair.network.core
    failures = [(access, access.unplug), (core, core.silence), (access, access.silence)]
    for number, (switch, fail) in enumerate(failures):
        failed, cell = pair.gateway, pair.provisioned_cell(f"cell-{number}")
        fail(failed)
        pair.expect_takeover()
        expect_service(pair, cell)
        failed.expect_state("FAULT", "standby")
        expect_nothing_held(failed)
        switch.mend(failed)
        failed.expect_standby()
    assert (pair.gateway.takeovers, pair.standby.takeovers) == (2, 2)


def test_a_standby_with_a_dead_link_disturbs_nothing_and_later_replaces_a_dead_host(pair):
    cell = pair.provisioned_cell("cell")
    call = pair.call(cell.register_ue())
    pair.network.core.silence(pair.standby)
    pair.standby.expect_state("FAULT", "standby")
    pair.network.core.mend(pair.standby)
    pair.standby.expect_standby()
    assert pair.standby.takeovers == 0
    call.check()

    pair.gateway.expect_mirrored()
    for switch in pair.network.all:
        switch.silence(pair.gateway)
    pair.gateway.power_off()
    pair.expect_takeover()
    expect_service(pair, cell)


@pytest.mark.parametrize("sections", [{"timers": {"m3ua_heartbeat": "2s"}}], ids=["brisk"])
def test_after_a_split_brain_one_host_serves_and_the_others_changes_are_set_aside(pair):
    cell = pair.provisioned_cell("common")
    pair.gateway.expect_mirrored()
    for host in pair.hosts:
        for switch in pair.network.all:
            switch.isolate(host)
    pair.standby.expect_active()
    first, second = pair.gateway, pair.standby = pair.hosts  # by priority
    first.ctl("hnb", "add", "on first")
    for identity in ("on second", "on second too"):
        second.ctl("hnb", "add", identity)

    for switch in pair.network.all:
        switch.mend(first)
    second.expect_standby()
    expect_nothing_held(second)
    second.expect_mirrored()
    assert identities(first) == ["common", "on first"]
    (kept,) = second.set_aside()
    assert second.stored_cells(kept) == ["common", "on second", "on second too"]

    # If the other took its link, only the lack of answers to its heartbeats tells the first.
    heard = pair.link.history
    heard.clear()
    pair.loop.wait(lambda: any(each.kind is m3ua.BEAT for each in heard), "a live link", 60)
    first.expect_status(nodes_ready=2)
    cell.association.restart()
    cell.register()
    pair.call(cell.register_ue()).check()


def test_service_comes_back_after_a_reload_of_keepalived_and_after_a_failed_start(pair):
    cell = pair.provisioned_cell("cell")
    pair.gateway.signal("keepalived", "HUP")
    pair.expect_election()
    expect_service(pair, cell)

    pair.standby.expect_standby()
    pair.standby.write("/etc/hnbgw/hnbgw.yaml", "rnc_id: none")
    pair.gateway.signal("hnbgw", "KILL")
    pair.standby.expect_log("syslog", "now failed")
    pair.expect_election()
    expect_service(pair, cell)

    pair.gateway.signal("keepalived", "TERM")
    pair.loop.wait(lambda: pair.gateway.log("hnbgw").endswith("stopped\n"), "the gateway to end")
    assert pair.gateway.role == "standby"
    expect_nothing_held(pair.gateway)
