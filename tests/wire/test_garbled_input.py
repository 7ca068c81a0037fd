"""
Truncated and garbled input on every interface. The daemon runs under the sanitizers, so each test
also shows that no error path reads out of bounds or leaks.
"""

import random

import pytest

from harness import media, rab, sctp, values
from harness.asn1 import hnbap, ranap, rua
from harness.site import msc
from harness.ss7 import Address, m3ua, sccp
from harness.values import CS, PS

TRANSFER_SYNTAX_ERROR = ("protocol", "transfer-syntax-error")
RANAP_TRANSFER_SYNTAX_ERROR = ("protocol", 97)


def truncations(message):
    data = bytes(message)
    return [data[:length] for length in range(1, len(data))]


def mutations(message, count=60):
    data = bytes(message)
    dice = random.Random(data)
    for _ in range(count):
        garbled = bytearray(data)
        for _ in range(dice.randint(1, 3)):
            place = dice.randrange(len(garbled))
            garbled[place] = dice.choice(
                [0, 0x7F, 0x80, 0xFF, data[place] ^ 1 << dice.randrange(8)]
            )
        yield bytes(garbled)


@pytest.fixture
def site(start):
    """A call and a data session at another cell, and another MSC, must notice nothing."""
    site = start(core={"msc": [msc(0), msc(1, nri=["1"], draining=True)]})
    ue = site.cell(lac=999).register_ue()
    calls = [site.call(ue, selector=values.node_selector("localPTMSI", 1)), site.call(ue, PS)]
    yield site
    assert {message.kind for message in ue.cell.drain()} <= {ranap.Paging}
    for call in calls:
        call.check()


def rua_samples(ue):
    ies = {"CN_DomainIndicator": CS, "Context_ID": ue.context_id}
    return [
        rua.Connect(
            **ies,
            IntraDomainNasNodeSelector=values.node_selector("localPTMSI", 5),
            Establishment_Cause="normal-call",
            RANAP_Message=ue.initial_message(),
        ),
        rua.DirectTransfer(**ies, RANAP_Message=values.direct_transfer()),
        rua.Disconnect(
            **ies, Cause=("radioNetwork", "normal"), RANAP_Message=ranap.Iu_ReleaseComplete()
        ),
        rua.ConnectionlessTransfer(RANAP_Message=values.reset_resource(CS, [1, (2, 9)])),
    ]


def test_truncated_rua_gets_an_error_indication(site):
    cell = site.cell()
    for message in rua_samples(cell.register_ue()):
        for data in truncations(message):
            cell.send(data, rua)
            cell.expect(rua.ErrorIndication, Cause=TRANSFER_SYNTAX_ERROR)
    site.msc.requests.expect_nothing()


def test_truncated_hnbap_gets_an_error(site):
    cell = site.cell()
    for message in (cell.ue_register_request("001010000000001"), cell.register_request()):
        for data in truncations(message):
            cell.send(data, hnbap)
            assert cell.receive().Cause == TRANSFER_SYNTAX_ERROR


def test_garbled_iuh_gets_only_decodable_answers(site):
    cell = site.cell()
    ue = cell.register_ue()
    for message in [*rua_samples(ue), cell.ue_register_request(ue.imsi), cell.register_request()]:
        for data in mutations(message):
            cell.send(data, message.kind.protocol)
        for answer in cell.drain():
            assert answer.kind is not answer.kind.protocol.Undecodable
    cell.association.abort()
    site.gateway.expect_status(cells=1, ues=1)


def test_an_unknown_payload_protocol_is_dropped_and_counted(site):
    cell = site.cell()
    with site.gateway.counting("unknown_protocol"):
        cell.send(b"hello", 1234)
    cell.expect_nothing()


def test_a_truncated_initial_message_opens_no_connection(site):
    ue = site.cell().register_ue()
    for data in truncations(ue.initial_message()):
        ue.connect(message=data).expect_disconnect()
    site.msc.requests.expect_nothing()


def test_a_truncated_rab_assignment_gets_an_error_and_opens_no_bearer(site):
    connection = site.connect()
    request = rab.request([rab.setup_item(1, connection.bearer().core.transport)])
    for data in truncations(request)[3:]:
        connection.iu.send(data)
        connection.iu.expect(ranap.ErrorIndication, Cause=RANAP_TRANSFER_SYNTAX_ERROR)
    connection.iuh.expect_nothing()
    site.gateway.expect_status(bearers=2)


def test_garbled_rab_assignments_leave_nothing_once_the_connection_ends(site):
    connection = site.connect()
    first, second = connection.set_up(1), connection.bearer(2)
    items = [rab.setup_item(bearer.id, bearer.core.transport) for bearer in (first, second)]
    done = [rab.done_item(bearer.id, bearer.cell.transport) for bearer in (first, second)]
    requests = mutations(rab.request(items, release=[3]), 150)
    responses = mutations(rab.response(done, released=[3], failed=[4]), 150)
    for request, response in zip(requests, responses, strict=True):
        connection.iu.send(request)
        connection.iuh.send(response)
        site.link.round_trip()
    connection.cell.association.abort()
    site.gateway.expect_status(connections=2, sccp_connections=2, bearers=2, legs=4)


def connectionless_samples():
    return [
        values.paging("001019999999999", CS, values.routing_area(1, 1), CSG_Id_List=[(7, 27)]),
        values.reset_resource(CS, [1, (2, 9)]),
        values.reset(CS),
        ranap.Overload(NumberOfSteps=1, CN_DomainIndicator=CS),
    ]


def test_truncated_connectionless_ranap_from_the_core_gets_an_error_indication(site):
    for message in connectionless_samples():
        for data in truncations(message):
            site.msc.send(data)
            site.msc.expect(
                ranap.ErrorIndication,
                Cause=RANAP_TRANSFER_SYNTAX_ERROR,
                CN_DomainIndicator=CS,
                GlobalRNC_ID=values.global_rnc_id(),
            )


def test_garbled_connectionless_ranap_from_one_node_touches_no_other(site):
    for message in connectionless_samples():
        for data in mutations(message, 40):
            site.msc.send(data)
    for answer in site.msc.drain():
        assert answer.kind is not ranap.Undecodable


def test_truncated_sccp_is_dropped_and_counted(site):
    connection = site.connect()
    samples = [
        sccp.DT1(DstLocalRef=connection.iu.peer_reference, Data=values.direct_transfer()),
        sccp.RLSD(**connection.iu.references, RelCause=0),
        sccp.UDT(
            CalledPartyAddr=site.msc.gateway_address(),
            CallingPartyAddr=Address(site.msc.point_code),
            Data=values.reset(CS),
        ),
    ]
    broken = [data for message in samples for data in truncations(message)]
    broken += [b"", b"\x7f" + bytes(samples[0])[1:]]
    with site.gateway.counting("sccp_malformed", len(broken)):
        for data in broken:
            site.msc.send_sccp(data)
    connection.check()


def test_truncated_m3ua_gets_an_error(site):
    data = [site.msc.point_code, site.core.gateway_point_code, 3, 0, 0, 0, bytes(8)]
    for broken in truncations(m3ua.DATA(RoutingContext=[1], ProtocolData=data)):
        site.link.send(broken)
        site.link.expect(m3ua.ERR)


def test_garbled_sctp_is_dropped(site):
    cell = site.cell()
    association = cell.association
    ports = association.local_port, association.port
    heartbeat = sctp.chunk(sctp.HEARTBEAT, sctp.chunk(0, b"info", 1))
    abort = sctp.packet(*ports, association.peer_tag, sctp.chunk(sctp.ABORT))
    packets = [
        *truncations(abort),
        abort[:8] + bytes(octet ^ 1 for octet in abort[8:12]) + abort[12:],
        sctp.packet(*ports, association.peer_tag ^ 1, sctp.chunk(sctp.ABORT)),
    ]
    for chunks in (heartbeat, sctp.chunk(sctp.INIT, bytes(range(1, 17)) + heartbeat)):
        packets += [sctp.packet(40000, ports[1], 0, garbled) for garbled in mutations(chunks)]
    for packet in packets:
        association.stack.transmit(packet, association.address)
    site.connect(cell.register_ue()).check()


def test_malformed_gtpu_is_dropped_and_counted(anchor):
    bearer = anchor.call(domain=PS).bearers[1]
    for end in (bearer.cell, bearer.core):
        good = end.packet(b"data", extensions=[(0xC0, b"\x00\x01")])
        broken = [b"", *truncations(good), b"\x54" + good[1:], b"\x24" + good[1:]]
        with anchor.gateway.dropping(len(broken)):
            for packet in broken:
                end.send(packet)
    bearer.check()


def test_malformed_rtp_is_dropped_and_counted(anchor):
    bearer = anchor.call().bearers[1]
    for end in (bearer.cell, bearer.core):
        good = end.packet()
        broken = [b"", *truncations(good[:12]), b"\x40" + good[1:]]
        with anchor.gateway.dropping(len(broken)):
            for packet in broken:
                end.send(packet)
    bearer.check()


def test_garbled_path_messages_disturb_no_tunnel(anchor):
    bearer, other = (anchor.call(domain=PS).bearers[1] for _ in range(2))
    error = media.gtpu(0, b"\x10\x00\x00\x00\x01\x85\x00\x04\x01\x02\x03\x04", 26, sequence=0)
    for message in (error, media.gtpu(0, kind=media.ECHO_REQUEST, sequence=1)):
        for packet in [*truncations(message), *mutations(message)]:
            bearer.cell.send(packet)
    other.check()
