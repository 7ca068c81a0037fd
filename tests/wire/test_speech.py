"""RTP, RTCP and Iu UP through an anchored bearer (TS 25.414 5.1.3)."""

from harness import media
from harness.media import iuup_acknowledgement, iuup_initialisation

INITIALISATION, ACKNOWLEDGEMENT = iuup_initialisation(), iuup_acknowledgement()


def requested(site):
    """A connection whose cell has the RAB ASSIGNMENT REQUEST, and has not answered."""
    connection = site.connect()
    bearer = connection.bearer()
    connection.request(bearer)
    return connection, bearer


def initialise_early(bearer, frame=INITIALISATION):
    """The media gateway has not been told our address, and answers where the packet came from."""
    packet = bearer.cell.packet(frame)
    bearer.cell.send(packet)
    address, port = bearer.core.expect(packet).source
    bearer.core.remote = media.Transport(address, port)


def test_a_cell_that_wants_the_init_ack_before_it_answers_gets_it(anchor):
    connection, bearer = requested(anchor)
    initialise_early(bearer)
    learnt = bearer.core.remote
    bearer.downlink(bearer.core.packet(ACKNOWLEDGEMENT))
    bearer.check()
    connection.respond(bearer)
    assert bearer.core.remote == learnt
    bearer.check()


def test_the_cells_port_is_learnt_only_from_the_cells_address(anchor):
    _, bearer = requested(anchor)
    stranger = media.RtpEnd(anchor.network.access, anchor.access_host(250))
    stranger.remote = bearer.cell.remote
    with anchor.gateway.dropping(1):
        stranger.send(stranger.packet(INITIALISATION))
    initialise_early(bearer)
    bearer.downlink(bearer.core.packet(ACKNOWLEDGEMENT))
    stranger.expect_nothing()


def test_the_cells_port_is_not_learnt_from_rtcp(anchor):
    _, bearer = requested(anchor)
    report, remote = media.rtcp_receiver_report(), bearer.cell.remote
    bearer.cell.rtcp.send_to(report, remote.address, remote.port + 1)
    bearer.core.rtcp.expect(report)
    initialise_early(bearer)
    bearer.downlink(bearer.core.packet(ACKNOWLEDGEMENT))


def test_the_signalled_port_replaces_the_learnt_one(anchor):
    connection, bearer = requested(anchor)
    initialise_early(bearer)
    early, bearer.cell = bearer.cell, media.RtpEnd(anchor.network.access, connection.cell.address)
    bearer.cell.remote = early.remote
    connection.respond(bearer)
    bearer.check()
    early.expect_nothing()


def test_an_init_that_is_repeated_because_its_ack_was_lost_crosses_again(anchor):
    connection, bearer = requested(anchor)
    for _ in range(2):
        initialise_early(bearer)
        bearer.downlink(bearer.core.packet(ACKNOWLEDGEMENT))
    connection.respond(bearer)
    bearer.check()
    bearer.uplink(bearer.cell.packet(INITIALISATION))
    bearer.downlink(bearer.core.packet(ACKNOWLEDGEMENT))


def test_an_init_ack_with_a_wrong_header_crc_is_left_to_the_cell(anchor):
    _, bearer = requested(anchor)
    initialise_early(bearer)
    bearer.downlink(bearer.core.packet(b"\xe4\x00" + INITIALISATION[2:]))


def test_rfcis_out_of_numerical_order_cross_unchanged(anchor):
    bearer = anchor.call().bearers[1]
    formats = {9: (81, 103, 60), 0: (0, 0, 0), 4: (39, 0, 0)}
    bearer.uplink(bearer.cell.packet(iuup_initialisation(formats)))
    bearer.downlink(bearer.core.packet(ACKNOWLEDGEMENT))
    for rfci, sizes in formats.items():
        frame = media.iuup_speech(rfci, rfci, bytes(-(-sum(sizes) // 8)))
        bearer.uplink(bearer.cell.packet(frame))
        bearer.downlink(bearer.core.packet(frame))


def test_speech_for_a_cell_whose_port_is_not_known_yet_is_dropped_and_counted(anchor):
    connection, bearer = requested(anchor)
    (shown,) = anchor.gateway.show("bearers")
    with anchor.gateway.dropping(1):
        bearer.core.send_to(bearer.core.packet(), anchor.core_address, shown["core_local"]["port"])
    connection.respond(bearer)
    bearer.check()


def test_short_inits_and_oversized_frames_do_no_harm(anchor):
    bearer = anchor.call().bearers[1]
    frames = [INITIALISATION[:length] for length in range(1, len(INITIALISATION))]
    frames += [media.iuup(0xE0, 0, b"\x0e" + b"\x40" * 1400), media.iuup_speech(0, 0, bytes(1400))]
    for frame in frames:
        bearer.uplink(bearer.cell.packet(frame))
        bearer.downlink(bearer.core.packet(frame))


def test_a_talkspurt_keeps_its_order_and_its_sequence_numbers(anchor):
    bearer = anchor.call().bearers[1]
    anchor.warm_up(bearer)
    packets = [bearer.cell.packet() for _ in range(100)]
    for packet in packets:
        bearer.cell.send(packet)
    for packet in packets:
        bearer.core.expect_relayed(packet)


def test_rtcp_crosses_on_the_next_port(anchor):
    bearer = anchor.call().bearers[1]
    report = media.rtcp_receiver_report()
    for sender, receiver in [(bearer.cell, bearer.core), (bearer.core, bearer.cell)]:
        sender.rtcp.send_to(report, sender.remote.address, sender.remote.port + 1)
        receiver.rtcp.expect(report, source=(receiver.remote.address, receiver.remote.port + 1))
