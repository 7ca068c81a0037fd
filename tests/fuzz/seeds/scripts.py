"""Steps in the small world, as sequences.c reads them."""

import random
from enum import IntEnum
from types import SimpleNamespace

from harness import centre, hnbap_values, iurh, rab, relocation, values
from harness.asn1 import hnbap, ranap, rna, rua
from harness.ss7 import Address, m3ua, sccp, scmg
from harness.values import CS, PS

from . import signalling
from .packets import piece

Action = IntEnum(
    "Action",
    "CELL NODE PACKETS TIME ONE_ARRIVES ALL_ARRIVE PCRF DAMAGE "
    "CELL_SENDS CELL_RANAP CELL_RNA LINK_SENDS NODE_RANAP PEER_SENDS CENTRE_SENDS "
    "OTHER_LINK_SENDS TRACE",
    start=0,
)
CELLS = 3
HNBAP, RUA, PUA, SABP = (CELLS * number for number in range(4))  # added to who sends
RNC, SAS = 8, 10  # who sends without a connection. The next one opens one
CELL_IDS = [values.RNC_ID << 16 | number for number in range(1, CELLS + 1)]


class Script(random.Random):
    def step(self, action, who=None, message=None):
        who = self.randrange(256) if who is None else who
        octets = bytes([action, who, self.randrange(256)])
        return octets + (b"" if message is None else piece(message))

    def say(self, action, who, message):
        return self.step(action, who, message) + self.step(Action.ALL_ARRIVE)

    def wander(self, count):
        actions = self.choices(list(Action)[: Action.DAMAGE], [8, 4, 2, 1, 6, 4, 1], k=count)
        return b"".join(map(self.step, actions))


def _registration(index, **ies):
    return hnbap.HNBRegisterRequest(
        HNB_Identity={"hNB-Identity-Info": b"cell-%d" % index},
        HNB_Location_Information={},
        PLMNidentity=values.plmn(),
        CellIdentity=CELL_IDS[index],
        LAC=1,
        RAC=1,
        SAC=index + 1,
        **ies,
    )


def _iu(script):
    end = rab.Transport("198.18.0.10", teid=5)
    target = SimpleNamespace(lac=1, cell_id=CELL_IDS[1])
    network = {"pLMNidentity": values.plmn(), "lA-LIST": [{"lAC": b"01", "listOF-SNAs": [1]}]}
    shaped = [
        rab.request([rab.setup_item(2, end)], release=[1]),
        rab.response([rab.done_item(1, end)], released=[1]),
        relocation.required(target, 2),
        relocation.required(target, rnc_id=7),
        relocation.command({1: end}),
        relocation.request(CELL_IDS[0], PS, signalling.IMSI, [relocation.setup_item(1, end)]),
        relocation.enhanced_request(1, 7, SimpleNamespace(transport=end)),
        values.paging(signalling.IMSI),
        ranap.DirectInformationTransfer(CN_DomainIndicator=PS),
        ranap.InformationTransferIndication(
            InformationTransferID=1,
            ProvidedData=("shared-network-information", {"pLMNs-in-shared-network": [network]}),
            CN_DomainIndicator=CS,
        ),
        values.reset_resource(CS, [1, (2, 9)]),
    ]
    known = {"PLMNidentity": lambda _: values.plmn()}
    for message in [*shaped, *shaped, *signalling.some_of_each(ranap, 1, **known)]:
        yield b"".join(
            script.say(action, script.randrange(CELLS), message)
            for action in (Action.NODE_RANAP, Action.CELL_RANAP, Action.PEER_SENDS)
        )


def _iuh(script):
    known = {"Context_ID": lambda _: (1, 24), "PLMNidentity": lambda _: values.plmn()}
    for protocol, who in ((hnbap, HNBAP), (rua, RUA)):
        for message in signalling.some_of_each(protocol, 2, **known):
            yield script.say(Action.CELL_SENDS, who, message)
    for message in [*signalling.m3ua_management(), *_sccp_management()]:
        yield script.say(Action.LINK_SENDS, 0, message)


def _links(script):
    """The other two: one that listens, and one that registers a routing key."""
    key, context = {"LocalRKId": 1, "DPC": [0, 1]}, {"RoutingContext": [1]}
    for link, messages in enumerate(
        [
            [m3ua.ASPUp(), m3ua.REGREQ(RoutingKey=key), m3ua.ASPAct()],
            [m3ua.ASPUpAck(), m3ua.REGRSP(RegResult={"LocalRKId": 1, "RegStatus": 0} | context)],
        ]
    ):
        messages += [m3ua.DEREGREQ(**context), *signalling.m3ua_management()]
        yield b"".join(script.step(Action.OTHER_LINK_SENDS, link, each) for each in messages)


def _segments(script):
    parties = {"CalledPartyAddr": Address(100), "CallingPartyAddr": Address(1)}
    for reference in range(1, 4):
        ends = {"DstLocalRef": reference << 16, "Data": b"part"}
        messages = [sccp.DT1(SegmentReassemb=1, **ends), sccp.DT1(**ends)]
        messages += [sccp.XUDT(**parties, Data=b"part", Segmentation=n << 24) for n in (0x81, 0)]
        yield b"".join(script.say(Action.LINK_SENDS, 0, signalling.m3ua_data(m)) for m in messages)


def _reroute(script):
    nas = values.location_updating_request(signalling.IMSI)
    initial = ranap.InitialUE_Message(
        CN_DomainIndicator=CS,
        LAI=values.lai(1),
        SAI=values.lai(1) | {"sAC": b"01"},
        NAS_PDU=nas,
        IuSigConId=1,
        GlobalRNC_ID=values.global_rnc_id(),
        RedirectAttemptFlag=0,
    )
    connect = rua.Connect(
        CN_DomainIndicator=CS,
        Context_ID=1,
        Establishment_Cause="normal-call",
        RANAP_Message=initial,
    )
    ies = [(16, "NAS-PDU", nas), (131, "RejectCauseValue", "pLMN-Not-Allowed")]
    indication = [{"id": id, "criticality": "ignore", "value": tuple(value)} for id, *value in ies]
    reject = values.direct_transfer(RedirectionIndication=indication)
    rejects = (script.say(Action.NODE_RANAP, 0, reject) for _ in range(12))
    yield script.say(Action.CELL_SENDS, RUA, connect) + b"".join(rejects)


def _sccp_management():
    parties = {"CalledPartyAddr": Address(100, 1), "CallingPartyAddr": Address(1, 1)}
    for kind in scmg.kinds.values():
        message = kind(AffectedSSN=142, AffectedPC=1)
        yield signalling.m3ua_data(sccp.UDT(**parties, Data=message))


def _iurh(script):
    def say(kind, sender, receiver, rnsap):
        ies = {
            "Senders_HNB_RNL_ID": iurh.cell_identity(CELL_IDS[sender]),
            "Receivers_HNB_RNL_ID": receiver,
            "Iurh_Signalling_Context_ID": 5,
            "RNSAP_Message": rnsap,
            "Cause": ("radioNetwork", "normal"),
        }
        message = kind(**{name: ies[name] for name in ies if name in kind.slots})
        return script.say(Action.CELL_RNA, sender, message)

    first, second = (iurh.cell_identity(each) for each in CELL_IDS[:2])
    kinds = rna.Connect, rna.DirectTransfer, rna.ConnectionlessTransfer, rna.Disconnect
    for rnsap in signalling.rnsap_messages(CELL_IDS[0]):
        for other in (second, iurh.rnc_identity(7)):
            yield b"".join(
                [
                    say(rna.IurhSetupRequest, 1, iurh.rnc_identity(7), rnsap),
                    say(rna.IurhSetupRequest, 0, other, rnsap),
                    say(rna.IurhSetupResponse, 1, first, rnsap),
                    *(script.say(Action.PEER_SENDS, who, rnsap) for who in (RNC, RNC + 1)),
                    *(say(kind, 0, other, rnsap) for kind in kinds),
                ]
            )


def _other_interfaces(script):
    pcap = b"".join(script.say(Action.PEER_SENDS, SAS, each) for each in signalling.pcap_messages())
    yield b"".join(script.say(Action.CELL_SENDS, PUA, m) for m in signalling.pua_messages()) + pcap
    registered = script.say(
        Action.CELL_SENDS, HNBAP, _registration(0, Service_Area_For_Broadcast=1)
    )
    for procedure in (centre.WRITE, centre.KILL, centre.STATUS, centre.LOAD, centre.RESET):
        yield (
            registered
            + script.say(Action.CELL_SENDS, SABP, centre.restart(1))
            + script.say(Action.CENTRE_SENDS, 0, procedure.ask(1, 2))
            + script.say(Action.CELL_SENDS, SABP, procedure.answer({1: 1}))
        )
    fach = {"CELL_FACHMobilitySupport": "supported", "URAIdentityList": [1, 2]}
    request = hnbap_values.transfer_request(hnbap_values.rnl_identity(CELL_IDS[1]))
    yield b"".join(
        script.say(Action.CELL_SENDS, who, message)
        for who, message in (
            (0, _registration(0, **fach)),
            (1, _registration(1, **fach)),
            (0, request),
        )
    )
    tunnel = {"iP-Address": hnbap_values.ip_address("198.18.9.1")}
    for _ in range(8):
        yield (
            script.step(Action.PCRF, 5)
            + script.say(Action.CELL_SENDS, HNBAP, _registration(0, Tunnel_Information=tunnel))
            + b"".join(script.step(Action.PCRF, 0) + script.wander(8) for _ in range(20))
        )


def scripts():
    script = Script(1)
    for _ in range(30):
        damage = script.step(Action.DAMAGE, message=script.randbytes(2))
        yield script.wander(150)
        yield script.step(Action.TRACE) + script.wander(30) + damage + script.wander(30)
    for family in (_iu, _iuh, _links, _segments, _reroute, _iurh, _other_interfaces):
        yield from (steps + script.wander(6) for steps in family(script))
