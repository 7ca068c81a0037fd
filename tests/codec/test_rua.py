"""Every RUA message, read and written."""

import pytest

from harness.arbitrary import Arbitrary, garblings
from harness.asn1 import rua
from harness.readings import ACCEPTED, answer, cause, index, number

BASES = [
    "localPTMSI",
    "tMSIofsamePLMN",
    "tMSIofdifferentPLMN",
    "iMSIresponsetopaging",
    "iMSIcauseUEinitiatedEvent",
    "iMEI",
]
UNSPECIFIED = [0, 3]
KINDS = [rua.Connect, rua.DirectTransfer, rua.Disconnect, rua.ConnectionlessTransfer]


def routing(selector):
    release, body = selector["version"] if selector else (None, None)
    if release != "release99" or body["cn-Type"][0] != "gsm-Map-IDNNS":
        return []
    basis, parameter = body["cn-Type"][1]["routingbasis"]
    return [BASES.index(basis), number(parameter["routingparameter"])] if basis in BASES else []


def reading(message):
    fields = message.fields
    return answer(
        domain=fields.get("CN_DomainIndicator") == "ps-domain",
        context=fields.get("Context_ID", 0),
        ranap=fields.get("RANAP_Message", b""),
        cause=cause(message) if "Cause" in fields else UNSPECIFIED,
        emergency=fields.get("Establishment_Cause") == "emergency-call",
        routing=routing(fields.get("IntraDomainNasNodeSelector")),
        membership=index(message, "CSGMembershipStatus") if message.kind is rua.Connect else None,
    )


def breaks_its_condition(message):
    if message.kind is not rua.Disconnect:
        return False
    return (message.Cause == ("radioNetwork", "normal")) != (message.RANAP_Message is not None)


@pytest.mark.parametrize("kind", [*KINDS, rua.ErrorIndication], ids=lambda kind: kind.name)
def test_random_messages_are_read_and_written_as_pycrate_does(probe, kind):
    arbitrary = Arbitrary(kind.name)
    for _ in arbitrary.rounds(300):
        message = arbitrary.message(kind)
        found = probe("rua", message)
        if breaks_its_condition(message):
            assert found["ruling"] == ["indicate"]
            continue
        if kind in KINDS:
            written = rua.decode(found.pop("written")[0])
            rua.validate(written)
            assert (written.kind, reading(written)) == (kind, reading(message))
        assert found == ACCEPTED | reading(message), message


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name)
def test_garbled_messages_cause_no_stray_read(probe, kind):
    arbitrary = Arbitrary(kind.name, RANAP_Message=lambda arbitrary: arbitrary.randbytes(4))
    rulings = {
        probe("rua", raw)["ruling"][0]
        for _ in arbitrary.rounds(15)
        for raw in garblings(arbitrary, arbitrary.message(kind).raw, 60)
    }
    assert {"accept", "indicate"} <= rulings
