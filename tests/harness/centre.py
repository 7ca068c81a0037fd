"""A cell broadcast centre, and the SABP of both ends (TS 25.419)."""

import socket
from dataclasses import dataclass

from . import values
from .asn1 import sabp
from .message import Kind
from .tcp import StreamPeer

SABP_PORT = 3452
CENTRE_HOST = 30
EARTHQUAKE, SERIAL = 4352, 0x3001
UNKNOWN_AREA, CAPACITY_EXCEEDED, MEMORY_EXCEEDED, NOT_OPERATIONAL = 3, 6, 7, 9
REFERENCE_IN_USE, UNSPECIFIED, TRANSFER_SYNTAX = 10, 11, 12
ABSTRACT_REJECT, ABSTRACT_NOTIFY, FALSELY_CONSTRUCTED = 15, 16, 17


def area(sac, lac=1, plmn=values.HOME_PLMN):
    return {
        "pLMNidentity": values.plmn(plmn),
        "lac": lac.to_bytes(2, "big"),
        "sac": sac.to_bytes(2, "big"),
    }


def areas(*sacs):
    return [area(sac) for sac in sacs]


@dataclass(frozen=True)
class Procedure:
    """Builds its messages, with the areas given by their SACs."""

    request: Kind
    complete: Kind
    failure: Kind
    reference: dict
    list_name: str
    amount_name: str | None
    more: dict

    def ask(self, *sacs, **ies):
        fields = self.reference | self.more | {"Service_Areas_List": areas(*sacs)}
        return self.request(**fields | ies)

    def _item(self, sac, amount):
        if not self.amount_name:
            return area(sac)
        amount, info = amount if isinstance(amount, tuple) else (amount, None)
        item = {"service-area-identifier": area(sac), self.amount_name: amount}
        return item | ({"number-of-broadcasts-completed-info": info} if info else {})

    def answer(self, done=None, failed=None, **ies):
        """`done` has an amount, or an (amount, info), for each SAC. `failed` has a cause."""
        fields = self.reference | ies
        if done:
            fields[self.list_name] = [self._item(*each) for each in done.items()]
        if not failed:
            return self.complete(**fields)
        items = [{"service-area-identifier": area(sac), "cause": c} for sac, c in failed.items()]
        return self.failure(**fields, Failure_List=items)


def _procedure(name, reference, done, **more):
    kinds = (getattr(sabp, name + suffix) for suffix in ("", "_Complete", "_Failure"))
    return Procedure(*kinds, reference, *done, more)


_COUNTS = "Number_of_Broadcasts_Completed_List", "number-of-broadcasts-completed"
_OLD_MESSAGE = {"Message_Identifier": EARTHQUAKE, "Old_Serial_Number": SERIAL}
_TEXT = b"\x01" + b"Earthquake. Take cover.".ljust(83)

WRITE = _procedure(
    "Write_Replace",
    {"Message_Identifier": EARTHQUAKE, "New_Serial_Number": SERIAL},
    _COUNTS,
    Repetition_Period=10,
    Number_of_Broadcasts_Requested=0,
    Data_Coding_Scheme=1,
    Broadcast_Message_Content=(int.from_bytes(_TEXT, "big"), 8 * len(_TEXT)),
    Paging_ETWS_Indicator="paging",
    Warning_Type=b"\x01\x80",
)
KILL = _procedure("Kill", _OLD_MESSAGE, _COUNTS)
STATUS = _procedure("Message_Status_Query", _OLD_MESSAGE, _COUNTS)
LOAD = _procedure("Load_Query", {}, ("Radio_Resource_Loading_List", "available-bandwidth"))
RESET = _procedure("Reset", {}, ("Service_Areas_List", None))


def restart(*sacs, recovery="data-lost", **more):
    return sabp.Restart(Service_Areas_List=areas(*sacs), Recovery_Indication=recovery, **more)


def failure(*sacs):
    return sabp.Failure(Service_Areas_List=areas(*sacs))


class Centre(StreamPeer):
    def __init__(self, site, sock=None, host=CENTRE_HOST):
        """Dials the gateway, unless it is given a connection."""
        if not sock:
            sock = site.network.core.socket(site.core_host(host), 0, socket.SOCK_STREAM)
            sock.connect((site.core_address, SABP_PORT))
        super().__init__(site.loop, f"centre{host}", sock)

    @staticmethod
    def size_of_first(stream):
        at = 3
        while at < len(stream) and stream[at] > 0xC0:
            at += 1 + (stream[at] & 7) * 16384
        if at + 1 >= len(stream):
            return None
        if stream[at] < 0x80:
            return at + 1 + stream[at]
        return at + 2 + ((stream[at] & 0x3F) << 8 | stream[at + 1])

    def take(self, raw):
        self.deliver(sabp.decode(raw))

    def check(self):
        """The connection works, and nothing else has come on it."""
        self.send(LOAD.ask(0xFFFF))
        self.expect(LOAD.answer(failed={0xFFFF: UNKNOWN_AREA}))
        return self
