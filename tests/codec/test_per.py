"""The parts that every protocol shares: whole numbers, Cause and Criticality Diagnostics."""

import pytest
from pycrate_asn1rt.codecs import ASN1CodecPER
from pycrate_asn1rt.setobj import ASN1RangeInt, ASN1Set
from pycrate_core.utils import TYPE_UINT, pack_val

from harness.arbitrary import Arbitrary
from harness.asn1 import hnbap, rua

CRITICALITIES = ["reject", "ignore", "notify"]
TRIGGERS = ["initiating-message", "successful-outcome", "unsuccessful-outcome"]


def encoded(bits_before, value, least, most):
    """The number, between some set bits and one more."""
    bounds = ASN1Set(rv=[], rr=[ASN1RangeInt(lb=least, ub=most)], ev=None, er=[])
    bounds._set_root_bnd()
    ASN1CodecPER.ALIGNED = True
    ASN1CodecPER._off.append(bits_before)
    number = ASN1CodecPER.encode_intconst(value, bounds)
    ASN1CodecPER._off.pop()
    before = [(TYPE_UINT, 1, 1)] * bits_before
    return pack_val(*before, *number, (TYPE_UINT, 1, 1))[0]


def test_whole_numbers_of_every_width_at_every_offset(probe):
    arbitrary = Arbitrary("ranges")
    spans = [2**bits + change for bits in range(1, 32) for change in (-1, 0, 1)] + [2**32 - 1]
    for span in spans:
        for bits_before in range(8):
            least = arbitrary.number(0, 2**32 - 1 - span)
            value = arbitrary.number(least, least + span)
            raw = encoded(bits_before, value, least, least + span)
            answer = probe("range", raw, bits_before, least, least + span)
            assert answer == {"value": [value], "written": [raw]}, (least, span, bits_before)


@pytest.mark.parametrize("protocol", [hnbap, rua], ids=["hnbap", "rua"])
def test_every_cause_is_written_with_any_diagnostics(probe, protocol):
    arbitrary = Arbitrary("diagnostics")
    groups = protocol.ErrorIndication.slots["Cause"].type._cont
    for group_number, (group, values) in enumerate(groups.items()):
        for value_number, value in enumerate(values._cont):
            code, trigger, criticality = (arbitrary.randrange(n) for n in (256, 3, 3))
            ies = [
                (arbitrary.number(0, 65535), arbitrary.randrange(3), arbitrary.randrange(2))
                for _ in range(arbitrary.number(0, 256))
            ]
            diagnostics = {
                "procedureCode": code,
                "triggeringMessage": TRIGGERS[trigger],
                "procedureCriticality": CRITICALITIES[criticality],
            }
            for id, level, missing in ies:
                error = "missing" if missing else "not-understood"
                item = {"iECriticality": CRITICALITIES[level], "iE-ID": id, "typeOfError": error}
                diagnostics.setdefault("iEsCriticalityDiagnostics", []).append(item)
            packed = b"".join(id.to_bytes(2, "big") + bytes(rest) for id, *rest in ies)
            numbers = protocol is hnbap, group_number, value_number, code, trigger, criticality
            wanted = protocol.ErrorIndication(
                Cause=(group, value), CriticalityDiagnostics=diagnostics
            )
            assert probe("error-indication", packed, *numbers) == {"written": [wanted.raw]}
