"""Iu UP across a hidden relocation (TS 25.467 A.11)."""

import pytest

from harness import rab
from harness.hidden import HIDING, Hidden, talking
from harness.media import iuup, iuup_acknowledgement, iuup_initialisation, iuup_speech

FULL, HALF, SILENCE = (81, 103, 60), (55, 63, 0), (39, 0, 0)
CORE = {0: FULL, 1: HALF, 2: SILENCE}
SHUFFLED = {5: FULL, 0: SILENCE, 9: HALF}
OTHERWISE = {1: FULL, 2: HALF, 3: SILENCE}


@pytest.fixture
def site(start, backend):
    return start(backend=backend, **HIDING)


def rfci_of(formats, sizes):
    return next(rfci for rfci in formats if formats[rfci] == sizes)


def rate_control(formats, barred, version=1, first_octet=0xE1):
    count = max(formats) + 1
    bits = sum(1 << (15 - rfci_of(formats, sizes)) for sizes in barred)
    body = bytes([count]) + bits.to_bytes(2, "big")[: (count + 7) // 8]
    return iuup(first_octet, (version - 1) << 4 | 1, body)


def cross_as(sender, receiver, sent, arriving):
    packet = sender.packet(sent)
    sender.send(packet)
    receiver.expect_relayed(packet[:12] + arriving)


def check_speech(bearer, formats, core=CORE):
    for number, sizes in enumerate(formats.values()):
        at_cell, at_core = (
            iuup_speech(number, rfci_of(each, sizes), quality=1) for each in (formats, core)
        )
        cross_as(bearer.cell, bearer.core, at_cell, at_core)
        cross_as(bearer.core, bearer.cell, at_core, at_cell)


def moved(site, formats, version=1):
    call = talking(site, formats=CORE, version=version)
    Hidden(site, [call]).prepare(formats=formats, version=version).complete()
    return call, call.bearers[1]


def test_rfcis_are_mapped_by_their_sizes_through_several_relocations(site):
    call = talking(site, formats=CORE)
    for formats in (SHUFFLED, OTHERWISE, CORE, SHUFFLED):
        Hidden(site, [call]).prepare(formats=formats).complete()
        check_speech(call.bearers[1], formats)


def test_each_cell_gets_its_own_numbers_while_both_are_served(site):
    call = talking(site, formats=CORE)
    bearer, hidden = call.bearers[1], Hidden(site, [call]).prepare(formats=SHUFFLED)
    packet = bearer.core.packet(iuup_speech(1, 0))
    bearer.downlink(packet)
    hidden.speech_end.expect_relayed(packet[:12] + iuup_speech(1, 5))
    cross_as(hidden.speech_end, bearer.core, iuup_speech(2, 9), iuup_speech(2, 1))
    bearer.uplink(bearer.cell.packet(iuup_speech(3, 2)))


def test_equal_sets_pass_untouched_even_with_an_unknown_rfci(site):
    _, bearer = moved(site, CORE)
    for frame in (iuup_speech(1, 40), rate_control(CORE, [FULL]) + b"\xaa"):
        bearer.uplink(bearer.cell.packet(frame))
        bearer.downlink(bearer.core.packet(frame))


def test_bad_header_crc_is_never_made_good(site):
    _, bearer = moved(site, SHUFFLED)

    def spoil(frame):
        return frame[:2] + bytes([frame[2] ^ 0x40]) + frame[3:]

    cross_as(bearer.cell, bearer.core, spoil(iuup_speech(1, 5)), spoil(iuup_speech(1, 0)))
    damaged = spoil(rate_control(SHUFFLED, [FULL]))
    cross_as(bearer.cell, bearer.core, damaged, damaged)


def test_format_that_the_other_side_lacks_is_dropped_and_counted(site):
    _, bearer = moved(site, {5: FULL, 0: SILENCE, 7: (1, 2, 3)})
    with site.gateway.dropping(2):
        bearer.cell.send(bearer.cell.packet(iuup_speech(1, 7)))
        bearer.core.send(bearer.core.packet(iuup_speech(1, 1)))
    check_speech(bearer, {5: FULL, 0: SILENCE})


def test_rate_control_and_its_acknowledgement_are_mapped(site):
    _, bearer = moved(site, SHUFFLED, version=2)
    for first_octet in (0xE1, 0xE5):
        at_cell, at_core = (rate_control(each, [FULL], 2, first_octet) for each in (SHUFFLED, CORE))
        cross_as(bearer.cell, bearer.core, at_cell, at_core)
        cross_as(bearer.core, bearer.cell, at_core, at_cell)


def test_time_alignment_crosses_as_it_is(site):
    _, bearer = moved(site, SHUFFLED)
    bearer.uplink(bearer.cell.packet(iuup(0xE2, 0x02, b"\x04")))
    bearer.downlink(bearer.core.packet(iuup_acknowledgement(2, procedure=2)))


@pytest.mark.parametrize("version", [1, 2])
def test_lower_initial_rate_is_told_to_a_version_1_core(site, version):
    slower = {9: HALF, 5: FULL, 0: SILENCE}
    _, bearer = moved(site, slower, version)
    if version == 1:
        assert bearer.core.receive().raw[12:] == rate_control(CORE, [FULL])
    check_speech(bearer, slower)


def test_chained_initialisations_are_gathered_on_both_sides(site):
    call = site.call()
    bearer = call.bearers[1]
    for number, part in enumerate(({0: FULL, 1: HALF}, {2: SILENCE})):
        bearer.uplink(bearer.cell.packet(iuup_initialisation(part, number, chained=number == 0)))
        bearer.downlink(bearer.core.packet(iuup_acknowledgement(number)))
    hidden = Hidden(site, [call]).ask()
    for number, part in enumerate(({5: FULL}, {0: SILENCE}, {9: HALF})):
        frame = iuup_initialisation(part, number, chained=number < 2)
        for _ in range(2):  # as if the first acknowledgement were lost
            assert hidden.answer_to(frame) == iuup_acknowledgement(number)
    hidden.command().complete()
    check_speech(bearer, SHUFFLED)


def test_acknowledgements_are_numbered_and_speech_before_them_is_dropped(site):
    call = talking(site, formats=CORE)
    end = Hidden(site, [call]).ask().speech_end
    with site.gateway.dropping(1):
        end.send(end.packet(iuup_speech(0)))
    numbers = []
    for _ in range(2):
        end.send(end.packet(iuup_initialisation(SHUFFLED)))
        numbers.append(int.from_bytes(end.receive().raw[2:4], "big"))
    assert numbers[1] == numbers[0] + 1
    call.check()


def test_unusable_initialisations_are_refused(site):
    hidden = Hidden(site, [talking(site, formats=CORE)]).ask()
    good = iuup_initialisation(SHUFFLED)
    for frame, cause in (
        (iuup_initialisation(SHUFFLED, versions=2), 49),
        (iuup(0xE0, 0, good[4:-3]), 8),
        (good[:-1] + b"\x01", 1),
    ):
        assert hidden.answer_to(frame) == iuup(0xE8, 0, bytes([cause << 2]))
    hidden.initialise(SHUFFLED)


def test_core_initialises_anew_and_the_map_goes(site):
    call, bearer = moved(site, SHUFFLED)
    bearer.downlink(bearer.core.packet(iuup_initialisation(OTHERWISE, 1)))
    bearer.uplink(bearer.cell.packet(iuup_acknowledgement(1)))
    check_speech(bearer, OTHERWISE, OTHERWISE)
    Hidden(site, [call]).prepare(formats=CORE).complete()
    check_speech(bearer, CORE, OTHERWISE)


@pytest.mark.parametrize(
    ("formats", "number"), [(OTHERWISE, 1), (SHUFFLED, 0)], ids=["another-set", "the-same-frame"]
)
def test_initialisation_for_a_modified_rab_reaches_the_core(site, formats, number):
    call, bearer = moved(site, SHUFFLED)
    call.downlink(rab.request([rab.setup_item(1, **rab.SPEECH)]))
    bearer.uplink(bearer.cell.packet(iuup_initialisation(formats, number)))
    bearer.downlink(bearer.core.packet(iuup_acknowledgement(number)))
    call.uplink(rab.response([rab.done_item(1)]))
    check_speech(bearer, formats, formats)
