"""Both ends of a connection or of a bearer, and the flows that take them from state to state."""

import itertools

from . import media, rab, values
from .asn1 import ranap
from .values import CS


class Connection:
    """`iuh` is the cell's end, and `iu` the core's."""

    markers = itertools.count()

    def __init__(self, site, ue, iuh, iu):
        self.site, self.ue, self.cell, self.iuh, self.iu = site, ue, ue.cell, iuh, iu
        self.node, self.domain = iu.node, iuh.domain
        self.bearers = {}

    @property
    def core_id(self):
        """The Iu signalling connection id that the core knows it by."""
        return self.iu.initial.IuSigConId

    @property
    def cell_id(self):
        return self.iuh.initial.IuSigConId

    def uplink(self, message):
        __tracebackhide__ = True
        self.iuh.send(message)
        self.iu.expect(message)

    def downlink(self, message):
        __tracebackhide__ = True
        self.iu.send(message)
        self.iuh.expect(message)

    def check(self):
        """Signalling and every bearer work both ways, and nothing else has arrived."""
        for send in (self.uplink, self.downlink):
            send(values.direct_transfer(b"\x0b\x3a" + next(self.markers).to_bytes(4, "big")))
        for bearer in self.bearers.values():
            bearer.check()

    def bearer(self, rab_id=1, **options):
        """The two ends of a bearer that nothing has been said about yet."""
        return Bearer(self, rab_id, **options)

    def request(self, *bearers, **more):
        """The core's RAB ASSIGNMENT REQUEST reaches the cell."""
        items = [rab.setup_item(bearer.id, bearer.core.transport) for bearer in bearers]
        seen = rab.relay(self.iu, self.iuh, rab.request(items, **more))
        for bearer in bearers:
            bearer.cell.remote = seen[bearer.id]

    def respond(self, *bearers, **more):
        """The cell's RAB ASSIGNMENT RESPONSE reaches the core."""
        items = [rab.done_item(bearer.id, bearer.cell.transport) for bearer in bearers]
        seen = rab.relay(self.iuh, self.iu, rab.response(items, **more))
        for bearer in bearers:
            bearer.core.remote = seen[bearer.id]
            self.bearers[bearer.id] = bearer

    def set_up(self, rab_id=1, **options):
        bearer = self.bearer(rab_id, **options)
        self.request(bearer)
        self.respond(bearer)
        return bearer

    def release(self):
        """The ordinary end (TS 25.467 5.5.2)."""
        self.downlink(ranap.Iu_ReleaseCommand(Cause=values.NORMAL_RELEASE))
        complete = ranap.Iu_ReleaseComplete()
        self.iuh.disconnect(complete)
        self.iu.expect(complete)
        self.iu.release()


class Bearer:
    """`cell` and `core` are its ends: media.RtpEnd, or media.GtpuEnd for the packet domain."""

    def __init__(self, connection, rab_id, core_address=None, cell_address=None, **form):
        site, domain = connection.site, connection.domain
        self.id = rab_id
        cell_address = cell_address or connection.cell.address
        core_address = core_address or site.core_host(20 if domain == CS else 21)
        self.cell = site.media_end(domain, site.network.access, cell_address, **form)
        self.core = site.media_end(domain, site.network.core, core_address, **form)

    def uplink(self, packet=None):
        return media.cross(self.cell, self.core, packet)

    def downlink(self, packet=None):
        return media.cross(self.core, self.cell, packet)

    def check(self):
        self.uplink()
        self.downlink()
