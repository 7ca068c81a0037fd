"""A cell's Iurh association, and the RNA that it speaks there."""

from . import values
from .asn1 import rna
from .cell import IURH_PORT, PPIDS
from .message import Inbox

RNSAP = bytes.fromhex("0013000700000100064001") * 20


def cell_identity(cell_id):
    value = {"pLMN-ID": values.plmn(), "cell-ID": (cell_id, 28)}
    return "hNB-Identity-as-Global-Cell-Identifier", value


def rnc_identity(rnc_id):
    value = "GlobalRNC-ID", {"pLMN-ID": values.plmn(), "rnc-ID": rnc_id}
    return "extension-HNB-RNL-ID", {"id": 10, "criticality": "reject", "value": value}


class Neighbour(Inbox):
    def __init__(self, site, cell=None, address=None):
        self.cell = cell or site.cell(address=address)
        super().__init__(site.loop, f"{self.cell.name}/iurh")
        self.identity = cell_identity(self.cell.cell_id)
        self.association = site.associate(address or self.cell.address, IURH_PORT)
        self.association.on_message = lambda ppid, _, raw: self.deliver(rna.decode(raw))

    def send(self, message):
        self.log("->", message)
        self.association.send(PPIDS[rna], message)

    def say(self, kind, other, context=None, **ies):
        """Sends a message to the other, with whichever of the usual IEs its kind has."""
        usual = {
            "Senders_HNB_RNL_ID": self.identity,
            "Receivers_HNB_RNL_ID": getattr(other, "identity", other),
            "Iurh_Signalling_Context_ID": context,
            "RNSAP_Message": RNSAP,
            "Cause": ("radioNetwork", "normal"),
        }
        message = kind(**{name: usual[name] for name in usual.keys() & kind.slots.keys()} | ies)
        self.send(message)
        return message

    def cross(self, kind, other, context=None, **ies):
        __tracebackhide__ = True
        other.expect(self.say(kind, other, context, **ies))

    def set_up(self, other):
        self.cross(rna.IurhSetupRequest, other)
        other.cross(rna.IurhSetupResponse, self)
