"""Every RNA message, read and written."""

import pytest

from harness.arbitrary import Arbitrary
from harness.asn1 import rna
from harness.readings import ACCEPTED, answer, cause, number

UNSPECIFIED = [0, 4]
KINDS = sorted((kind for kind in rna.kinds.values() if kind.slots), key=repr)


def identity(choice):
    if not choice:
        return []
    kind, value = choice
    if kind == "extension-HNB-RNL-ID":
        rnc = value["value"][1]
        return [True, number(rnc["pLMN-ID"]), rnc["rnc-ID"]]
    return [False, number(value["pLMN-ID"]), number(value["cell-ID"])]


def reading(message):
    get = message.fields.get
    return answer(
        sender=identity(get("Senders_HNB_RNL_ID")),
        receiver=identity(get("Receivers_HNB_RNL_ID")),
        context=get("Iurh_Signalling_Context_ID"),
        rnsap=get("RNSAP_Message", b""),
        cause=cause(message) if get("Cause") else UNSPECIFIED,
    )


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name)
def test_random_messages_are_read_and_written_as_pycrate_does(probe, kind):
    arbitrary = Arbitrary(kind.name)
    for _ in arbitrary.rounds(60):
        message = arbitrary.message(kind)
        found = probe("rna", message)
        written = rna.decode(found.pop("written", [b""])[0])
        assert found == ACCEPTED | reading(message), message
        assert (written.kind, reading(written)) == (kind, reading(message))
        rna.validate(written)
