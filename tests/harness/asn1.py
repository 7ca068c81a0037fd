"""
HNBAP, RUA, RANAP and RNA by pycrate, which also supplies each IE's id, criticality and place.

    message = ranap.Iu_ReleaseCommand(Cause=("nAS", 83))
    message.Cause, message.raw, message.value

Values are pycrate's, except that an IE which is a string of fixed size may be given as a number,
and one which is a BIT STRING of fixed size reads as a number.
"""

import copy
from collections import namedtuple

from pycrate_asn1dir import HNBAP, RANAP, RNA, RUA, SABP
from pycrate_asn1rt.asnobj import ASN1Obj

from .message import Message, Protocol

ASN1Obj._SILENT = True
ASN1Obj._SAFE_BNDTAB = False  # tests send unknown ids and wrong criticalities on purpose

CLASSES = {
    "InitiatingMessage": "initiatingMessage",
    "SuccessfulOutcome": "successfulOutcome",
    "UnsuccessfulOutcome": "unsuccessfulOutcome",
    "Outcome": "outcome",
}
CONTAINERS = {
    "protocolIEs": ("value", "Value"),
    "protocolExtensions": ("extensionValue", "Extension"),
}

Slot = namedtuple("Slot", "container id criticality type mandatory")


def opaque(data):
    """The value of an open type that is sent as it is."""
    return ("_unk_004", bytes(data))


def unknown_ie(id, data, criticality="ignore"):
    return {"id": id, "criticality": criticality, "value": opaque(data)}


def unknown_extension(id, data, criticality="ignore"):
    return {"id": id, "criticality": criticality, "extensionValue": opaque(data)}


def type_name(asn1_type):
    return asn1_type._typeref.called[1] if asn1_type._typeref else asn1_type.TYPE


def _fixed_size(asn1_type):
    size = getattr(asn1_type, "_const_sz", None)
    return size.lb if size and size.lb == size.ub else None


def _to_pycrate(asn1_type, value):
    if isinstance(value, Message):
        return value.raw
    if isinstance(value, int) and asn1_type.TYPE == "BIT STRING":
        return value, _fixed_size(asn1_type)
    if isinstance(value, int) and asn1_type.TYPE == "OCTET STRING":
        return value.to_bytes(_fixed_size(asn1_type), "big")
    return value


def _from_pycrate(asn1_type, value):
    return value[0] if asn1_type.TYPE == "BIT STRING" and _fixed_size(asn1_type) else value


class Asn1Protocol(Protocol):
    def __init__(self, module, name):
        super().__init__(name)
        self.pdu = getattr(getattr(module, f"{name}_PDU_Descriptions"), f"{name}_PDU")
        # Procedure codes come first, so the IE with the same number replaces them.
        constants = getattr(module, f"{name}_Constants")._all_
        self.ie_names = {
            constant._val: constant._name[3:].replace("-", "_")
            for constant in constants
            if constant._name.startswith("id-")
        }
        self.kinds = {}
        for procedure in self.pdu._cont["initiatingMessage"]._cont["value"]._const_tab._val.getv():
            for field in CLASSES.keys() & procedure.keys():
                self._define_message(procedure, field)

    def _define_message(self, procedure, field):
        contents = procedure[field]
        kind = self.define(type_name(contents).replace("-", "_"))
        kind.type_name, kind.choice = type_name(contents), CLASSES[field]
        kind.code, kind.criticality = procedure["procedureCode"], procedure["criticality"]
        kind.slots = {}
        for container, (member, column) in CONTAINERS.items():
            if container not in contents._cont:
                continue
            for ie in contents._cont[container]._cont._cont[member]._const_tab._val.getv():
                mandatory = ie["presence"] == "mandatory"
                slot = Slot(container, ie["id"], ie["criticality"], ie[column], mandatory)
                kind.slots[self.ie_names[ie["id"]]] = slot
        self.kinds[kind.choice, kind.code] = kind

    def encode(self, kind, extra=(), **fields):
        """An IE given as None is left out. `extra` takes unknown_ie() and unknown_extension()."""
        assert fields.keys() <= kind.slots.keys(), f"{kind} has only {list(kind.slots)}"
        body = {"protocolIEs": []}
        for name, slot in kind.slots.items():
            if fields.get(name) is not None:
                value = type_name(slot.type), _to_pycrate(slot.type, fields[name])
                member = CONTAINERS[slot.container][0]
                ie = {"id": slot.id, "criticality": slot.criticality, member: value}
                body.setdefault(slot.container, []).append(ie)
        for ie in extra:
            body.setdefault("protocolIEs" if "value" in ie else "protocolExtensions", []).append(ie)
        return self.procedure(kind.code, kind.criticality, (kind.type_name, body), kind.choice)

    def procedure(self, code, criticality, value=None, choice="initiatingMessage"):
        """The bytes of any procedure, known or not. By default it has no IEs."""
        value = value or opaque(bytes(3))
        return self.pdu.to_aper(
            (choice, {"procedureCode": code, "criticality": criticality, "value": value})
        )

    def edit(self, message, change):
        """A copy of the message, after change() has altered the dict that holds its containers."""
        value = copy.deepcopy(message.value)
        change(value[1]["value"][1])
        return self.decode(self.pdu.to_aper(value))

    def replace(self, message, **fields):
        """A copy of the message with other values in IEs that it has."""

        def change(body):
            for name, value in fields.items():
                slot = message.kind.slots[name]
                (ie,) = (ie for ie in body[slot.container] if ie["id"] == slot.id)
                member = CONTAINERS[slot.container][0]
                ie[member] = type_name(slot.type), _to_pycrate(slot.type, value)

        return self.edit(message, change)

    def _ies(self, kind, value):
        """The (name, slot, criticality, value) of each known IE."""
        for container, (member, _) in CONTAINERS.items():
            for ie in value[1]["value"][1].get(container, []):
                name = self.ie_names.get(ie["id"])
                if name in kind.slots and kind.slots[name].container == container:
                    yield name, kind.slots[name], ie["criticality"], ie[member][1]

    def parse(self, raw):
        self.pdu.from_aper(raw)
        value = self.pdu.get_val()
        kind = self.kinds[value[0], value[1]["procedureCode"]]
        fields = {
            name: _from_pycrate(slot.type, content)
            for name, slot, _, content in self._ies(kind, value)
        }
        return Message(kind, raw, fields, kind.slots, value)

    def validate(self, message):
        kind = message.kind
        if kind is self.Undecodable:
            return
        assert self.pdu.to_aper(message.value) == message.raw, f"{kind} is not in canonical form"
        assert message.value[1]["criticality"] == kind.criticality, f"the criticality of {kind}"
        found = [(name, criticality) for name, _, criticality, _ in self._ies(kind, message.value)]
        specified = [
            (name, slot.criticality)
            for name, slot in kind.slots.items()
            if slot.mandatory or name in message.fields
        ]
        assert found == specified, f"the presence, order or criticality of the IEs of {kind}"


hnbap = Asn1Protocol(HNBAP, "HNBAP")
rua = Asn1Protocol(RUA, "RUA")
ranap = Asn1Protocol(RANAP, "RANAP")
rna = Asn1Protocol(RNA, "RNA")
sabp = Asn1Protocol(SABP, "SABP")
