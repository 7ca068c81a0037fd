"""A femtocell and its handsets, as seen on Iuh."""

from . import values
from .asn1 import hnbap, ranap, rna, rua, sabp
from .message import Inbox, Message
from .values import CS, HOME_PLMN, PS

IUH_PORT, IURH_PORT = 29169, 25471
PPIDS = {rua: 19, hnbap: 20, sabp: 31, rna: 42}
PROTOCOLS = {ppid: protocol for protocol, ppid in PPIDS.items()}
PROBE_PROCEDURE = 255
PROBE = hnbap.procedure(PROBE_PROCEDURE, "reject")
NORMAL = ("radioNetwork", "normal")


class Cell(Inbox):
    """Its inbox has HNBAP, connectionless RANAP, and RUA that is for none of its connections."""

    def __init__(self, association, number, lac=1, rac=1, sac=1, plmn=HOME_PLMN, **ies):
        self.identity = ies.pop("identity", f"cell-{number}@example.net")
        self.cell_id = ies.pop("cell_id", values.RNC_ID << 16 | number)
        super().__init__(association.loop, f"cell{number}")
        self.association, self.address = association, association.stack.address
        self.number, self.lac, self.rac, self.sac, self.plmn = number, lac, rac, sac, plmn
        self.ies = ies  # further IEs of its HNB REGISTER REQUEST
        self.connections = {}
        self.ue_count = 0
        self.next_connection_id = 0  # real cells count from 0, each for itself
        self.probing = False
        association.on_message = self._on_message
        self.loop.cells.append(self)

    def send(self, message, protocol=None):
        """RANAP goes in a CONNECTIONLESS TRANSFER. Bytes need their protocol, or a PPID."""
        self.log("->", message)
        protocol = protocol or message.kind.protocol
        if protocol is ranap:
            message, protocol = rua.ConnectionlessTransfer(RANAP_Message=message), rua
        self.association.send(PPIDS.get(protocol, protocol), message)

    def register_request(self, **ies):
        identity = self.identity.encode() if isinstance(self.identity, str) else self.identity
        defaults = {
            "HNB_Identity": {"hNB-Identity-Info": identity},
            "HNB_Location_Information": {},
            "PLMNidentity": values.plmn(self.plmn),
            "CellIdentity": self.cell_id,
            "LAC": self.lac,
            "RAC": self.rac,
            "SAC": self.sac,
        }
        return hnbap.HNBRegisterRequest(**defaults | self.ies | ies)

    def register(self, **ies):
        self.send(self.register_request(**ies))
        self.accept = self.expect(hnbap.HNBRegisterAccept)
        return self.accept

    @staticmethod
    def ue_register_request(identity, cause="normal", csg_capable=False):
        """The identity is the digits of an IMSI, or a value of UE-Identity."""
        return hnbap.UERegisterRequest(
            UE_Identity=values.imsi(identity) if isinstance(identity, str) else identity,
            Registration_Cause=cause,
            UE_Capabilities={
                "access-stratum-release-indicator": "rel-8-and-beyond" if csg_capable else "rel-7",
                "csg-capability": "csg-capable" if csg_capable else "not-csg-capable",
            },
        )

    def register_ue(self, identity=None, **options):
        self.ue_count += 1
        digits = (
            identity if isinstance(identity, str) else f"00101{self.number:05}{self.ue_count:05}"
        )
        request = self.ue_register_request(identity or digits, **options)
        self.send(request)
        accept = self.expect(hnbap.UERegisterAccept, UE_Identity=request.UE_Identity)
        return Ue(self, accept.Context_ID, digits, accept)

    def round_trip(self):
        """An unknown procedure changes nothing, and is always answered (TS 25.469 10.3.4.1)."""
        if self.association.established and not self.association.stalled:
            self.probing = True
            self.association.send(PPIDS[hnbap], PROBE)
            self.loop.wait(
                lambda: not (self.probing and self.association.established),
                f"the answer to {self.name}'s unknown procedure",
            )

    def _answers_probe(self, message):
        if not self.probing or message.kind is not hnbap.ErrorIndication:
            return False
        return (message.CriticalityDiagnostics or {}).get("procedureCode") == PROBE_PROCEDURE

    def _on_message(self, ppid, _, raw):
        message = PROTOCOLS[ppid].decode(raw) if ppid in PROTOCOLS else (ppid, raw)
        if not isinstance(message, Message):
            self.deliver(message)
        elif self._answers_probe(message):
            self.probing = False
        elif message.kind.protocol is rua:
            self._on_rua(message)
        else:
            self.deliver(message)

    def _on_rua(self, message):
        rua.validate(message)
        key = message.fields.get("Context_ID"), message.fields.get("CN_DomainIndicator")
        connection = self.connections.get(key)
        if message.kind is rua.ConnectionlessTransfer:
            self.deliver(ranap.decode(message.RANAP_Message))
        elif connection and message.kind is rua.DirectTransfer:
            connection.deliver(ranap.decode(message.RANAP_Message))
        elif connection and message.kind is rua.Disconnect:
            connection.deliver(message)
        else:
            self.deliver(message)


class Ue:
    def __init__(self, cell, context_id, imsi=None, accept=None):
        self.cell, self.context_id, self.imsi, self.accept = cell, context_id, imsi, accept

    def initial_message(self, domain=CS, nas=None, **ies):
        cell = self.cell
        default_nas = values.attach_request if domain == PS else values.location_updating_request
        area = values.lai(cell.lac, cell.plmn)
        defaults = {
            "CN_DomainIndicator": domain,
            "LAI": area,
            "RAC": cell.rac if domain == PS else None,
            "SAI": area | {"sAC": cell.sac.to_bytes(2, "big")},
            "NAS_PDU": nas or default_nas(self.imsi),
            "IuSigConId": cell.next_connection_id,
            "GlobalRNC_ID": values.global_rnc_id(network=cell.plmn),
        }
        cell.next_connection_id += 1
        return ranap.InitialUE_Message(**defaults | ies)

    def connect(self, domain=CS, message=None, selector=None, emergency=False, **ies):
        """Sends CONNECT, with the message or with initial_message(domain, **ies)."""
        connection = RuaConnection(self.cell, self.context_id, domain)
        connection.initial = message or self.initial_message(domain, **ies)
        self.cell.send(
            rua.Connect(
                **connection.ies(connection.initial),
                IntraDomainNasNodeSelector=selector,
                Establishment_Cause="emergency-call" if emergency else "normal-call",
            )
        )
        return connection

    def deregister(self, cause=("radioNetwork", "ue-RRC-release")):
        self.cell.send(hnbap.UEDe_Register(Context_ID=self.context_id, Cause=cause))


class RuaConnection(Inbox):
    """Its inbox has the RANAP of each DIRECT TRANSFER, and DISCONNECT as it is."""

    def __init__(self, cell, context_id, domain):
        super().__init__(cell.loop, f"{cell.name}/{context_id:x}/{domain[:2]}")
        self.cell, self.context_id, self.domain = cell, context_id, domain
        cell.connections[context_id, domain] = self

    def ies(self, message):
        return {
            "CN_DomainIndicator": self.domain,
            "Context_ID": self.context_id,
            "RANAP_Message": message,
        }

    def send(self, message):
        self.log("->", message)
        self.cell.association.send(PPIDS[rua], rua.DirectTransfer(**self.ies(message)))

    def disconnect(self, message=None, cause=None):
        cause = cause or (NORMAL if message else ("misc", "unspecified"))
        self.cell.send(rua.Disconnect(**self.ies(message), Cause=cause))

    def expect_disconnect(self):
        """The gateway ends the connection. It may tell the cell's RANAP first, or with it."""
        self.loop.wait(lambda: self.inbox, f"a release at {self.name}")
        if self.inbox[0].kind is ranap.Iu_ReleaseCommand:
            self.expect(ranap.Iu_ReleaseCommand)
        return self.expect(rua.Disconnect)
