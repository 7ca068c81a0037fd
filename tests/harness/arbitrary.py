"""Random values of pycrate's ASN.1 types. HNBGW_SEED and HNBGW_ROUNDS widen the search."""

import os
import random

from pycrate_asn1rt.codecs import ASN1CodecPER
from pycrate_core.utils import TYPE_BYTES, TYPE_UINT

from .asn1 import CLASSES, opaque, type_name

SEED = os.environ.get("HNBGW_SEED", "1")
ROUNDS = int(os.environ.get("HNBGW_ROUNDS", "1"))
COLUMNS = {
    "criticality": "criticality",
    "value": "Value",
    "extensionValue": "Extension",
    "firstCriticality": "firstCriticality",
    "firstValue": "FirstValue",
    "secondCriticality": "secondCriticality",
    "secondValue": "SecondValue",
}
FIRST_UNKNOWN_ID = 1000


def _is_field(asn1_type):
    """Whether it is an IE: an id, and a value whose type depends on that."""
    members = asn1_type._cont if asn1_type.TYPE == "SEQUENCE" else {}
    return "id" in members and members["id"]._const_tab


class Addition(bytes):
    """The value of an unknown addition to a SEQUENCE."""


def _encode_open(buffer, encode=ASN1CodecPER.encode_unconst_buf):
    """pycrate 0.8 pads an unknown addition twice, and then can't read it."""
    if isinstance(buffer, Addition):
        return [(TYPE_UINT, len(buffer), 8), (TYPE_BYTES, bytes(buffer), 8 * len(buffer))]
    return encode(buffer)


ASN1CodecPER.encode_unconst_buf = staticmethod(_encode_open)


def _renumbered(value):
    if isinstance(value, list | tuple):
        return type(value)(map(_renumbered, value))
    if not isinstance(value, dict):
        return value
    members = {}
    for name, member in value.items():
        if name.startswith("_ext_"):
            members[f"_ext_{int(name[5:]) + 1}"] = Addition(member)
        else:
            members[name] = _renumbered(member)
    return members


def encodable(message):
    """pycrate numbers unknown additions from 0 when it decodes, and from 1 when it encodes."""
    message.value, message.fields = _renumbered(message.value), _renumbered(message.fields)
    return message


class Arbitrary(random.Random):
    """
    `later` adds what a later release may: additions to sequences, and extensions to be ignored.
    `makers` maps the name of a type to a function that gives its values.
    """

    def __init__(self, name, later=True, **makers):
        super().__init__(f"{SEED}/{name}")
        self.later = later
        self.makers = {name.replace("_", "-"): maker for name, maker in makers.items()}
        self.long_lists_left = 1

    def rounds(self, count):
        return range(count * ROUNDS)

    def chance(self, probability=0.5):
        return self.random() < probability

    def number(self, least, most):
        """The ends of the range, and each width within it, are likely."""
        offset = self.getrandbits(self.randint(0, (most - least).bit_length()))
        near_an_end = [least, most, min(least + offset, most), max(most - offset, least)]
        return self.choice([*near_an_end, self.randint(least, most)])

    def digits(self):
        return "".join(self.choices("0123456789", k=self.randint(6, 15)))

    def message(self, kind):
        """A message with its mandatory IEs and some of the others."""
        protocol = kind.protocol
        (field,) = (field for field, choice in CLASSES.items() if choice == kind.choice)
        table = protocol.pdu._cont[kind.choice]._cont["value"]._const_tab._val.getv()
        (procedure,) = (row for row in table if row["procedureCode"] == kind.code)
        self.long_lists_left = 1
        body = kind.type_name, self.value(procedure[field])
        message = protocol.decode(
            protocol.procedure(kind.code, kind.criticality, body, kind.choice)
        )
        assert message.kind is kind, f"pycrate can't read its own {body}"
        return encodable(message)

    def value(self, asn1_type):
        named = asn1_type
        while named is not None and named._name not in self.makers:
            named = named._tr
        if named is not None:
            return self.makers[named._name](self)
        return getattr(self, "_" + asn1_type.TYPE.lower().replace(" ", "_"))(asn1_type)

    def _size(self, asn1_type):
        size = asn1_type._const_sz
        return self.number(size.lb, min(size.ub, 300)) if size else self.number(1, 300)

    def _null(self, _):
        return 0

    def _boolean(self, _):
        return self.chance()

    def _integer(self, asn1_type):
        bounds = self.choice(asn1_type._const_val.root)
        return bounds if isinstance(bounds, int) else self.number(bounds.lb, bounds.ub)

    def _enumerated(self, asn1_type):
        return self.choice(list(asn1_type._cont))

    def _bit_string(self, asn1_type):
        size = self._size(asn1_type)
        return self.getrandbits(size), size

    def _octet_string(self, asn1_type):
        return self.randbytes(self._size(asn1_type))

    def _choice(self, asn1_type):
        name = self.choice(list(asn1_type._cont))
        return name, self.value(asn1_type._cont[name])

    def _sequence(self, asn1_type):
        if _is_field(asn1_type):
            return self._container(asn1_type)[0]
        members = {}
        for name, member in asn1_type._cont.items():
            if not member._opt or self.chance():
                members[name] = self.value(member)
                if member._opt and members[name] == []:
                    del members[name]
        if self.later and asn1_type._ext == [] and self.chance(0.2):
            for index in sorted(self.sample(range(1, 6), self.randint(1, 2))):
                members[f"_ext_{index}"] = Addition(self.randbytes(self.randint(1, 4)))
        return members

    def _sequence_of(self, asn1_type):
        item, size = asn1_type._cont, asn1_type._const_sz
        if _is_field(item):
            return self._container(item)
        count = self.randint(size.lb, min(size.ub, size.lb + 2))
        if self.long_lists_left and self.chance(0.1):
            self.long_lists_left -= 1
            count = self.number(size.lb, min(size.ub, 256))
        return [self.value(item) for _ in range(count)]

    def _container(self, field):
        fields = [
            {"id": row["id"]}
            | {name: self._column(row[COLUMNS[name]]) for name in field._cont if name != "id"}
            for row in field._cont["id"]._const_tab._val.getv()
            if row["presence"] == "mandatory" or self.chance()
        ]
        if self.later and "extensionValue" in field._cont and self.chance(0.4):
            unknown = {
                "id": self.randint(FIRST_UNKNOWN_ID, 65535),
                "criticality": "ignore",
                "extensionValue": opaque(self.randbytes(self.randint(1, 4))),
            }
            fields.insert(self.randint(0, len(fields)), unknown)
        return fields

    def _column(self, entry):
        return entry if isinstance(entry, str) else (type_name(entry), self.value(entry))


def transport_address(arbitrary):
    """A maker of Transport Layer Address in each form, and now and then in none."""
    packed = b"\x0a" + arbitrary.randbytes(arbitrary.choice([3, 15]))
    nsap = bytes([0x35, 0, len(packed) == 4]) + packed
    octets = arbitrary.choice([packed, nsap, nsap.ljust(20, b"\0")])
    if arbitrary.chance(0.1):
        size = arbitrary.choice([1, 7, 8, 16, 17, 33, 159])
        return arbitrary.getrandbits(size), size
    return int.from_bytes(octets, "big"), 8 * len(octets)


def address_in(transport_layer_address):
    value, bits = transport_layer_address
    if bits not in (32, 56, 128, 152, 160):
        return b""
    octets = value.to_bytes(bits // 8, "big")
    if len(octets) in (4, 16):
        return octets
    return octets[3:7] if octets[2] else octets[3:19]


def garblings(arbitrary, raw, count):
    """Copies with a few bits flipped."""
    for _ in range(count):
        copy = bytearray(raw)
        for _ in range(arbitrary.randint(1, 3)):
            copy[arbitrary.randrange(len(copy))] ^= 1 << arbitrary.randrange(8)
        yield bytes(copy)
