"""Uplink voice of several calls in one datagram (TS 25.444 5.3; TS 25.467 5.8a)."""

import struct

import pytest

from harness import media, relocation
from harness.asn1 import hnbap
from harness.hidden import HIDING, Hidden, talking
from harness.values import CS

MUX_PORT = 9444


@pytest.fixture
def site(start, backend):
    return start(backend=backend, user_plane={"mux_port": MUX_PORT}, **HIDING)


def entry(end, packet):
    return struct.pack("!HBH", end.remote.port // 2, len(packet), end.port // 2) + packet


def send_together(site, cell, entries):
    port = media.UdpPort(site.network.access, cell.address)
    port.send_to(b"".join(entries), site.access_address, cell.accept.MuxPortNumber)


def test_full_datagram_is_split_among_its_calls(site):
    cell = site.cell()
    bearers = [site.call(cell.register_ue()).bearers[1] for _ in range(4)]
    frames = [(bearer, bearer.cell.packet()) for _ in range(7) for bearer in bearers]
    send_together(site, cell, [entry(bearer.cell, packet) for bearer, packet in frames])
    for bearer, packet in frames:
        bearer.core.expect_relayed(packet)


def test_entry_for_another_cells_call_or_cut_short_is_counted_and_the_rest_kept(site):
    own, foreign = site.call(), site.call()
    ours, theirs = own.bearers[1], foreign.bearers[1]
    packets = [ours.cell.packet(), ours.cell.packet()]
    entries = [entry(ours.cell, packet) for packet in packets]
    stolen = entry(theirs.cell, theirs.cell.packet())
    with site.gateway.dropping(2):
        send_together(site, own.cell, [entries[0], stolen, entries[1], entries[0][:-1]])
    for packet in packets:
        ours.core.expect_relayed(packet)
    own.check()
    foreign.check()


def test_port_is_learnt_from_a_multiplexed_initialisation(site):
    connection = site.connect()
    bearer = connection.bearer()
    connection.request(bearer)
    offer = bearer.cell.packet(media.iuup_initialisation())
    send_together(site, connection.cell, [entry(bearer.cell, offer)])
    bearer.core.send_to(media.rtp(media.iuup_acknowledgement()), *bearer.core.expect(offer).source)
    bearer.cell.expect_relayed(media.rtp(media.iuup_acknowledgement()))


def test_target_of_a_handover_may_multiplex_at_once(site):
    call, target = site.call(), site.cell()
    bearer = call.bearers[1]
    end = relocation.end_at(site, target, CS, bearer.cell.remote)
    move = CS, 1, bearer.cell.transport, end.transport
    target.send(relocation.tnl_update(call.ue.context_id, [move]))
    target.expect(hnbap.TNLUpdateResponse)
    packet = end.packet()
    send_together(site, target, [entry(end, packet)])
    bearer.core.expect_relayed(packet)


def test_multiplexed_frames_are_mapped_too(site):
    call = talking(site)
    reversed_formats = {7 - rfci: sizes for rfci, sizes in media.AMR_FORMATS.items()}
    Hidden(site, [call]).prepare(formats=reversed_formats).complete()
    bearer = call.bearers[1]
    packet = bearer.cell.packet(media.iuup_speech(1, 7))
    send_together(site, call.cell, [entry(bearer.cell, packet)])
    bearer.core.expect_relayed(packet[:12] + media.iuup_speech(1, 0))
