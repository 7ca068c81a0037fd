"""What an operator does to cells, UEs and nodes, and what `why` then says."""

from harness import rab, values
from harness.asn1 import hnbap, ranap
from harness.values import CS, PS

OVERLOAD = ("radioNetwork", "overload")
INTERVENTION = ("misc", "o-and-m-intervention")


def why(site, subject):
    """The state, and the latest event."""
    site.loop.settle()
    answer = site.gateway.json("why", subject)
    latest = answer["events"][0] if answer["events"] else {}
    return answer["state"], *(latest.get(key) for key in ("event", "cause", "detail"))


def expect_rejected(cell, cause):
    cell.send(cell.register_request())
    return cell.expect(hnbap.HNBRegisterReject, Cause=cause)


def test_a_blocked_cell_stays_out_across_a_restart(site):
    cell = site.cell(identity="shop 7")
    site.gateway.ctl("hnb", "block", "shop 7")
    cell.expect(hnbap.HNBDe_Register, Cause=INTERVENTION)
    site.gateway.stop()
    site.gateway.start()
    cell = site.cell(identity="shop 7", register=False)
    expect_rejected(cell, ("radioNetwork", "unauthorised-HNB"))
    state, *event = why(site, "shop 7")
    assert state.startswith("blocked")
    assert event == ["hnb_rejected", "unauthorised HNB", "it is blocked"]
    assert site.gateway.json("hnb", "blocked") == [{"identity": "shop 7"}]
    site.cell(identity="shop 70")
    site.gateway.ctl("hnb", "unblock", "shop 7")
    cell.register()
    assert "user 0: hnb block shop 7" in site.gateway.log


def test_why_names_what_keeps_a_cell_out_and_repeats_share_a_row(start):
    site = start(access={"admission": "provisioned"})
    cell = site.cell(identity=b"\x1b[2J\xff", register=False)
    for _ in range(3):
        expect_rejected(cell, ("radioNetwork", "unauthorised-HNB"))
    (row,) = site.gateway.show("rejects")
    assert (row["times"], row["address"], row["hnb"]) == (3, cell.address, r"\x1b[2J\xff")
    state, *_, detail = why(site, row["hnb"])
    assert ("'hnb add'" in state, detail) == (True, "it has no record")
    assert site.gateway.ctl("why", row["hnb"]).stdout.replace("\n", "").isprintable()
    assert why(site, "another")[1] is None


def test_why_follows_a_subscriber_from_the_cell_to_the_core(site):
    imsi = "001010000000042"
    site.gateway.ctl("csg", "add", 7, "001010000000001")
    cell = site.cell(CSG_ID=7)
    cell.send(cell.ue_register_request(imsi))
    cell.expect(hnbap.UERegisterReject)
    assert why(site, imsi)[:3] == (
        "not registered at any cell",
        "ue_rejected",
        "UE not allowed on this HNB",
    )
    site.gateway.ctl("csg", "add", 7, imsi)
    connection = site.connect(cell.register_ue(imsi))
    connection.downlink(values.direct_transfer(bytes([5, 4, 2])))
    assert why(site, imsi)[1:] == ("core_rejected", "IMSI unknown in HLR", "location update")
    connection.request(connection.bearer(1))
    connection.uplink(rab.response(failed=[1]))
    assert why(site, imsi)[1:3] == ("bearer_failed", "no resource available")
    connection.uplink(ranap.Iu_ReleaseRequest(Cause=("radioNetwork", 46)))
    connection.release()
    assert [row["cause"] for row in site.gateway.show("releases")] == [
        "normal release",
        "radio connection with the UE lost",
    ]

    site.link.fail()
    site.gateway.expect_status(nodes_ready=0)
    connection.ue.connect(PS).expect_disconnect()
    answer = site.gateway.json("why", imsi)
    assert answer["events"][0]["cause"] == "no core node is ready for it"
    assert {alarm["alarm"] for alarm in answer["alarms"]} == {"no_core", "link_down", "node_down"}


def test_a_released_ue_ends_on_both_sides_and_harms_no_other(site):
    call = site.call()
    other = site.call(call.cell.register_ue())
    site.gateway.ctl("ue", "release", call.ue.imsi)
    call.cell.expect(hnbap.UEDe_Register, Context_ID=call.ue.context_id, Cause=INTERVENTION)
    call.iu.expect_release()
    other.check()
    assert site.gateway.ctl("ue", "release", call.ue.imsi, check=False).returncode == 1
    site.gateway.ctl("ue", "release", other.ue.context_id)
    site.gateway.expect_idle(ues=0)


def test_resetting_a_node_ends_its_connections_alone(site):
    voice, data = site.call(), site.call(domain=PS)
    site.gateway.ctl("node", "reset", "msc0")
    assert site.msc.expect_reset().Cause == values.OM_INTERVENTION
    voice.iuh.expect_disconnect()
    data.check()
    assert why(site, voice.ue.imsi)[1] == "connection_lost"
    site.call().check()
    assert "no MSC or SGSN" in site.gateway.ctl("node", "reset", "x", check=False).stderr


def test_a_draining_gateway_keeps_calls_and_sends_idle_cells_away(site):
    call, idle = site.call(), site.cell()
    site.gateway.ctl("drain", "start")
    assert idle.expect(hnbap.HNBDe_Register, Cause=OVERLOAD).BackoffTimer >= 30
    expect_rejected(idle, OVERLOAD)
    call.cell.register_ue().connect(CS).expect_disconnect()
    emergency = site.connect(call.cell.register_ue(), emergency=True)
    call.check()
    call.release()
    emergency.release()
    call.cell.expect(hnbap.HNBDe_Register, Cause=OVERLOAD)
    site.gateway.expect_idle(cells=0, draining=1)
    site.gateway.ctl("drain", "stop")
    idle.register()


def test_log_levels_of_a_topic_and_of_a_cell(site):
    one, ten = site.cell(identity="cell-1"), site.cell(identity="cell-10")

    def debug_lines():
        before = len(site.gateway.log)
        for cell in (one, ten):
            site.connect(cell.register_ue())
        site.loop.settle()
        lines = [line.split() for line in site.gateway.log[before:].splitlines()]
        return {(words[2], words[3]) for words in lines if words[1] == "debug"}

    site.gateway.ctl("log", "level", "debug", "--hnb", "cell-1")
    assert debug_lines() == {("hnbap:", "cell-1:"), ("rua:", "cell-1:")}
    site.gateway.ctl("log", "reset")
    site.gateway.ctl("log", "level", "debug", "--topic", "rua")
    assert debug_lines() == {("rua:", "cell-1:"), ("rua:", "cell-10:")}
    site.gateway.ctl("log", "level", "error")
    assert site.gateway.json("log", "reset")["topics"]["rua"] == "error"
    assert debug_lines() == set()
    assert site.gateway.log.count("user 0: log reset") == 2


def test_filters_pages_and_details(site):
    cells = [site.cell(identity=f"shop-{n}", lac=1 + n % 2) for n in range(6)]
    call = site.call(cells[3].register_ue())

    def listed(*words):
        return [row["identity"] for row in site.gateway.json("show", "hnbs", *words)]

    assert listed("lac=2") == ["shop-1", "shop-3", "shop-5"]
    assert listed("lac=2", "identity=*[35]", "csg=-") == ["shop-3", "shop-5"]
    assert listed("lac=2", "--offset", 1, "--limit", 1) == ["shop-3"]
    assert listed("--offset", 6) == listed("--limit", 0) == []
    assert "one of: identity, " in site.gateway.ctl("show", "hnbs", "x=1", check=False).stderr
    (bearer,) = site.gateway.json("show", "bearers", f"cell={call.cell.address}")
    assert site.gateway.json("show", "bearer", call.ue.imsi, 1) == bearer
    assert site.gateway.json("show", "ue", call.ue.context_id)["bearers"] == [bearer]
    assert site.gateway.json("show", "hnb", "shop-3")["contexts"] == site.gateway.show("ues")
    assert site.gateway.show("busiest")[0]["identity"] == "shop-3"


def test_what_is_not_there_is_said(site):
    for words in ("show hnb x", "show ue 1", "show bearer 1 x", "hnb unblock x", "log level loud"):
        result = site.gateway.ctl(*words.split(), check=False)
        assert (result.returncode, result.stdout) == (1, "")
        assert result.stderr.startswith("hnbgwctl: ")
