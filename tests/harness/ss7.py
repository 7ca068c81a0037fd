"""
M3UA and SCCP by pycrate, with its names for the parameters.

    m3ua.DUNA(AffectedPC=[[0, point_code("0.23.1")]])
    sccp.RLSD(DstLocalRef=1, SrcLocalRef=2, RelCause=0)
"""

from dataclasses import dataclass

from pycrate_mobile import M3UA, SCCP

from .message import Message, Protocol

SSN_MANAGEMENT, SSN_RANAP = 1, 142
RETURN_ON_ERROR = 0x80  # in ProtocolClass


def point_code(text):
    if isinstance(text, int):
        return text
    zone, area, point = map(int, text.split("."))
    return zone << 11 | area << 3 | point


class M3ua(Protocol):
    """A parameter that holds parameters is a dict. Any parameter may be given as bytes."""

    def __init__(self):
        super().__init__("M3UA")
        self.kinds = {}
        for code, layout in M3UA.M3UAMsgDispatcher.items():
            kind = self.kinds[code] = self.define(layout.__name__.removeprefix("M3UA_"))
            kind.layout = layout

    def encode(self, kind, **fields):
        message = kind.layout()
        self._fill(message[1], fields)
        return message.to_bytes()

    def _fill(self, parameters, fields):
        parameters.clear()
        for name, value in fields.items():
            if value is None:
                continue
            nested = isinstance(value, dict) and name in ("RoutingKey", "RegResult", "DeregResult")
            parameters.add_prm(M3UA.M3UATag[name], None if nested else value)
            if nested:
                self._fill(parameters[-1][2], value)
            elif value == 0:  # add_prm() takes 0 for "the default"
                parameters[-1][2].set_val(0)

    def parse(self, raw):
        message, error = M3UA.parse_M3UA(raw)
        assert not error and message[0]["Len"].get_val() == len(raw)
        return Message(
            self.kinds[raw[2], raw[3]], raw, self._read(message[1]), M3UA.M3UATag.__members__
        )

    def _read(self, parameters):
        return {
            M3UA.M3UATag(tag.get_val()).name: (
                self._read(value) if isinstance(value, M3UA.Params) else value.get_val()
            )
            for tag, _, value, _ in parameters
        }


@dataclass(frozen=True)
class Address:
    point_code: int | None = None
    ssn: int | None = SSN_RANAP
    global_title: str | None = None  # E.164; if there is one, routing is on it

    def fill(self, element):
        element["AddrInd"].set_val(
            {
                "RoutingInd": int(self.global_title is None),
                "GTInd": 4 if self.global_title else 0,
                "SSNInd": int(self.ssn is not None),
                "PCInd": int(self.point_code is not None),
            }
        )
        if self.point_code is not None:
            element["PC"].set_val(self.point_code)
        if self.ssn is not None:
            element["SSN"].set_val(self.ssn)
        if self.global_title:
            title = element["GT"].get_alt()
            title.set_val({"TranslationType": 0, "NAI": 4})
            title.set_addr_bcd(self.global_title)

    @classmethod
    def read(cls, element):
        has = element["AddrInd"]
        return cls(
            element["PC"].get_val() if has["PCInd"].get_val() else None,
            element["SSN"].get_val() if has["SSNInd"].get_val() else None,
            element["GT"].get_alt().get_addr() if has["GTInd"].get_val() else None,
        )


class ProtocolError(SCCP.SCCPMessage):
    """Q.713 4.16. pycrate 0.8.1 cannot instantiate its own."""

    _GEN = (SCCP.Uint8("Type", val=15), SCCP.DstLocalRef(), SCCP.ErrCause())


class Sccp(Protocol):
    """A party address is an Address, Data is bytes, and any other parameter is a number."""

    NAMES = "CR CC CREF RLSD RLC DT1 DT2 AK UDT UDTS ED EA RSR RSC ERR IT XUDT XUDTS LUDT LUDTS"

    def __init__(self):
        super().__init__("SCCP")
        self.kinds = {code: self.define(name) for code, name in enumerate(self.NAMES.split(), 1)}
        for code, kind in self.kinds.items():
            kind.layout = SCCP.SCCPTypeClasses[code]
        self.ERR.layout = ProtocolError

    @staticmethod
    def _parameters(message):
        """The (name, element, optional wrapping or None) of each parameter that it can have."""
        for element in list(message)[1:]:
            if element._name == "Opt":
                yield from ((option._name, option[-1], option) for option in element._content)
            elif element._name != "Pointers":
                yield element._name, element, None

    def encode(self, kind, **fields):
        message = kind.layout()
        fields = {name: value for name, value in fields.items() if value is not None}
        has_options = False
        for name, element, option in self._parameters(message):
            if name in fields:
                self._write(element, fields.pop(name))
                has_options |= option is not None
            elif not (name == "EOO" and has_options):
                continue
            if option is not None:
                option.set_trans(False)
        assert not fields, f"{kind} has no {list(fields)}"
        return message.to_bytes()

    @staticmethod
    def _write(element, value):
        if isinstance(value, Address):
            value.fill(element["Value"])
        elif isinstance(value, int):
            element.from_bytes(value.to_bytes(element.get_len(), "big"))
        else:
            element["Value"].set_val(bytes(value))

    @staticmethod
    def _read(element):
        if isinstance(element, SCCP.SCCPPartyAddr):
            return Address.read(element["Value"])
        if isinstance(element, SCCP.Data | SCCP.LongData):
            return element["Value"].get_val()
        return element.to_uint()

    def parse(self, raw):
        message = self.kinds[raw[0]].layout()
        message.from_bytes(raw)
        parameters = list(self._parameters(message))
        fields = {
            name: self._read(element)
            for name, element, option in parameters
            if name != "EOO" and not (option is not None and option.get_trans())
        }
        return Message(self.kinds[raw[0]], raw, fields, [name for name, *_ in parameters])


class Scmg(Protocol):
    """SCCP management, which travels as the data of a UDT."""

    def __init__(self):
        super().__init__("SCMG")
        names = ["SSA", "SSP", "SST", "SOR", "SOG", "SSC"]
        self.kinds = {code: self.define(name) for code, name in enumerate(names, 1)}
        for code, kind in self.kinds.items():
            kind.layout = SCCP.SCMGTypeClasses[code]

    def encode(self, kind, **fields):
        return kind.layout(val=fields).to_bytes()

    def parse(self, raw):
        message, error = SCCP.parse_SCMG(raw)
        assert not error
        fields = {name: message[name].get_val() for name in ("AffectedSSN", "AffectedPC")}
        return Message(self.kinds[raw[0]], raw, fields)


m3ua, sccp, scmg = M3ua(), Sccp(), Scmg()
