"""A call between equipment that we did not write, played through the gateway."""

from harness import capture, media, rab
from harness.asn1 import ranap

FROM_RNC = "4096"  # its point code


def test_a_captured_call_crosses_with_only_its_transport_addresses_changed(captures, anchor):
    frames = capture.frames(captures / "iu-amr-call.pcap", "ranap || udp")
    first, *frames = frames
    common_id = ranap_of(frames[0])
    ue = anchor.cell().register_ue(common_id.PermanentNAS_UE_ID)
    connection = anchor.connect(ue, message=ranap_of(first))
    expected = ranap.replace(connection.iuh.initial, IuSigConId=connection.core_id)
    assert connection.iu.initial.raw == expected.raw

    bearer = connection.bearer()
    media_gateway, packets = None, 0
    for frame in frames:
        if "udp" in frame:
            uplink = frame["ip"]["ip.src"] != media_gateway
            play_packet(frame["udp"], *(bearer.cell, bearer.core)[:: 1 if uplink else -1])
            packets += 1
            continue
        message = ranap_of(frame)
        if message.kind is ranap.RAB_AssignmentRequest:
            media_gateway = rab.transports(message)[1].address
            bearer.cell.remote = play_assignment(
                message, connection.iu, connection.iuh, bearer.core
            )
        elif message.kind is ranap.RAB_AssignmentResponse:
            told = play_assignment(message, connection.iuh, connection.iu, bearer.cell)
            assert told == bearer.core.remote
        elif sender_of(frame) == FROM_RNC:
            connection.uplink(message)
        else:
            connection.downlink(message)
    assert packets == 258


def ranap_of(frame):
    return ranap.decode(bytes.fromhex(frame["ranap_raw"][0]))


def sender_of(frame):
    (data,) = (part for name, part in frame["m3ua"].items() if name.startswith("Protocol data"))
    return data["m3ua.protocol_data_opc"]


def play_assignment(message, sender, receiver, end):
    """The captured address is not on our network, so that of our end stands in for it."""
    assert rab.with_transports(message, rab.transports(message)).raw == message.raw
    return rab.relay(sender, receiver, rab.with_transports(message, {1: end.transport}))[1]


def play_packet(udp, sender, receiver):
    payload = bytes.fromhex(udp["udp.payload_raw"][0])
    if int(udp["udp.dstport"]) % 2:
        sender.rtcp.send_to(payload, sender.remote.address, sender.remote.port + 1)
        receiver.rtcp.expect(payload)
    else:
        sender.send(payload)
        source = receiver.expect(payload).source
        receiver.remote = receiver.remote or media.Transport(*source)
