"""RAB assignment (TS 25.413 8.2), with packets to show where each bearer leads."""

import dataclasses

import pytest

from harness import media, rab, values
from harness.arbitrary import Addition, encodable
from harness.asn1 import ranap, unknown_extension, unknown_ie
from harness.site import msc, sgsn
from harness.values import CS, PS

FORMS = ["raw", "nsap", "nsap-short"]

# Under DPDK no other program can hold a port.
on_kernel_ports = pytest.mark.parametrize("backend", ["software", "xdp"])


def expect_bearers(site, count):
    site.gateway.expect_status(bearers=count, legs=2 * count)


def expect_closed(site, bearer):
    """A port that is closed is the kernel's or DPDK's to refuse, and a tunnel the gateway's."""

    def refused():
        drops = site.gateway.show("dataplane")["drops"]
        closed = site.gateway.show("counters").get("dpdk_datagrams_for_no_port", 0)
        return sum(drops.values()) + site.network.gateway.datagrams_for_no_port() + closed

    with site.gateway.rising(refused, 2, "refused packets"):
        bearer.cell.send(bearer.cell.packet())
        bearer.core.send(bearer.core.packet())
    bearer.cell.expect_nothing()
    bearer.core.expect_nothing()


@pytest.mark.parametrize("ports", [1, 2])
def test_real_packets_cross_both_ways_on_the_fast_path(start, backend, ports):
    site = start(backend=backend, ports=ports)
    ue = site.cell().register_ue()
    calls = [site.call(ue, CS), site.call(ue, PS)]
    bearers = [call.bearers[1] for call in calls]
    for bearer in bearers:
        assert bearer.cell.remote.address == site.access_address
        assert bearer.core.remote.address == site.core_address
        site.warm_up(bearer)

    before = site.gateway.show("dataplane")
    for bearer in bearers * 10:
        bearer.check()
    site.gateway.expect_shown(
        "dataplane",
        backend=backend,
        fast_path_packets=before["fast_path_packets"] + 40,
        slow_path_packets=before["slow_path_packets"],
    )
    assert len(site.gateway.show("bearers")) == 2

    for call in calls:
        call.release()
    site.gateway.expect_idle()
    for bearer in bearers:
        expect_closed(site, bearer)


def test_the_direct_back_end_leaves_the_assignment_alone(start, domain):
    site = start(backend="direct")
    connection = site.connect(domain=domain)
    bearer = connection.bearer(form="nsap")
    connection.request(bearer)
    connection.respond(bearer)
    assert (bearer.cell.remote, bearer.core.remote) == (
        bearer.core.transport,
        bearer.cell.transport,
    )
    site.gateway.expect_status(legs=0)
    site.gateway.expect_shown("dataplane", backend="direct", fast_path_packets=0)
    connection.release()
    site.gateway.expect_idle()


def test_several_rabs_in_one_message_each_get_their_own_path(anchor, domain):
    connection = anchor.connect(domain=domain)
    bearers = [connection.bearer(rab_id) for rab_id in (5, 0, 255, 1)]
    connection.request(*bearers)
    connection.respond(*bearers[2:])
    connection.respond(bearers[1], bearers[0])
    assert len({bearer.cell.remote for bearer in bearers}) == 4
    assert len({bearer.core.remote for bearer in bearers}) == 4
    connection.check()
    expect_bearers(anchor, 4)


def test_rtp_ports_are_even(site):
    bearer = site.call().bearers[1]
    assert bearer.cell.remote.port % 2 == bearer.core.remote.port % 2 == 0


def test_addresses_of_4_7_and_20_octets_are_understood(anchor, domain):
    connection = anchor.connect(domain=domain)
    for rab_id, form in enumerate(FORMS):
        connection.set_up(rab_id, form=form).check()


def test_a_cell_is_never_sent_a_7_octet_address_by_default(site):
    for domain, towards_core in [(CS, "nsap"), (PS, "raw")]:
        bearer = site.connect(domain=domain).set_up(form="nsap-short")
        assert (bearer.cell.remote.form, bearer.core.remote.form) == ("nsap", towards_core)


def test_each_peer_is_sent_the_address_form_that_is_set_for_it(start):
    site = start(
        access={
            "address_form": "raw",
            "quirks": [{"identity_contains": "odd-model", "address_form": "nsap-short"}],
        },
        core={"msc": [msc(address_form="nsap-short")], "sgsn": [sgsn(address_form="nsap")]},
    )
    speech = site.call(domain=CS).bearers[1]
    data = site.call(site.cell(identity="an odd-model 7").register_ue(), PS).bearers[1]
    assert (speech.cell.remote.form, speech.core.remote.form) == ("raw", "nsap-short")
    assert (data.cell.remote.form, data.core.remote.form) == ("nsap-short", "nsap")
    speech.check()
    data.check()


def test_every_ie_but_the_transport_address_crosses_bit_for_bit(site):
    extended_rate = {
        "id": 177,
        "criticality": "reject",
        "extensionValue": ("RAB-Parameter-ExtendedMaxBitrateList", [42000000]),
    }
    unknown = {"iE-Extensions": [unknown_extension(900, b"\xde\xad")]}
    future = {"_ext_1": Addition(b"\xbe\xef")}  # a member added after the extension marker
    connection = site.connect(domain=PS)

    def relay(sender, receiver, message):
        sender.send(message)
        arrived = receiver.receive()
        seen = rab.transports(arrived)
        assert arrived.raw == rab.with_transports(encodable(message), seen).raw
        return seen

    # The padding takes the enclosing lengths across 127, where their form changes.
    for rab_id, padding in enumerate(range(1, 100, 7)):
        bearer = connection.bearer(rab_id)
        item = rab.setup_item(rab_id, bearer.core.transport, **future)
        item["iE-Extensions"] = [unknown_extension(900, bytes(padding))]
        item["rAB-Parameters"] = item["rAB-Parameters"] | {"iE-Extensions": [extended_rate]}
        item["transportLayerInformation"] |= unknown
        item["service-Handover"] = "handover-to-GSM-shall-not-be-performed"
        extra = [unknown_ie(901, b"\x01"), unknown_extension(902, b"\x02")]
        request = rab.request([item], extra=extra)
        bearer.cell.remote = relay(connection.iu, connection.iuh, request)[rab_id]

        done = rab.done_item(rab_id, dataclasses.replace(bearer.cell.transport, form="nsap"))
        done["dl-dataVolumes"] = [{"dl-UnsuccessfullyTransmittedDataVolume": 5}]
        done["iE-Extensions"] = [unknown_extension(900, bytes(padding + 20))]
        response = rab.response([done | future], extra=extra)
        bearer.core.remote = relay(connection.iuh, connection.iu, response)[rab_id]
        bearer.check()


def test_a_second_assignment_without_an_address_keeps_the_bearer(anchor, domain):
    call = anchor.call(domain=domain)
    call.downlink(rab.request([rab.setup_item(1, **rab.SPEECH)]))
    call.check()
    call.uplink(rab.response([rab.done_item(1)]))
    call.check()
    expect_bearers(anchor, 1)


def test_a_modification_moves_the_cores_end(anchor, domain):
    call = anchor.call(domain=domain)
    bearer = call.bearers[1]
    old_core, old_remote = bearer.core, bearer.cell.remote
    bearer.core = anchor.media_end(domain, anchor.network.core, anchor.core_host(30))
    call.request(bearer)
    assert bearer.cell.remote == old_remote, "the cell has no need to know"
    call.respond(bearer)
    call.check()
    old_core.expect_nothing()
    expect_bearers(anchor, 1)


def test_a_modification_moves_the_cells_end(anchor, domain):
    call = anchor.call(domain=domain)
    bearer = call.bearers[1]
    bearer.cell = anchor.media_end(domain, anchor.network.access, call.cell.address)
    call.request(bearer)
    call.respond(bearer)
    call.check()


def test_a_failed_modification_leaves_the_bearer_as_it_was(anchor, domain):
    call = anchor.call(domain=domain)
    elsewhere = call.bearer(1, core_address=anchor.core_host(30))
    call.request(elsewhere)
    call.uplink(rab.response(failed=[1]))
    call.check()
    expect_bearers(anchor, 1)


def test_an_assignment_with_only_a_release_list_frees_the_bearer_on_the_response(anchor, domain):
    call = anchor.call(domain=domain)
    call.set_up(2)
    call.uplink(rab.release_request(1))
    call.downlink(rab.request(release=[1]))
    call.check()
    call.uplink(rab.response(released=[1]))
    expect_bearers(anchor, 1)
    expect_closed(anchor, call.bearers.pop(1))
    call.check()


def test_a_failed_release_keeps_the_bearer(site):
    call = site.call()
    call.downlink(rab.request(release=[1]))
    call.uplink(rab.response(release_failed=[1]))
    call.check()


def test_one_response_with_every_outcome(anchor, domain):
    call = anchor.call(domain=domain)
    done, queued, failed = (call.bearer(rab_id) for rab_id in (2, 3, 4))
    call.request(done, queued, failed, release=[1])
    call.respond(done, released=[1], queued=[3], failed=[4])
    del call.bearers[1]
    expect_bearers(anchor, 2)
    call.respond(queued)
    call.check()


def test_a_rab_id_is_used_again_after_a_failure(anchor):
    connection = anchor.connect()
    connection.request(connection.bearer(1))
    connection.uplink(rab.response(failed=[1]))
    expect_bearers(anchor, 0)
    connection.set_up(1).check()


def test_a_request_that_is_repeated_before_its_answer_holds_one_bearer(site):
    connection = site.connect()
    bearer = connection.bearer(1)
    connection.request(connection.bearer(1))
    connection.request(bearer)
    connection.respond(bearer)
    connection.check()
    expect_bearers(site, 1)


def test_what_follows_an_assignment_does_not_overtake_it(anchor):
    connection = anchor.connect()
    bearer, follower = connection.bearer(), values.direct_transfer()
    connection.iu.send(rab.request([rab.setup_item(1, bearer.core.transport)]))
    connection.iu.send(follower)
    connection.iuh.expect(ranap.RAB_AssignmentRequest)
    connection.iuh.expect(follower)
    connection.iuh.send(rab.response([rab.done_item(1, bearer.cell.transport)]))
    connection.iuh.disconnect(follower)
    connection.iu.expect(ranap.RAB_AssignmentResponse)
    connection.iu.expect(follower)


def test_the_core_is_told_when_no_port_is_left(start):
    site = start(user_plane={"first_port": 20000, "last_port": 20003})
    calls = [site.call(), site.call()]
    connection = site.connect()
    connection.iu.send(rab.request([rab.setup_item(1, connection.bearer().core.transport)]))
    assert rab.ids(connection.iu.expect(ranap.RAB_AssignmentResponse).RAB_FailedList) == [1]
    connection.iuh.expect_nothing()
    calls[0].check()
    calls[1].release()
    connection.set_up().check()


def test_an_address_of_no_known_form_fails_the_rab(site):
    connection = site.connect()
    item = rab.setup_item(1, connection.bearer().core.transport)
    item["transportLayerInformation"]["transportLayerAddress"] = (0x45 << 152, 160)
    connection.iu.send(rab.request([item]))
    assert rab.ids(connection.iu.expect(ranap.RAB_AssignmentResponse).RAB_FailedList) == [1]
    connection.iuh.expect_nothing()
    expect_bearers(site, 0)


def test_a_response_for_a_rab_never_asked_for_shows_the_core_no_cell_address(site):
    connection = site.connect()
    transport = connection.bearer().cell.transport
    connection.iuh.send(rab.response([rab.done_item(9, transport)]))
    connection.iuh.expect(ranap.ErrorIndication)
    connection.iu.expect_nothing()
    expect_bearers(site, 0)


def expect_refused_address(connection, address):
    bearer = connection.bearer()
    connection.request(bearer)
    named = dataclasses.replace(bearer.cell.transport, address=address)
    connection.iuh.send(rab.response([rab.done_item(1, named)]))
    connection.iu.expect_release()
    connection.iuh.expect_disconnect()


def test_a_cell_cannot_aim_a_bearer_at_the_core_network(site, domain):
    for host in (2, 20, 21, 200):
        expect_refused_address(site.connect(domain=domain), site.core_host(host))
    site.gateway.expect_idle()


@pytest.mark.parametrize(("version", "loopback"), [(4, "127.0.0.1"), (6, "::1")])
def test_a_cell_cannot_aim_a_bearer_at_the_gateways_host(start, version, loopback):
    # No port of the cell's is among the gateway's own, which would be refused in any case.
    site = start(access_ip=version, user_plane={"first_port": 2000, "last_port": 2099})
    for address in (loopback, site.access_address):
        expect_refused_address(site.connect(), address)


def test_a_setting_confines_a_cell_to_its_own_addresses(start):
    site = start(access={"admission": "provisioned", "bearer_addresses": "own"})
    site.gateway.ctl("hnb", "add", "ranged", "--address", f"{site.access_host(64)}/30")
    site.gateway.ctl("hnb", "add", "plain")
    ranged = site.cell(identity="ranged", address=site.access_host(65))
    plain = site.cell(identity="plain")

    site.call(plain.register_ue()).check()
    site.connect(ranged.register_ue()).set_up(cell_address=site.access_host(66)).check()
    for cell, neighbour in ((ranged, plain), (plain, ranged)):
        expect_refused_address(site.connect(cell.register_ue()), neighbour.address)


def test_a_cell_may_have_a_second_address_for_its_bearers(anchor, domain):
    anchor.connect(domain=domain).set_up(cell_address=anchor.access_host(250)).check()


def test_the_cell_is_given_the_address_that_it_dialled(start, backend):
    addresses = ["198.18.1.1", "198.18.1.2"]
    site = start(backend=backend, access={"addresses": addresses})
    for address in reversed(addresses):
        ue = site.cell(to=address).register_ue()
        for domain in (CS, PS):
            bearer = site.call(ue, domain).bearers[1]
            assert bearer.cell.remote.address == address
            bearer.check()


@on_kernel_ports
def test_ports_that_another_program_holds_are_stepped_over(start, backend):
    site = start(backend=backend, user_plane={"first_port": 20000, "last_port": 20005})
    for port in (20000, 20003):
        media.UdpPort(site.network.gateway, site.access_address, port)
    bearer = site.call().bearers[1]
    assert bearer.cell.remote.port == 20004
    bearer.check()


@on_kernel_ports
def test_a_user_plane_that_cannot_open_a_bearer_fails_only_that_one(start, backend):
    site = start(backend=backend, user_plane={"first_port": 20000, "last_port": 20003})
    call = site.call()
    free_port = call.bearers[1].core.remote.port ^ 2
    media.UdpPort(site.network.gateway, site.core_address, free_port)
    call.iu.send(rab.request([rab.setup_item(2, call.bearer(2).core.transport)]))
    assert rab.ids(call.iu.expect(ranap.RAB_AssignmentResponse).RAB_FailedList) == [2]
    expect_bearers(site, 1)
    call.check()


def test_speech_is_marked_for_expedited_forwarding_and_data_is_not(anchor):
    for domain, dscp in [(CS, 46), (PS, 0)]:
        bearer = anchor.call(domain=domain).bearers[1]
        anchor.warm_up(bearer)
        assert (bearer.uplink().dscp, bearer.downlink().dscp) == (dscp, dscp)


def test_a_call_and_a_data_session_with_the_default_limits(start, backend):
    site = start(backend=backend, limits=None)
    ue = site.cell().register_ue()
    for domain in (CS, PS):
        site.call(ue, domain).check()
