"""Every list of RABs that the gateway reads, and the splice of the addresses in it."""

import ipaddress

import pytest
from pycrate_asn1dir import RANAP

from harness import rab
from harness.arbitrary import Arbitrary, address_in, encodable, garblings, transport_address
from harness.asn1 import ranap
from harness.readings import answer, association, number

# The message, and the id of the list in it.
LISTS = {
    "to-assign": (ranap.RAB_AssignmentRequest, 54),
    "to-release": (ranap.RAB_AssignmentRequest, 41),
    "assigned": (ranap.RAB_AssignmentResponse, 52),
    "released": (ranap.RAB_AssignmentResponse, 43),
    "failed": (ranap.RAB_AssignmentResponse, 35),
    "release-failed": (ranap.RAB_AssignmentResponse, 39),
    "to-relocate": (ranap.RelocationRequest, 49),
    "relocated": (ranap.RelocationRequestAcknowledge, 50),
    "to-forward": (ranap.RelocationCommand, 28),
    "enhanced-request": (ranap.EnhancedRelocationCompleteRequest, 188),
    "enhanced-response": (ranap.EnhancedRelocationCompleteResponse, 190),
    "enhanced-release": (ranap.EnhancedRelocationCompleteResponse, 210),
    "with-volumes": (ranap.Iu_ReleaseComplete, 31),
}
FORMS = ["raw", "nsap", "nsap-short"]
ALTERNATIVES = {67: "transportLayerAddress", 13: "iuTransportAssociation"}
NO_PRIORITY = 15
TYPES = RANAP.RANAP_IEs


def messages(name, count):
    """Each has only that list."""
    kind, list_id = LISTS[name]
    ((ie_name, slot),) = ((n, slot) for n, slot in kind.slots.items() if slot.id == list_id)
    arbitrary = Arbitrary(name, TransportLayerAddress=transport_address)
    for _ in arbitrary.rounds(count):
        arbitrary.long_lists_left = arbitrary.chance(0.2)
        message = kind(**{ie_name: arbitrary.value(slot.type)})
        if message.kind is kind and len(message.raw) < 12000:
            yield arbitrary, encodable(message)


def items(body):
    ie = (body["protocolIEs"] or body["protocolExtensions"])[0]
    fields = (field for container in ie["value"][1] for field in container)
    return [field.get("value", field.get("firstValue"))[1] for field in fields]


def transport_members(item):
    """The dict that holds the address and the association, and their names in it."""
    holder = item.get("transportLayerInformation", item)
    return holder, *(
        next((name for name in holder if name.startswith(start)), None)
        for start in ALTERNATIVES.values()
    )


def transport(item):
    holder, address, tunnel = transport_members(item)
    return [
        address_in(holder[address]) if address else b"",
        *(association(holder[tunnel]) if tunnel else [0, 0]),
    ]


def copies(found, asn1_type, *names):
    return [asn1_type.to_aper(item[name]) for item in found for name in names if name in item]


def reading(found):
    parameters = [item.get("rAB-Parameters", {}) for item in found]
    modes = [item.get("userPlaneInformation", {}).get("userPlaneMode", "") for item in found]
    return answer(
        ids=[number(item["rAB-ID"]) for item in found],
        priorities=[
            each.get("allocationOrRetentionPriority", {}).get("priorityLevel", NO_PRIORITY)
            for each in parameters
        ],
        support_modes=[mode.startswith("support") for mode in modes],
        transports=[part for item in found for part in transport(item)],
        parameters=copies(found, TYPES.RAB_Parameters, "rAB-Parameters"),
        user_planes=copies(
            found, RANAP.RANAP_PDU_Contents.UserPlaneInformation, "userPlaneInformation"
        ),
        pdp_types=copies(found, TYPES.PDP_TypeInformation, "pDP-TypeInformation"),
        failed=0,
    )


def readdress(item, form, ipv6, id):
    """As the probe does."""
    holder, address, tunnel = transport_members(item)
    if not (address and tunnel and address_in(holder[address])):
        return
    packed = bytes.fromhex("20010db8") + (bytes(11) + bytes([item["rAB-ID"][0]])) * ipv6
    end = {"teid" if id > 0xFFFF else "port": id}
    form = "nsap" if ipv6 and form == "nsap-short" else form
    new = rab.Transport(str(ipaddress.ip_address(packed)), form=form, **end).ies()
    holder[address], holder[tunnel] = (new[name] for name in ALTERNATIVES.values())
    for ie in item.get("iE-Extensions", []):
        if ie["id"] in ALTERNATIVES:
            ie["extensionValue"] = ie["extensionValue"][0], new[ALTERNATIVES[ie["id"]]]


@pytest.mark.parametrize("name", LISTS)
def test_random_lists_are_read_and_readdressed_as_pycrate_does(probe, name):
    for arbitrary, message in messages(name, 30):
        form, ipv6 = arbitrary.choice(FORMS), arbitrary.chance()
        id = arbitrary.getrandbits(arbitrary.choice([16, 32]))
        listed = items(message.value[1]["value"][1])
        found = probe("rabs", message, LISTS[name][1], FORMS.index(form), ipv6, id)

        def change(body, new=(form, ipv6, id)):
            for item in items(body):
                readdress(item, *new)

        assert found.pop("written") == [ranap.edit(message, change).raw], message
        if name == "to-assign":
            assert found.pop("failure") == [rab.response(failed=found["ids"]).raw]
        if name in ("released", "with-volumes"):
            volumes = "dl-dataVolumes", "dl-UnsuccessfullyTransmittedDataVolume"
            wanted = copies(listed, RANAP.RANAP_PDU_Contents.DataVolumeList, *volumes)
            assert found.pop("volumes", []) == wanted
        assert found == reading(listed), message


@pytest.mark.parametrize("name", LISTS)
def test_garbled_lists_cause_no_stray_read_or_write(probe, name):
    answers = [
        probe("rabs", raw, LISTS[name][1], 1, 1, 1)
        for arbitrary, message in messages(name, 8)
        for raw in garblings(arbitrary, message.raw, 40)
    ]
    assert any(found.get("failed") == [1] for found in answers)
