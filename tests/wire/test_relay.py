"""RUA (TS 25.468 8) against SCCP connections."""

import pytest

from harness import values
from harness.asn1 import hnbap, ranap, rua, unknown_extension, unknown_ie
from harness.cell import RuaConnection, Ue
from harness.values import CS, PS, direct_transfer

UNKNOWN = [unknown_ie(900, b"\x01\x02\x03"), unknown_extension(901, bytes(range(40)), "notify")]
RELEASE_COMMAND = ranap.Iu_ReleaseCommand(Cause=values.NORMAL_RELEASE)
RELEASE_COMPLETE = ranap.Iu_ReleaseComplete()


@pytest.mark.parametrize("transport", ["raw", "udp"])
def test_a_connection_from_start_to_end(start, transport, domain):
    site = start(transport=transport)
    cell = site.cell()
    ue = cell.register_ue()
    connection = site.connect(ue, domain)
    site.gateway.expect_status(cells=1, ues=1, connections=1, sccp_connections=1)

    connection.downlink(ranap.CommonID(PermanentNAS_UE_ID=values.imsi(ue.imsi)))
    connection.check()
    connection.release()
    site.gateway.expect_idle(ues=1)

    ue.deregister()
    site.gateway.expect_idle(cells=1, ues=0)
    for peer in (cell, connection.iuh, connection.iu, connection.node):
        peer.expect_nothing()


def test_initial_ue_message_changes_only_in_its_connection_id(site, domain):
    connection = site.connect(domain=domain, extra=UNKNOWN)
    expected = ranap.replace(connection.iuh.initial, IuSigConId=connection.core_id)
    assert connection.iu.initial.raw == expected.raw


def test_cells_that_number_connections_from_zero_do_not_collide_at_the_core(site):
    cells = [site.cell() for _ in range(3)]
    connections = [site.connect(cell.register_ue()) for cell in cells for _ in range(2)]
    assert [connection.cell_id for connection in connections] == [0, 1] * 3

    core_ids = {connection.core_id for connection in connections}
    assert len(core_ids) == 6
    assert max(core_ids) < 1 << 23, "TS 25.413 9.2.1.38: the top bit is for ids that the CN chose"
    for connection in connections:
        connection.check()


def test_a_released_connection_id_is_not_used_again_at_once(site):
    ue = site.cell().register_ue()
    core_ids = set()
    for _ in range(5):
        connection = site.connect(ue)
        core_ids.add(connection.core_id)
        connection.release()
    assert len(core_ids) == 5


def test_the_two_domains_of_a_ue_are_apart(site):
    ue = site.cell().register_ue()
    speech, data = site.connect(ue, CS), site.connect(ue, PS)
    assert (speech.node, data.node) == (site.msc, site.sgsn)
    speech.check()
    data.check()
    speech.release()
    data.check()


def test_unknown_ies_and_procedures_cross_bit_for_bit(site):
    connection = site.connect()
    for message in (direct_transfer(extra=UNKNOWN), ranap.procedure(200, "ignore")):
        connection.uplink(message)
        connection.downlink(message)


def test_messages_of_every_length_class_cross(site):
    connection = site.connect()
    for size in (1, 110, 111, 112, 120, 127, 128, 240, 255, 256, 600, 1500, 5000):
        message = direct_transfer(bytes(number % 251 for number in range(size)))
        connection.uplink(message)
        connection.downlink(message)


def test_a_burst_keeps_its_order(site):
    connection = site.connect()
    messages = [direct_transfer(bytes([5, number])) for number in range(100)]
    for message in messages:
        connection.iuh.send(message)
        connection.iu.send(message)
    for message in messages:
        connection.iu.expect(message)
        connection.iuh.expect(message)


def test_ranap_in_a_confirmation_reaches_the_cell(site):
    iuh = site.cell().register_ue().connect()
    site.msc.expect_request().confirm(direct_transfer())
    iuh.expect(direct_transfer())


@pytest.mark.parametrize("carrier", ["refusal", "release"])
def test_ranap_in_the_cores_last_word_reaches_the_cell(site, carrier):
    iuh = site.cell().register_ue().connect()
    last = direct_transfer(b"\x05\x04\x11")
    if carrier == "refusal":
        site.msc.expect_request().refuse(last)
    else:
        site.msc.accept().release(last)
    messages = iuh.drain()
    assert last.raw in [message.fields.get("RANAP_Message", message.raw) for message in messages]


def test_the_core_releases_without_a_release_command(site):
    connection = site.connect()
    connection.iu.release()
    connection.iuh.expect_disconnect()
    site.gateway.expect_idle()


def test_a_late_disconnect_after_the_cores_release_opens_nothing(site):
    connection = site.connect()
    connection.downlink(RELEASE_COMMAND)
    connection.iu.release()
    connection.iuh.drain()

    connection.iuh.disconnect(RELEASE_COMPLETE)
    for peer in (connection.iuh, connection.iu, site.msc, site.msc.requests):
        peer.expect_nothing()
    site.gateway.expect_idle()


def test_the_gateway_releases_when_the_core_does_not(start):
    site = start(timers={"sccp_await_release": "200ms"})
    connection = site.connect()
    connection.iuh.disconnect(RELEASE_COMPLETE)
    connection.iu.expect(RELEASE_COMPLETE)
    connection.iu.expect_release()
    site.gateway.expect_idle()


def test_direct_transfer_for_no_connection_is_answered_by_disconnect(site):
    cell = site.cell()
    for context_id in (cell.register_ue().context_id, 0xABCDEF):
        stray = RuaConnection(cell, context_id, CS)
        stray.send(direct_transfer())
        stray.expect(rua.Disconnect)
    site.msc.requests.expect_nothing()


def test_a_stray_disconnect_is_never_answered(site):
    stray = RuaConnection(site.cell(), 0xABCDEF, CS)
    stray.disconnect(RELEASE_COMPLETE)
    stray.disconnect()
    for peer in (stray, stray.cell, site.msc, site.msc.requests):
        peer.expect_nothing()


def test_connect_for_an_unregistered_ue_is_answered_by_disconnect(site):
    Ue(site.cell(), 0xABCDEF, "001010000000001").connect().expect(rua.Disconnect)
    site.msc.requests.expect_nothing()
    site.gateway.expect_idle(ues=0)


def test_connect_for_a_domain_with_no_node_is_answered_by_disconnect(start):
    site = start(core={"sgsn": None})
    site.cell().register_ue().connect(PS).expect_disconnect()
    site.gateway.expect_idle()


def test_connect_beyond_the_limit_is_refused_and_the_rest_go_on(start):
    site = start(limits={"connections": 2})
    cell = site.cell()
    first, second = (site.connect(cell.register_ue()) for _ in range(2))
    third = cell.register_ue()
    third.connect().expect_disconnect()
    cell.expect(ranap.Overload)
    first.check()
    second.release()
    site.connect(third).check()


def test_the_same_context_reconnects_before_the_core_has_released(site):
    old = site.connect()
    old.downlink(RELEASE_COMMAND)
    old.iuh.disconnect(RELEASE_COMPLETE)
    old.iu.expect(RELEASE_COMPLETE)

    new = site.connect(old.ue)
    assert new.core_id != old.core_id
    old.iu.send(direct_transfer(b"stale"))
    old.iu.release()
    new.check()
    site.gateway.expect_status(connections=1, sccp_connections=1)


def test_connect_on_a_live_connection_replaces_it(site):
    old = site.connect()
    new = site.connect(old.ue)
    old.iu.expect_release()
    new.check()
    site.gateway.expect_status(connections=1, sccp_connections=1)


def test_a_cell_cannot_use_another_cells_context(site):
    victim = site.connect()
    intruder = site.cell()
    stolen = Ue(intruder, victim.ue.context_id, victim.ue.imsi)

    iuh = stolen.connect()
    iuh.expect(rua.Disconnect)
    iuh.send(direct_transfer(b"forged"))
    iuh.expect(rua.Disconnect)
    iuh.disconnect()
    stolen.deregister()

    site.msc.requests.expect_nothing()
    victim.check()


def test_a_ue_that_deregisters_loses_its_connections(site):
    ue = site.cell().register_ue()
    connections = [site.call(ue, CS), site.call(ue, PS)]
    ue.deregister()
    for connection in connections:
        connection.iu.expect_release()
    site.gateway.expect_idle(ues=0)


def test_a_cell_that_deregisters_loses_its_connections(site):
    call = site.call()
    call.cell.send(hnbap.HNBDe_Register(Cause=("radioNetwork", "normal")))
    call.iu.expect_release()
    site.gateway.expect_idle(cells=0, ues=0)


def test_a_cells_error_indication_is_counted_and_not_answered(site):
    connection = site.connect()
    with site.gateway.counting("rua_error_indications"):
        connection.cell.send(rua.ErrorIndication(Cause=("protocol", "semantic-error")))
    connection.cell.expect_nothing()
    site.msc.expect_nothing()
    connection.check()


def test_a_cell_that_never_completes_a_release_leaves_nothing(start):
    site = start(timers={"release_guard": "200ms"})
    call = site.call()
    call.downlink(RELEASE_COMMAND)
    call.iuh.expect(rua.Disconnect)
    call.iu.expect_release()
    site.gateway.expect_idle()
