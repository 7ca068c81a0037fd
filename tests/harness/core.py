"""MSCs and SGSNs behind M3UA links, as seen on Iu."""

import itertools

from .asn1 import ranap
from .message import Inbox
from .ss7 import SSN_MANAGEMENT, SSN_RANAP, Address, m3ua, point_code, sccp, scmg
from .stp import Link
from .values import CS, PS

MAX_DATA = 255
MAX_SEGMENT = 200  # leaves room for the addresses within an XUDT
FIRST_SEGMENT = 0x80
NETWORKS = ["international", "international-spare", "national", "national-spare"]


def _pieces(data, size):
    return [data[start : start + size] for start in range(0, len(data), size)]


class Core:
    """What the `core` section of a configuration expects to find."""

    def __init__(self, loop, config, stack_at):
        self.loop = loop
        self.gateway_point_code = point_code(config["point_code"])
        self.gateway_title = config.get("global_title")
        self.network_indicator = NETWORKS.index(config.get("network_indicator", NETWORKS[0]))
        self.links = []
        for number, link in enumerate(config["links"]):
            stack = stack_at(link.get("addresses", [None])[0], number)
            port, context = link.get("port", 2905), link.get("routing_context")
            self.links.append(Link(self, link["name"], stack, port, context))
        self.mscs = [Node(self, node, CS) for node in config.get("msc", [])]
        self.sgsns = [Node(self, node, PS) for node in config.get("sgsn", [])]
        self.nodes = {node.point_code: node for node in self.mscs + self.sgsns}

    def route(self, link, destination, sls, payload):
        node = self.nodes[destination]
        if node.reachable:
            message = sccp.decode(payload)
            message.link, message.sls = link, sls
            node.on_sccp(message)

    def active_link(self):
        return self.loop.wait(
            lambda: next((link for link in self.links if link.active), None), "an active link"
        )


class Node(Inbox):
    """
    Its inbox has connectionless RANAP and SCCP management, and the SCCP that is for none of its
    connections. It answers RESET, RLSD and SST by itself unless their kind is in `manual`.
    """

    def __init__(self, core, config, domain):
        super().__init__(core.loop, config["name"])
        self.core, self.domain = core, domain
        self.point_code = point_code(config["point_code"])
        self.global_title = config.get("global_title")
        self.reachable = True  # if not, what is sent to it is lost
        self.manual = set()
        self.history = []  # every SCCP message
        self.resets = []  # those that it has answered by itself
        self.requests = Inbox(core.loop, f"{self.name}'s connection requests")
        self.connections = {}
        self.references = itertools.count(self.point_code << 8 & 0xFFFFFF)
        self.segments = b""

    def address(self, ssn=SSN_RANAP):
        return Address(None if self.global_title else self.point_code, ssn, self.global_title)

    def gateway_address(self, ssn=SSN_RANAP):
        title = self.core.gateway_title
        return Address(None if title else self.core.gateway_point_code, ssn, title)

    def send_sccp(self, message, link=None):
        link = link if link and link.active else self.core.active_link()
        link.transfer(self.point_code, self.core.gateway_point_code, message)

    def send(self, message, ssn=SSN_RANAP, link=None):
        """Connectionless: in a UDT, or in XUDT segments if it is too long for one."""
        self.log("->", message)
        data = bytes(message)
        parties = {
            "CalledPartyAddr": self.gateway_address(ssn),
            "CallingPartyAddr": self.address(ssn),
        }
        if len(data) <= MAX_DATA:
            self.send_sccp(sccp.encode(sccp.UDT, **parties, Data=data), link)
            return
        pieces, reference = _pieces(data, MAX_SEGMENT), next(self.references)
        for number, piece in enumerate(pieces):
            first_octet = (number == 0) * FIRST_SEGMENT | len(pieces) - 1 - number
            fields = {"ProtocolClass": 1, "HopCounter": 15, "Data": piece}
            fields["Segmentation"] = first_octet << 24 | reference
            self.send_sccp(sccp.XUDT(**parties, **fields), link)

    def announce(self, reachable):
        """The node goes or comes back, and each link says so."""
        self.reachable = reachable
        kind = m3ua.DAVA if reachable else m3ua.DUNA
        for link in self.core.links:
            if link.active:
                link.send(kind(AffectedPC=[[0, self.point_code]]))

    def expect_reset(self):
        """Waits for the gateway's RESET, and until the gateway has the acknowledgement."""
        self.loop.wait(lambda: self.resets, f"RESET at {self.name}")
        for link in self.core.links:
            link.round_trip()
        reset, self.resets = self.resets[0], []
        return reset

    def expect_request(self):
        """The next connection that the gateway asks for, not yet confirmed."""
        return self.requests.receive("a connection request")

    def accept(self):
        """The next connection, confirmed, with its INITIAL UE MESSAGE in `initial`."""
        connection = self.expect_request()
        connection.confirm()
        connection.initial = connection.expect(ranap.InitialUE_Message)
        return connection

    def connect(self, message=None):
        """Opens a connection towards the gateway. Its inbox gets the CC or the CREF."""
        connection = SccpConnection(self)
        self.send_sccp(
            sccp.CR(
                SrcLocalRef=connection.reference,
                ProtocolClass=2,
                CalledPartyAddr=self.gateway_address(),
                CallingPartyAddr=self.address(),
                Data=message,
            )
        )
        return connection

    def on_sccp(self, message):
        self.history.append(message)
        connection = self.connections.get(message.fields.get("DstLocalRef"))
        if connection:
            connection.on_sccp(message)
        elif message.kind is sccp.CR:
            self.requests.deliver(SccpConnection(self, message))
        elif message.kind in (sccp.UDT, sccp.XUDT):
            self._on_unit_data(message)
        else:
            self.deliver(message)

    def _on_unit_data(self, carrier):
        self.segments += carrier.Data
        if carrier.fields.get("Segmentation", 0) >> 24 & 0xF:
            return
        data, self.segments = self.segments, b""
        protocol = scmg if carrier.CalledPartyAddr.ssn == SSN_MANAGEMENT else ranap
        message = protocol.decode(data)
        message.carrier = carrier
        if message.kind is ranap.Reset and ranap.Reset not in self.manual:
            ranap.validate(message)
            self.resets.append(message)
            self.send(ranap.ResetAcknowledge(CN_DomainIndicator=self.domain), link=carrier.link)
        elif message.kind is scmg.SST and scmg.SST not in self.manual:
            self.send(scmg.SSA(**message.fields), SSN_MANAGEMENT, carrier.link)
        else:
            self.deliver(message)


class SccpConnection(Inbox):
    """Its inbox has RANAP, reassembled, and every SCCP message but CR, DT1 and IT."""

    def __init__(self, node, request=None):
        self.reference = next(node.references)
        super().__init__(node.loop, f"{node.name}/{self.reference:x}")
        self.node, self.request = node, request
        self.peer_reference = request and request.SrcLocalRef
        self.link = request and request.link
        self.history = []
        self.segments = b""
        node.connections[self.reference] = self
        if request and request.Data:
            self.deliver(ranap.decode(request.Data))

    def __repr__(self):
        return self.name

    @property
    def references(self):
        return {"DstLocalRef": self.peer_reference, "SrcLocalRef": self.reference}

    def send_sccp(self, message):
        self.log("->", message)
        self.node.send_sccp(message, self.link)

    def confirm(self, message=None):
        self.send_sccp(sccp.CC(**self.references, ProtocolClass=2, Data=message))

    def refuse(self, message=None, cause=0):
        self.send_sccp(sccp.CREF(DstLocalRef=self.peer_reference, RefCause=cause, Data=message))

    def send(self, message):
        self.log("->", message)
        pieces = _pieces(bytes(message), MAX_DATA)
        for number, piece in enumerate(pieces, 1):
            fields = {"SegmentReassemb": int(number < len(pieces)), "Data": piece}
            segment = sccp.encode(sccp.DT1, DstLocalRef=self.peer_reference, **fields)
            self.node.send_sccp(segment, self.link)

    def release(self, message=None, cause=0):
        """Sends RLSD, and expects RLC."""
        self.send_sccp(sccp.RLSD(**self.references, RelCause=cause, Data=message))
        self.expect(sccp.RLC, SrcLocalRef=self.peer_reference)

    def expect_release(self):
        return self.expect(sccp.RLSD, SrcLocalRef=self.peer_reference)

    def on_sccp(self, message):
        self.history.append(message)
        if message.kind is sccp.DT1:
            self.segments += message.Data
            if not message.SegmentReassemb & 1:
                self.deliver(ranap.decode(self.segments))
                self.segments = b""
        elif message.kind is not sccp.IT:
            self.deliver(message)
        if message.kind is sccp.CC:
            self.peer_reference = message.SrcLocalRef
        if message.kind is sccp.RLSD and sccp.RLSD not in self.node.manual and message.link.active:
            self.send_sccp(sccp.RLC(**self.references))
