import functools

from pycrate_asn1dir import PCAP

from harness import centre, pcrf, values
from harness.adjunct import Numbered
from harness.arbitrary import Arbitrary, transport_address
from harness.asn1 import hnbap, ranap, rna, rua, sabp
from harness.relocation import source_container
from harness.ss7 import Address, m3ua, sccp

IMSI = "001010000000001"
SIZE_MAX = 2000
C_ID, D_RNTI, PAGING_AREA, FDD_LINK, FDD_LINKS, TDD_LINK, S_RNTI = 6, 21, 102, 117, 118, 119, 155
RELOCATION_INFORMATION = 750


def some_of_each(protocol, count, **makers):
    """Messages of every kind, with random values."""
    arbitrary = Arbitrary(protocol.name, TransportLayerAddress=transport_address, **makers)
    for kind in protocol.kinds.values():
        for _ in range(count):
            try:
                raw = arbitrary.message(kind).raw
            except Exception:  # pycrate can't make private messages, nor read some of its own
                continue
            if len(raw) <= SIZE_MAX:
                yield raw


def hnbap_messages():
    return some_of_each(hnbap, 8)


def rnsap_messages(cell_id):
    """With only the IE that says whom each is for, since pycrate's RNSAP takes seconds to load."""
    information = ranap.RANAP_EnhancedRelocationInformationRequest(
        Source_ToTarget_TransparentContainer=source_container(cell_id)
    ).raw
    local_id = (cell_id % 2**16).to_bytes(2, "big")
    for procedure, ie, value in (
        (0, C_ID, local_id),
        (0, D_RNTI, b"\0\1"),
        (5, C_ID, local_id),
        (11, PAGING_AREA, b"\x40" + local_id),
        (19, FDD_LINKS, b"\0" + _field(FDD_LINK, bytes(2) + local_id)),
        (19, TDD_LINK, bytes(2) + local_id),
        (25, S_RNTI, b"\0\1"),
        (49, RELOCATION_INFORMATION, _length(8 * len(information)) + information),
    ):
        body = b"\0\0\1" + _field(ie, value)
        yield bytes([0, procedure, 0x40, 0x04]) + _length(len(body)) + body


def _length(number):
    return bytes([number]) if number < 128 else (0x8000 | number).to_bytes(2, "big")


def _field(id, value):
    return id.to_bytes(2, "big") + b"\0" + _length(len(value)) + value


@functools.cache
def pcap_messages():
    pcap = Numbered(PCAP, "PCAP")
    names = "PositionCalculationRequest", "PositionCalculationFailure", "PositionActivationRequest"
    return [pcap.build(name, long=long) for name in names for long in (False, True)]


def pua_messages(context_id=1):
    """pycrate has no PUA."""
    context, cause = _field(3, context_id.to_bytes(3, "big")), _field(1, b"\0")
    for pcap in pcap_messages()[:3]:
        payload = _field(4, _length(len(pcap)) + pcap)
        for procedure, fields in enumerate(
            (
                [context, payload, _field(5, b"\1")],
                [context, payload],
                [context, cause, payload],
                [payload, _field(6, b"\0\1")],
                [cause],
            ),
            1,
        ):
            body = bytes([0, 0, len(fields)]) + b"".join(fields)
            yield bytes([0, procedure, 0x40]) + _length(len(body)) + body


def adaptation_messages():
    yield from some_of_each(rua, 6)
    yield from some_of_each(rna, 6)
    yield from pua_messages()
    yield from pcap_messages()
    yield from rnsap_messages(1)


def nas_messages():
    for identity in (IMSI, 0x12345678):
        yield values.location_updating_request(identity)
        yield values.cm_service_request(identity)
        yield values.paging_response(identity)
        yield values.attach_request(identity)
    yield values.routing_area_update_request(1)
    yield values.service_request(1)


def ranap_and_nas():
    yield from some_of_each(ranap, 2)
    yield from nas_messages()


def sabp_messages():
    yield from some_of_each(sabp, 4)
    yield centre.WRITE.ask(*range(2500))  # so long that it has fragments


def ss7_messages():
    parties = {"CalledPartyAddr": Address(100), "CallingPartyAddr": Address(1, global_title="123")}
    data = {"Data": values.reset(values.CS)}
    for kind in sccp.kinds.values():
        yield kind().raw
    for message in (
        sccp.CR(SrcLocalRef=1, **parties, **data),
        sccp.CC(DstLocalRef=1, SrcLocalRef=2, **data),
        sccp.DT1(DstLocalRef=1, **data),
        sccp.RLSD(DstLocalRef=1, SrcLocalRef=2, **data),
        sccp.UDT(**parties, **data),
        sccp.XUDT(**parties, **data, Segmentation=0x81000001),
    ):
        yield message
        yield m3ua_data(message)
    yield from m3ua_management()


def m3ua_data(message, origin=1):
    """To the small world's gateway."""
    label = origin.to_bytes(4, "big") + (100).to_bytes(4, "big") + b"\3\0\0\0"
    return m3ua.DATA(RoutingContext=[1], ProtocolData=label + bytes(message))


def m3ua_management():
    for kind in m3ua.kinds.values():
        yield kind()
        yield kind(RoutingContext=[1], AffectedPC=[[0, 1]])


def diameter_messages():
    header = {"P": 1, "AppID": pcrf.S15, "HHID": 1, "EEID": 1}
    head = {"session": "@1", "application": pcrf.S15} | pcrf.ORIGIN
    report = {"bearer": [b"@1", b"other"], "result_operation": pcrf.DELETION, "failure_cause": 0}
    request = {"destination_realm": "example.org", "destination_host": pcrf.GATEWAY}
    request |= {"re_auth_type": 0, "report": [report, report]}
    yield pcrf.Diameter.build(header | {"R": 1, "Cmd": pcrf.RE_AUTH}, head | request)
    for result in (
        {"result": pcrf.SUCCESS},
        {"result": pcrf.UNKNOWN_SESSION},
        {"experimental": {"vendor": pcrf.VENDOR, "experimental_code": 5143}},
    ):
        yield pcrf.Diameter.build(header | {"Cmd": pcrf.CREDIT_CONTROL}, head | result)
