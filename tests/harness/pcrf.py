"""A PCRF on S15. pycrate encodes and decodes Diameter, and knows no types: each AVP is octets."""

import ipaddress
import itertools

from pycrate_core.charpy import Charpy
from pycrate_diameter.Diameter import AVPGeneric, DiameterGeneric

from .tcp import Listener, StreamPeer

ADDRESS, PORT, IDENTITY, REALM = "198.18.2.40", 3868, "pcrf.example.net", "example.net"
GATEWAY = "hnbgw.example.org"
SETTINGS = {"pcrf": f"{ADDRESS}:{PORT}", "pcrf_identity": IDENTITY, "identity": GATEWAY}

S15, VENDOR = 16777318, 10415
CAPABILITIES, RE_AUTH, CREDIT_CONTROL, WATCHDOG, DISCONNECT = 257, 258, 272, 280, 282
INITIAL, UPDATE, TERMINATION = 1, 2, 3
DELETION, MODIFICATION = 0, 1
SUCCESS, TOO_BUSY, UNKNOWN_SESSION, REJECTED = 2001, 3004, 5002, 5003

# Those from 500 on are 3GPP's.
AVPS = {
    "host_address": (257, bytes),
    "application": (258, int),
    "vendor_application": (260, dict),
    "session": (263, str),
    "origin_host": (264, str),
    "vendor": (266, int),
    "result": (268, int),
    "product": (269, str),
    "disconnect_cause": (273, int),
    "destination_realm": (283, str),
    "re_auth_type": (285, int),
    "destination_host": (293, str),
    "origin_realm": (296, str),
    "experimental": (297, dict),
    "experimental_code": (298, int),
    "number": (415, int),
    "type": (416, int),
    "max_downlink": (515, int),
    "max_uplink": (516, int),
    "qos": (1016, dict),
    "guaranteed_downlink": (1025, int),
    "guaranteed_uplink": (1026, int),
    "qci": (1028, int),
    "arp": (1034, dict),
    "priority": (1046, int),
    "cannot_pre_empt": (1047, int),
    "cannot_be_pre_empted": (1048, int),
    "tunnel_address": (2804, bytes),
    "tunnel_port": (2806, int),
    "bearer": (2807, bytes),
    "operation": (2808, int),
    "report": (2813, dict),
    "failure_cause": (2814, int),
    "result_operation": (2815, int),
}
NAMES = {code: name for name, (code, _) in AVPS.items()}
ORIGIN = {"origin_host": IDENTITY, "origin_realm": REALM}


def address(text):
    packed = ipaddress.ip_address(text).packed
    return (b"\0\1" if len(packed) == 4 else b"\0\2") + packed


def _avp(name, value):
    code, kind = AVPS[name]
    if kind is dict:
        value = b"".join(AVPGeneric(val=each).to_bytes() for each in _avps(value))
    elif kind is not bytes:
        value = value.to_bytes(4, "big") if kind is int else value.encode()
    vendor = {"V": 1, "VendorID": VENDOR} if code >= 500 else {}
    return {"AVPHdr": {"Code": code, "M": int(name != "product")} | vendor, "AVPData": value}


def _avps(fields):
    """A list repeats an AVP, and None leaves it out."""
    return [
        _avp(name, each)
        for name, value in fields.items()
        for each in (value if isinstance(value, list) else [value])
        if each is not None
    ]


def _fields(avps):
    fields = {}
    for avp in avps:
        header, data = avp["AVPHdr"], avp["AVPData"].get_val()
        if name := NAMES.get(header["Code"].get_val()):
            code, kind = AVPS[name]
            assert header["V"].get_val() == (code >= 500)
            assert code < 500 or header["VendorID"].get_val() == VENDOR
            fields[name] = _value(kind, data)
    return fields


def _value(kind, data):
    if kind is int:
        return int.from_bytes(data, "big")
    if kind is not dict:
        return data.decode() if kind is str else data
    members, rest = [], Charpy(data)
    while rest.len_bit():
        members.append(AVPGeneric())
        members[-1].from_bytes(rest)
    return _fields(members)


class Diameter:
    def __init__(self, raw):
        self.raw, message = raw, DiameterGeneric()
        message.from_bytes(raw)
        self.header = message["DiameterHdr"].get_val_d()
        self.fields = _fields(message["AVPs"])

    @classmethod
    def build(cls, header, fields):
        return cls(DiameterGeneric(val={"DiameterHdr": header, "AVPs": _avps(fields)}).to_bytes())

    def __getattr__(self, name):
        assert name in AVPS
        return self.fields.get(name)

    def __bytes__(self):
        return self.raw

    def __repr__(self):
        return f"{self.header['Cmd']}{'R' if self.header['R'] else 'A'} {self.fields}"


class Pcrf(StreamPeer):
    """It answers the base protocol by itself. Its inbox has S15."""

    identifiers = itertools.count(1)

    def __init__(self, site, listener=None):
        self.listener = listener or Listener(site.network.core, ADDRESS, PORT)
        self.capabilities = self.farewell = None
        super().__init__(site.loop, "pcrf", self.listener.accept())
        site.gateway.expect_shown("policy", state="up")

    @staticmethod
    def size_of_first(stream):
        return int.from_bytes(stream[1:4], "big") if len(stream) >= 4 else None

    def take(self, raw):
        message = Diameter(raw)
        if message.header["Cmd"] == CAPABILITIES:
            self.capabilities = message
            self.answer(
                message,
                host_address=address(ADDRESS),
                vendor=0,
                product="test",
                vendor_application={"vendor": VENDOR, "application": S15},
            )
        elif message.header["Cmd"] == WATCHDOG:
            self.answer(message)
        elif message.header["Cmd"] == DISCONNECT:
            self.farewell = self.answer(message)
        else:
            self.deliver(message)

    @staticmethod
    def answer_to(request, result=SUCCESS, **more):
        header = {name: request.header[name] for name in ("P", "Cmd", "AppID", "HHID", "EEID")}
        echoed = {name: request.fields.get(name) for name in ("application", "type", "number")}
        fields = {"session": request.session, "result": result} | ORIGIN | echoed | more
        return Diameter.build(header | {"E": int(result == TOO_BUSY)}, fields)

    def answer(self, request, result=SUCCESS, **more):
        self.send(self.answer_to(request, result, **more))
        return request

    def expect_request(self, type, **fields):
        __tracebackhide__ = True
        request = self.receive("a credit-control request")
        header = request.header
        assert [header[name] for name in ("R", "P", "Cmd", "AppID")] == [1, 1, CREDIT_CONTROL, S15]
        assert next(iter(request.fields)) == "session"
        fields |= {"type": type, "application": S15, "destination_realm": REALM}
        fields |= {"origin_host": GATEWAY, "origin_realm": "example.org"}
        assert {name: request.fields.get(name) for name in fields} == fields
        return request

    def grant(self, type, **fields):
        __tracebackhide__ = True
        return self.answer(self.expect_request(type, **fields))

    def release(self, session, *bearers):
        """Sends Re-Auth-Request, and returns the result in its answer."""
        number = next(self.identifiers)
        header = {"R": 1, "P": 1, "Cmd": RE_AUTH, "AppID": S15, "HHID": number, "EEID": number}
        fields = {"session": session, "application": S15} | ORIGIN
        fields |= {"destination_realm": "example.org", "destination_host": GATEWAY}
        report = {"bearer": list(bearers), "result_operation": DELETION, "failure_cause": 0}
        self.send(Diameter.build(header, fields | {"re_auth_type": 0, "report": report}))
        answer = self.receive("Re-Auth-Answer")
        assert (answer.header["HHID"], answer.session) == (number, session)
        return answer.result
