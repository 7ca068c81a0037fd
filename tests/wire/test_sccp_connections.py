"""Class 2: setting up, carrying and ending connections, also as real cores and cells do it."""

import pytest

from harness import values
from harness.asn1 import ranap
from harness.site import msc
from harness.ss7 import sccp
from harness.values import CS


def transfer(size):
    return values.direct_transfer(bytes(number % 251 for number in range(size)))


def initial_message(ue, size):
    """An INITIAL UE MESSAGE of exactly that many octets."""
    nas = values.location_updating_request(ue.imsi)
    candidates = (ue.initial_message(nas=nas + bytes(extra)) for extra in range(size, 0, -1))
    return next(message for message in candidates if len(bytes(message)) == size)


def unconfirmed(site):
    iuh = site.cell().register_ue().connect(CS)
    iu = site.msc.expect_request()
    iu.expect(ranap.InitialUE_Message)
    return iuh, iu


@pytest.mark.parametrize(("settings", "limit"), [({}, 128), ({"max_connect_data": 240}, 240)])
def test_first_message_too_long_for_the_request_follows_the_confirmation(start, settings, limit):
    site = start(core={"msc": [msc(**settings)]})
    cell = site.cell()
    for size in (limit, limit + 1):
        ue = cell.register_ue()
        connection = site.connect(ue, message=initial_message(ue, size))
        assert len(connection.iu.request.Data or b"") == (size if size == limit else 0)
        assert connection.iu.initial.NAS_PDU == connection.iuh.initial.NAS_PDU


def test_messages_sent_before_the_confirmation_wait_in_order(site):
    iuh, iu = unconfirmed(site)
    messages = [transfer(size) for size in (5, 700, 6)]
    for message in messages:
        iuh.send(message)
    iu.expect_nothing()
    iu.confirm(transfer(7))
    for message in messages:
        iu.expect(message)
    iuh.expect(transfer(7))


def test_confirmation_that_never_comes_leaves_nothing_and_a_late_one_is_released(start):
    site = start(timers={"sccp_connect": "200ms"})
    iuh, iu = unconfirmed(site)
    iuh.expect_disconnect()
    site.gateway.expect_idle()
    iu.confirm()
    iu.expect_release()


def test_disconnect_while_waiting_for_the_confirmation_releases_when_it_comes(site):
    iuh, iu = unconfirmed(site)
    iuh.disconnect()
    iu.expect_nothing()
    iu.confirm()
    iu.expect_release()
    site.gateway.expect_idle()


def test_last_message_of_a_cell_that_left_before_the_confirmation_is_delivered(start):
    site = start(timers={"sccp_await_release": "100ms"})
    iuh, iu = unconfirmed(site)
    iuh.disconnect(ranap.Iu_ReleaseComplete())
    iu.expect_nothing()
    iu.confirm()
    iu.expect(ranap.Iu_ReleaseComplete)
    iu.expect_release()
    site.gateway.expect_idle()


def test_refusal_disconnects_the_cell(site):
    iuh, iu = unconfirmed(site)
    iu.refuse()
    iuh.expect_disconnect()
    site.gateway.expect_idle()


def test_disconnect_with_an_error_and_no_message_is_released_at_once(start):
    site = start(timers={"sccp_await_release": "2min"})
    connection = site.connect()
    connection.iuh.disconnect(cause=("misc", "unspecified"))
    assert [message.kind for message in connection.iu.drain()] == [sccp.RLSD]
    connection.iuh.expect_nothing()
    site.gateway.expect_idle()


def test_cell_that_is_lost_has_each_connection_released_at_once(start):
    site = start(timers={"sccp_await_release": "2min"})
    cell = site.cell()
    connections = [site.call(cell.register_ue()) for _ in range(3)]
    bystander = site.call()
    cell.association.abort()
    for connection in connections:
        connection.iu.expect_release()
    bystander.check()
    site.gateway.expect_status(connections=1, sccp_connections=1)


def test_reference_that_differs_only_in_its_high_bits_reaches_no_handset(site):
    connection = site.connect()
    for bit in range(12, 24):
        reference = int.from_bytes((1 << bit).to_bytes(3, "little")) ^ connection.iu.peer_reference
        site.msc.send_sccp(sccp.DT1(DstLocalRef=reference, Data=transfer(3)))
    connection.check()
    site.gateway.expect_shown("counters", sccp_unknown_reference=12)


def test_long_messages_cross_in_segments(site):
    connection = site.connect()
    for size in (240, 241, 242, 243, 244, 4000):
        connection.uplink(transfer(size))
        connection.downlink(transfer(size))


def test_idle_connection_is_tested_and_a_silent_node_loses_it(start):
    site = start(timers={"sccp_send_inactivity": "100ms", "sccp_receive_inactivity": "1s"})
    connection = site.connect()
    assert connection.iu.expect_release().RelCause == 0x0D
    connection.iuh.expect_disconnect()
    test = connection.iu.history[0]
    assert (test.kind, test.ProtocolClass) == (sccp.IT, 2)
    assert test.SrcLocalRef == connection.iu.peer_reference
    site.gateway.expect_idle()


def test_unanswered_release_is_repeated_and_then_given_up(start):
    site = start(timers={"sccp_release": "100ms", "sccp_release_total": "1s"})
    site.msc.manual.add(sccp.RLSD)
    connection = site.connect()
    connection.iuh.disconnect()
    connection.iu.expect_release()
    connection.iu.expect_release()
    site.gateway.expect_idle()
    site.gateway.expect_shown("counters", sccp_release_timeouts=1)


def test_protocol_error_from_the_node_ends_the_connection_without_a_release(site):
    connection = site.connect()
    connection.iu.send_sccp(sccp.ERR(DstLocalRef=connection.iu.peer_reference, ErrCause=0))
    connection.iuh.expect_disconnect()
    connection.iu.expect_nothing()
    site.gateway.expect_idle()


def test_messages_for_no_connection_are_answered_where_that_frees_the_sender(site):
    references = {"DstLocalRef": 0x111111, "SrcLocalRef": 0x222222}
    site.msc.send_sccp(sccp.RLSD(**references, RelCause=0))
    site.msc.expect(sccp.RLC, DstLocalRef=0x222222, SrcLocalRef=0x111111)
    site.msc.send_sccp(sccp.IT(**references, ProtocolClass=2))
    site.msc.expect(sccp.ERR, DstLocalRef=0x222222, ErrCause=0)
    site.msc.send_sccp(sccp.RLC(**references))
    site.msc.send_sccp(sccp.ERR(DstLocalRef=0x111111, ErrCause=0))
    site.msc.expect_nothing()


def test_another_node_can_neither_use_nor_release_a_connection(site):
    connection = site.connect()
    site.sgsn.send_sccp(sccp.DT1(DstLocalRef=connection.iu.peer_reference, Data=transfer(3)))
    site.sgsn.send_sccp(sccp.RLSD(**connection.iu.references, RelCause=0))
    site.sgsn.expect(sccp.ERR, ErrCause=2)
    connection.check()
