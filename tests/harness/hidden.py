"""A relocation that the gateway hides from the core (TS 25.467 annex A), step by step."""

from . import media, rab, relocation
from .asn1 import hnbap, ranap, rua
from .cell import RuaConnection
from .values import CS

HIDING = {"mobility": {"hide_relocation": True}}


def talking(site, ue=None, formats=media.AMR_FORMATS, version=1):
    call = site.call(ue)
    relocation.initialise(call.bearers[1], formats, version)
    return call


class Hidden:
    """`at_target`, `requests` and `ends` are by connection; the ends then by RAB id."""

    def __init__(self, site, connections, target=None, **ies):
        self.site, self.connections = site, connections
        self.target = target or site.cell()
        self.required = relocation.required(self.target, len(connections), **ies)
        self.at_target, self.requests, self.ends = {}, {}, {}

    def ask(self):
        for connection in self.connections:
            connection.iuh.send(self.required)
            kind = rua.DirectTransfer if self.at_target else rua.Connect
            carrier = self.target.expect(kind, CN_DomainIndicator=connection.domain)
            self.context_id = carrier.Context_ID
            request = self.requests[connection] = ranap.decode(carrier.RANAP_Message)
            assert request.kind is ranap.RelocationRequest
            ranap.validate(request)
            self.at_target[connection] = RuaConnection(
                self.target, self.context_id, connection.domain
            )
            self.ends[connection] = {
                rab_id: relocation.end_at(self.site, self.target, connection.domain, remote)
                for rab_id, remote in rab.transports(request).items()
            }
        return self

    @property
    def speech_end(self):
        return next(ends[1] for each, ends in self.ends.items() if each.domain == CS)

    def answer_to(self, frame):
        """The Iu UP frame with which the gateway answers one of the target's."""
        self.speech_end.send(self.speech_end.packet(frame))
        return self.speech_end.receive("an answer").raw[12:]

    def initialise(self, formats=media.AMR_FORMATS, version=1):
        if any(connection.domain == CS for connection in self.connections):
            offer = media.iuup_initialisation(formats, versions=1 << (version - 1))
            assert self.answer_to(offer) == media.iuup_acknowledgement(version=version)
        return self

    def acknowledge(self, connection, **more):
        items = [
            rab.done_item(i, end.transport, **more) for i, end in self.ends[connection].items()
        ]
        self.at_target[connection].send(relocation.acknowledge(items))

    def command(self):
        for connection in self.connections:
            self.acknowledge(connection)
        for connection in self.connections:
            connection.iuh.expect(relocation.command())
        return self

    def prepare(self, **iu_up):
        return self.ask().initialise(**iu_up).command()

    def detect(self):
        for iuh in self.at_target.values():
            iuh.send(ranap.RelocationDetect())
        self.target.round_trip()
        return self

    def complete(self, release_complete=None):
        for iuh in self.at_target.values():
            iuh.send(ranap.RelocationComplete())
        source, context_id = self.connections[0].cell, self.connections[0].ue.context_id
        for connection in self.connections:
            connection.iuh.expect(ranap.Iu_ReleaseCommand, Cause=relocation.RELOCATED)
            connection.iuh.disconnect(release_complete or ranap.Iu_ReleaseComplete())
            relocation.continue_at(connection, self.target, self.context_id, self.ends[connection])
        cause = "radioNetwork", "uE-relocated"
        source.expect(hnbap.UEDe_Register, Context_ID=context_id, Cause=cause)

    def expect_target_released(self):
        for iuh in self.at_target.values():
            iuh.expect(ranap.Iu_ReleaseCommand, Cause=relocation.CANCELLED)
            iuh.disconnect(ranap.Iu_ReleaseComplete())
        self.target.expect(hnbap.UEDe_Register, Context_ID=self.context_id)
