"""The gateway as ASP: coming up, staying up, and what an STP tells it."""

import pytest

from harness.asn1 import ranap
from harness.site import link
from harness.ss7 import SSN_MANAGEMENT, m3ua, point_code, sccp
from harness.values import CS, PS

LOADSHARE = 2
ALTERNATE_ASP_ACTIVE, AS_PENDING = [2, 2], [1, 4]
TWO_LINKS = {"links": [link(0), link(1)]}


def kinds(messages):
    return [message.kind for message in messages]


def shown_links(site):
    return {shown["name"]: shown for shown in site.gateway.show("core")["links"]}


def about(node):
    return [[0, node.point_code]]


def test_a_static_routing_context_is_activated_without_registration(site):
    assert kinds(site.link.history) == [m3ua.ASPUp, m3ua.ASPAct]
    assert {message.stream for message in site.link.history} == {0}
    assert 0 not in {message.stream for message in site.link.traffic}
    assert shown_links(site)["stp0"]["state"] == "active"


def test_without_a_routing_context_a_key_is_registered_anew_on_each_association(start):
    site = start(core={"links": [link(routing_context=None)], "network_indicator": "national"})
    assert kinds(site.link.history) == [m3ua.ASPUp, m3ua.REGREQ, m3ua.ASPAct]
    assert {message.ProtocolData[3] for message in site.link.traffic} == {2}
    site.link.routing_context = 77
    site.link.association.abort()
    site.msc.expect_reset()
    assert shown_links(site)["stp0"]["routing_context"] == 77
    site.connect().check()


def test_a_refused_routing_key_is_logged_and_tried_again(prepare):
    site = prepare(core={"links": [link(routing_context=None)]}, timers={"m3ua_ack": "500ms"})
    site.link.manual.add(m3ua.REGREQ)
    site.gateway.start()
    key = site.link.expect(m3ua.REGREQ).RoutingKey
    denied = {"LocalRKId": key["LocalRKId"], "RegStatus": 5, "RoutingContext": [0]}
    site.link.send(m3ua.REGRSP(RegResult=denied))
    site.link.manual.clear()
    site.gateway.expect_log("refuses the routing key with status 5")
    site.msc.expect_reset()


def test_a_lost_link_ends_its_connections_and_is_dialled_again(site):
    call = site.call()
    site.link.association.abort()
    call.iuh.expect_disconnect()
    site.msc.expect_reset()
    site.gateway.expect_idle()
    site.connect(call.ue).check()


def test_a_link_that_answers_no_heartbeat_is_closed_and_dialled_again(start):
    site = start(timers={"m3ua_heartbeat": "300ms"})
    site.loop.wait(lambda: m3ua.BEAT in kinds(site.link.history), "a heartbeat")
    silent = site.link.association
    site.link.manual.add(m3ua.BEAT)
    silent.expect_closed()
    site.link.manual.clear()
    site.gateway.expect_log("no answer to heartbeats")
    site.msc.expect_reset()


def test_links_share_the_load_and_losing_one_ends_no_connection(start):
    site = start(core=TWO_LINKS)
    first, second = site.core.links
    assert first.history[1].TrafficModeType == LOADSHARE
    cell = site.cell()
    connections = [site.connect(cell.register_ue()) for _ in range(16)]
    assert sum(connection.iu.link is first for connection in connections) == 8
    for connection in connections:
        connection.check()
        assert {message.link for message in connection.iu.history} == {connection.iu.link}

    first.fail()
    site.gateway.expect_shown("counters", m3ua_links_lost=1)
    for connection in connections:
        connection.check()
        assert connection.iu.history[-1].link is second


def test_what_is_sent_while_the_standby_takes_over_arrives_in_order(start):
    core = {"links": [link(0), link(1, standby=True)]}
    site = start(core=core, timers={"m3ua_recovery": "30s", "m3ua_ack": "30s"})
    first, standby = site.core.links
    site.loop.wait(lambda: shown_links(site)["stp1"]["state"] == "inactive", "the standby to rest")
    connection = site.connect()
    standby.manual.add(m3ua.ASPAct)
    first.fail()
    activation = standby.expect(m3ua.ASPAct)
    messages = [ranap.DirectTransfer(NAS_PDU=bytes([5, number])) for number in range(3)]
    for message in messages:
        connection.iuh.send(message)
    connection.iu.expect_nothing()
    standby.answer(activation)
    for message in messages:
        connection.iu.expect(message)

    first.listen()
    site.loop.wait(lambda: first.active and not standby.active, "the first link to resume")
    connection.check()


def test_an_asp_that_was_displaced_returns_when_it_is_missed(site):
    site.link.send(m3ua.NTFY(Status=ALTERNATE_ASP_ACTIVE))
    site.link.round_trip()
    assert shown_links(site)["stp0"]["state"] == "inactive"
    site.link.send(m3ua.NTFY(Status=AS_PENDING))
    site.msc.expect_reset()


def test_node_unreachable_by_point_code_state_loses_its_connections_until_an_audit_finds_it(start):
    site = start(timers={"m3ua_audit": "100ms"})
    ue = site.cell().register_ue()
    call, session = site.call(ue, CS), site.call(ue, PS)
    site.msc.announce(reachable=False)
    call.iuh.expect_disconnect()
    session.check()
    site.gateway.expect_status(connections=1, sccp_connections=1, bearers=1)
    site.loop.wait(lambda: m3ua.DAUD in kinds(site.link.history), "an audit")
    site.msc.reachable = True
    site.msc.expect_reset()
    site.connect(ue, CS).check()


def test_a_node_that_one_stp_has_lost_is_reached_through_the_other(start):
    site = start(core=TWO_LINKS)
    connection = site.connect()
    used = connection.iu.link
    used.send(m3ua.DUNA(AffectedPC=about(site.msc)))
    used.round_trip()
    connection.uplink(ranap.DirectTransfer(NAS_PDU=b"\x05\x21"))
    assert connection.iu.history[-1].link is not used


def test_a_node_whose_sccp_is_unavailable_is_reset_after_a_while(start):
    site = start(timers={"sccp_subsystem_test": "100ms"})
    connection = site.connect()
    site.link.send(m3ua.DUPU(AffectedPC=about(site.msc), UserCause=bytes([0, 2, 0, 5])))  # ISUP
    connection.check()
    site.link.send(m3ua.DUPU(AffectedPC=about(site.msc), UserCause=bytes([0, 2, 0, 3])))
    connection.iuh.expect_disconnect()
    site.msc.expect_reset()


def test_congestion_is_counted_and_ends_no_connection(site):
    connection = site.connect()
    site.link.send(m3ua.SCON(AffectedPC=about(site.msc)))
    connection.check()
    site.gateway.expect_shown("counters", m3ua_congestion=1)


def test_garbled_m3ua_gets_the_fitting_error_and_disturbs_nothing(site):
    connection = site.connect()
    errors = {
        "0100": 0x07,  # cut short
        "0200030300000008": 0x01,  # version 2
        "01000303000000ff": 0x07,  # longer than it is
        "0100070100000008": 0x03,  # a class of SUA
        "0100037f00000008": 0x04,  # no such type
        "010001010000000c02100002": 0x12,  # a parameter shorter than its header
        "010001010000000c02100004": 0x12,  # no routing label
        "0100010100000008": 0x16,  # DATA without data
        "0100020100000008": 0x16,  # DUNA for nobody
        "0100090100000008": 0x06,  # an ASP takes no registrations
    }
    for message, code in errors.items():
        site.link.send(bytes.fromhex(message))
        site.link.expect(m3ua.ERR, ErrorCode=code, DiagnosticInfo=bytes.fromhex(message))
    site.link.send(bytes.fromhex("0100000000000008"))  # a garbled ERR
    site.link.send(m3ua.ERR(ErrorCode=7))
    site.link.expect_nothing()
    connection.check()
    site.gateway.expect_shown("counters", m3ua_rejected=len(errors) + 1, m3ua_errors_received=1)


@pytest.mark.parametrize(("destination", "service"), [("0.23.6", 3), ("0.23.5", 5)])
def test_data_for_someone_else_is_counted_and_dropped(site, destination, service):
    parties = {
        "CalledPartyAddr": site.msc.gateway_address(SSN_MANAGEMENT),
        "CallingPartyAddr": site.msc.address(SSN_MANAGEMENT),
    }
    test = sccp.UDT(**parties, Data=bytes([3, 142, 189, 0, 0]))
    site.link.transfer(site.msc.point_code, point_code(destination), test, si=service)
    site.msc.expect_nothing()
    site.gateway.expect_shown("counters", m3ua_misrouted=1)


def test_a_clean_stop_takes_the_asp_down(site):
    site.gateway.stop()
    site.link.association.expect_closed()
    assert site.link.history[-1].kind is m3ua.ASPDown
