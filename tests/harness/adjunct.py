"""A positioning server or a macro RNC behind the core's links. It keeps messages as bytes."""

from .arbitrary import Arbitrary
from .core import Node


class Adjunct(Node):
    def __init__(self, site, config, ssn):
        super().__init__(site.core, config, None)
        self.ssn = ssn
        site.core.nodes[self.point_code] = self

    def address(self, ssn=None):
        return super().address(self.ssn)

    def gateway_address(self, ssn=None):
        return super().gateway_address(self.ssn)

    def _on_unit_data(self, carrier):
        assert carrier.CalledPartyAddr.ssn == carrier.CallingPartyAddr.ssn == self.ssn
        self.deliver(carrier.Data)


class Numbered:
    """PCAP or RNSAP by pycrate. An IE that a test doesn't give has some valid value."""

    def __init__(self, module, name):
        self.pdu = getattr(getattr(module, f"{name}_PDU_Descriptions"), f"{name}_PDU")
        header = self.pdu._cont["initiatingMessage"]._cont
        self.procedures = header["value"]._const_tab._val.getv()
        self.code_name = next(iter(header))
        self.id_forms = list(header["transactionID"]._cont)

    def build(self, name, transaction=1, long=False, ies=None):
        """`ies` has values, or functions that change the one made up, by IE id."""
        procedure, column = next(
            (procedure, column)
            for procedure in self.procedures
            for column in ("InitiatingMessage", "SuccessfulOutcome", "UnsuccessfulOutcome")
            if column in procedure and procedure[column]._typeref.called[1] == name
        )
        header = {
            self.code_name: procedure[self.code_name],
            "criticality": procedure["criticality"],
            "transactionID": (self.id_forms[long], transaction),
            "value": (name, {"protocolIEs": list(_fields(procedure[column], ies or {}))}),
        }
        return self.pdu.to_aper((column[0].lower() + column[1:], header))

    def parse(self, raw):
        self.pdu.from_aper(bytes(raw))
        return self.pdu.get_val()[1]

    def transaction_of(self, raw):
        return self.parse(raw)["transactionID"][1]

    def ie_of(self, raw, id):
        fields = self.parse(raw)["value"][1]["protocolIEs"]
        return next(field["value"][1] for field in fields if field["id"] == id)


class _Least(Arbitrary):
    """As few options and items as a type allows."""

    def chance(self, probability=0.5):
        return False

    def number(self, least, most):
        return least


def _fields(contents, given):
    for row in contents._cont["protocolIEs"]._cont._cont["value"]._const_tab._val.getv():
        if row["presence"] == "mandatory" or row["id"] in given:
            name, value = _Least("", later=False)._column(row["Value"])
            change = given.get(row["id"], value)
            value = change(value) if callable(change) else change
            yield {"id": row["id"], "criticality": row["criticality"], "value": (name, value)}
