"""The core's end of an M3UA link (RFC 4666)."""

from .message import Inbox
from .ss7 import m3ua

M3UA_PPID = 3
SI_SCCP = 3
AS_STATE_CHANGE, AS_ACTIVE = 1, 3
PROBE = b"round trip"


class Link(Inbox):
    """
    It answers as a signalling gateway does. A message whose kind is in `manual` goes to the inbox
    instead, as do those that need no answer. `history` has all but DATA; `traffic` has DATA.
    """

    def __init__(self, core, name, stack, port, routing_context):
        super().__init__(core.loop, name)
        self.core, self.stack, self.port = core, stack, port
        self.routing_context = routing_context
        self.association = None
        self.associations = 0  # how many there have been
        self.manual = set()
        self.history, self.traffic = [], []
        self._active = self._probing = False
        self.loop.links.append(self)

    @property
    def active(self):
        return self._active and self.association.established

    def listen(self):
        self.stack.listeners[self.port] = self._attach

    def fail(self):
        """Aborts the association, and is deaf to new ones until listen()."""
        self.stack.listeners.pop(self.port, None)
        self.association.abort()

    def dial(self, address, activate=True):
        """Takes the ASP's part, towards a gateway that listens."""
        self._attach(self.stack.connect(address, self.port))
        if activate:
            self.send(m3ua.ASPUp())
            self.expect(m3ua.ASPUpAck)
            self.send(m3ua.ASPAct(RoutingContext=self._contexts()))
            self.expect_active()

    def expect_active(self):
        self.loop.wait(lambda: self.active, f"link {self.name} to be active")

    def send(self, message, stream=0):
        self.log("->", message)
        self.association.send(M3UA_PPID, message, stream)

    def transfer(self, origin, destination, payload, sls=0, si=SI_SCCP):
        data = [origin, destination, si, self.core.network_indicator, 0, sls, bytes(payload)]
        message = m3ua.encode(m3ua.DATA, RoutingContext=self._contexts(), ProtocolData=data)
        self.association.send(M3UA_PPID, message, min(1, self.association.outbound_streams - 1))

    def round_trip(self):
        if self.association and self.association.established and not self.association.stalled:
            self._probing = True
            self.association.send(M3UA_PPID, PROBE_BEAT)
            self.loop.wait(
                lambda: not (self._probing and self.association.established),
                f"the answer to a heartbeat on {self.name}",
            )

    def answer(self, message):
        """Does what the link does by itself with that message."""
        self.ANSWERS[message.kind](self, message)

    def _contexts(self):
        return None if self.routing_context is None else [self.routing_context]

    def _attach(self, association):
        self.association, self._active = association, False
        self.associations += 1
        association.on_message = self._on_message

    def _on_message(self, ppid, stream, raw):
        assert ppid == M3UA_PPID
        message = m3ua.decode(raw)
        message.stream = stream
        if message.kind is m3ua.BEATAck and message.HeartbeatData == PROBE:
            self._probing = False
            return
        (self.traffic if message.kind is m3ua.DATA else self.history).append(message)
        if message.kind in self.ANSWERS and message.kind not in self.manual:
            self.answer(message)
        else:
            self.deliver(message)

    def _reply(self, message):
        if self.association.established:
            self.association.send(M3UA_PPID, message)

    def _on_data(self, message):
        assert message.RoutingContext == self._contexts()
        origin, destination, si, _, _, sls, payload = message.ProtocolData
        assert (origin, si) == (self.core.gateway_point_code, SI_SCCP)
        self.core.route(self, destination, sls, payload)

    def _on_register(self, message):
        key = message.RoutingKey
        assert key["DPC"] == [0, self.core.gateway_point_code]
        self.routing_context = self.routing_context or 40 + self.core.links.index(self)
        result = {"LocalRKId": key["LocalRKId"], "RegStatus": 0, "RoutingContext": self._contexts()}
        self._reply(m3ua.REGRSP(RegResult=result))

    def _on_activate(self, message):
        assert message.RoutingContext == self._contexts()
        self._reply(m3ua.ASPActAck(RoutingContext=message.RoutingContext))
        self._reply(m3ua.NTFY(Status=[AS_STATE_CHANGE, AS_ACTIVE]))
        self._active = True

    def _on_activated(self, _):
        self._active = True

    def _on_deactivate(self, message):
        self._active = False
        self._reply(m3ua.ASPInactAck() if message.kind is m3ua.ASPInact else m3ua.ASPDownAck())

    def _on_audit(self, message):
        for _, point_code in message.AffectedPC:
            node = self.core.nodes.get(point_code)
            kind = m3ua.DAVA if node and node.reachable else m3ua.DUNA
            self._reply(kind(RoutingContext=self._contexts(), AffectedPC=[[0, point_code]]))

    ANSWERS = {
        m3ua.DATA: _on_data,
        m3ua.ASPUp: lambda self, _: self._reply(m3ua.ASPUpAck()),
        m3ua.REGREQ: _on_register,
        m3ua.ASPAct: _on_activate,
        m3ua.ASPActAck: _on_activated,
        m3ua.ASPInact: _on_deactivate,
        m3ua.ASPDown: _on_deactivate,
        m3ua.BEAT: lambda self, beat: self._reply(m3ua.BEATAck(HeartbeatData=beat.HeartbeatData)),
        m3ua.DAUD: _on_audit,
        m3ua.NTFY: lambda self, _: None,
    }


PROBE_BEAT = m3ua.BEAT(HeartbeatData=PROBE)
