"""RAB ASSIGNMENT messages (TS 25.413 8.2) and the transport addresses in them."""

import ipaddress
from dataclasses import dataclass, field

from .asn1 import ranap
from .values import NORMAL_RELEASE, item_list, items_of

RESOURCES_UNAVAILABLE = ("misc", 114)


@dataclass(frozen=True)
class Transport:
    """Where a bearer's packets go: a port for RTP, or a TEID for GTP-U."""

    address: str
    port: int | None = None
    teid: int | None = None
    form: str = field(default="nsap", compare=False)  # or raw, or nsap-short

    def ies(self):
        packed = ipaddress.ip_address(self.address).packed
        nsap = (b"\x35\x00\x01" if len(packed) == 4 else b"\x35\x00\x00") + packed
        octets = {"raw": packed, "nsap-short": nsap, "nsap": nsap.ljust(20, b"\0")}[self.form]
        if self.teid is None:
            association = ("bindingID", self.port.to_bytes(2, "big") + bytes(2))
        else:
            association = ("gTP-TEI", self.teid.to_bytes(4, "big"))
        return {
            "transportLayerAddress": (int.from_bytes(octets, "big"), 8 * len(octets)),
            "iuTransportAssociation": association,
        }

    @classmethod
    def read(cls, item):
        value, bits = item["transportLayerAddress"]
        octets = value.to_bytes(bits // 8, "big")
        form = {4: "raw", 16: "raw", 7: "nsap-short", 20: "nsap"}[len(octets)]
        if form != "raw":
            octets = octets[3:7] if octets[2] else octets[3:19]
        address = str(ipaddress.ip_address(octets))
        kind, number = item["iuTransportAssociation"]
        if kind == "gTP-TEI":
            transport = cls(address, teid=int.from_bytes(number, "big"), form=form)
        else:
            transport = cls(address, port=int.from_bytes(number[:2], "big"), form=form)
        assert transport.ies().items() <= item.items(), "a badly formed transport address"
        return transport


def _subflow(exponent, *sizes):
    return {
        "residualBitErrorRatio": {"mantissa": 1, "exponent": exponent},
        "deliveryOfErroneousSDU": "no-error-detection-consideration",
        "sDU-FormatInformationParameters": [{"subflowSDU-Size": size} for size in sizes],
    }


SPEECH = {
    "nAS-SynchronisationIndicator": (6, 4),
    "rAB-Parameters": {
        "trafficClass": "conversational",
        "rAB-AsymmetryIndicator": "symmetric-bidirectional",
        "maxBitrate": [12200],
        "guaranteedBitRate": [12200],
        "deliveryOrder": "delivery-order-requested",
        "maxSDU-Size": 244,
        "sDU-Parameters": [_subflow(6, 81, 39), _subflow(3, 103, 0), _subflow(3, 60, 0)],
        "transferDelay": 80,
        "sourceStatisticsDescriptor": "speech",
    },
    "userPlaneInformation": {
        "userPlaneMode": "support-mode-for-predefined-SDU-sizes",
        "uP-ModeVersions": (1, 16),
    },
}
PACKET_DATA = {
    "rAB-Parameters": {
        "trafficClass": "background",
        "rAB-AsymmetryIndicator": "asymmetric-bidirectional",
        "maxBitrate": [16000000, 5760000],
        "deliveryOrder": "delivery-order-not-requested",
        "maxSDU-Size": 12000,
        "sDU-Parameters": [
            {
                "sDU-ErrorRatio": {"mantissa": 1, "exponent": 4},
                "residualBitErrorRatio": {"mantissa": 1, "exponent": 5},
                "deliveryOfErroneousSDU": "no",
            }
        ],
    },
    "userPlaneInformation": {"userPlaneMode": "transparent-mode", "uP-ModeVersions": (1, 16)},
}


def setup_item(rab_id, transport=None, **more):
    """With no transport it modifies the RAB, by the members in `more`."""
    item = {"rAB-ID": (rab_id, 8)}
    if transport:
        item |= SPEECH if transport.teid is None else PACKET_DATA
        item["transportLayerInformation"] = transport.ies()
    return item | more


def _pair(item):
    return {
        "id": 53,
        "firstCriticality": "reject",
        "firstValue": ("RAB-SetupOrModifyItemFirst", item),
        "secondCriticality": "ignore",
        "secondValue": ("RAB-SetupOrModifyItemSecond", {}),
    }


def _id_list(id, type_name, rab_ids, **members):
    items = [{"rAB-ID": (rab_id, 8), **members} for rab_id in rab_ids]
    return item_list(id, "ignore", type_name, items) or None


def request(setup=(), release=(), **ies):
    """`setup` holds setup_item()s, and `release` RAB ids."""
    return ranap.RAB_AssignmentRequest(
        RAB_SetupOrModifyList=[[_pair(item)] for item in setup] or None,
        RAB_ReleaseList=_id_list(40, "RAB-ReleaseItem", release, cause=NORMAL_RELEASE),
        **ies,
    )


def done_item(rab_id, transport=None, **more):
    return {"rAB-ID": (rab_id, 8)} | (transport.ies() if transport else {}) | more


def response(done=(), released=(), queued=(), failed=(), release_failed=(), **ies):
    """`done` holds done_item()s, and the others RAB ids."""
    cause = RESOURCES_UNAVAILABLE
    return ranap.RAB_AssignmentResponse(
        RAB_SetupOrModifiedList=item_list(51, "ignore", "RAB-SetupOrModifiedItem", done) or None,
        RAB_ReleasedList=_id_list(42, "RAB-ReleasedItem", released),
        RAB_QueuedList=_id_list(37, "RAB-QueuedItem", queued),
        RAB_FailedList=_id_list(34, "RAB-FailedItem", failed, cause=cause),
        RAB_ReleaseFailedList=_id_list(34, "RAB-FailedItem", release_failed, cause=cause),
        **ies,
    )


def release_request(*rab_ids):
    items = _id_list(40, "RAB-ReleaseItem", rab_ids, cause=RESOURCES_UNAVAILABLE)
    return ranap.RAB_ReleaseRequest(RAB_ReleaseList=items)


def ids(container_list):
    return [item["rAB-ID"][0] for item in items_of(container_list)]


def _holders(value):
    """(RAB id, the dict with its address) for each RAB in a pycrate value, at any depth."""
    if isinstance(value, dict) and "rAB-ID" in value:
        holder = value.get("transportLayerInformation", value)
        if "transportLayerAddress" in holder:
            yield value["rAB-ID"][0], holder
    elif isinstance(value, dict | list | tuple):
        for member in value.values() if isinstance(value, dict) else value:
            yield from _holders(member)


def transports(message):
    """The transport of each RAB that has one in the message, by RAB id."""
    return {rab_id: Transport.read(holder) for rab_id, holder in _holders(message.value)}


def with_transports(message, by_rab_id):
    def change(body):
        for rab_id, holder in _holders(body):
            holder.update(by_rab_id[rab_id].ies())

    return ranap.edit(message, change)


def relay(sender, receiver, message):
    """Sends a message that must arrive with only its transports changed, and returns those."""
    sender.send(message)
    arrived = receiver.expect(message.kind)
    seen = transports(arrived)
    assert seen.keys() == transports(message).keys()
    assert arrived.raw == with_transports(message, seen).raw
    return seen
