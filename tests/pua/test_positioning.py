"""PUA to Iupc (TS 25.470; TS 25.467 7.2.2), with PUA by Erlang's asn1 and PCAP by pycrate."""

import subprocess
from pathlib import Path

import pytest
from pycrate_asn1dir import PCAP

from harness.adjunct import Adjunct, Numbered
from harness.ss7 import sccp

pytestmark = pytest.mark.xdist_group("pua")

HERE = Path(__file__).resolve().parent
PPID, SSN = 55, 249
CONNECT, TRANSFER, DISCONNECT, CONNECTIONLESS, ERROR = range(1, 6)
SERVERS = [
    {"name": "first", "point_code": "0.23.6", "indicator": 1},
    {"name": "second", "point_code": "0.24.6", "indicator": 200},
]
pcap = Numbered(PCAP, "PCAP")


def binary(data):
    return f"<<{','.join(map(str, data))}>>"


# By keyword: (IE id, criticality, the Erlang term of a value)
FIELDS = {
    "cause": (1, None, "{{{}}}".format),
    "report": (2, "ignore", str),
    "context": (3, None, "<<{}:24>>".format),
    "pcap": (4, "reject", binary),
    "indicator": (5, "ignore", str),
    "transaction": (6, "ignore", "<<{}:16>>".format),
    "unknown": (99, "reject", binary),
}


@pytest.fixture(scope="module")
def pua():
    """pua(code, **fields) is that message, with the fields in the order given."""
    command = ["escript", HERE / "encode.escript", HERE.parents[1] / "build/tests/pua"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as erlang:

        def encode(code, **fields):
            usual = "ignore" if code == ERROR else "reject"
            terms = [
                f"{{'Field',{FIELDS[name][0]},{FIELDS[name][1] or usual},{FIELDS[name][2](value)}}}"
                for name, value in fields.items()
            ]
            print(f"{{{code},[{','.join(terms)}]}}.", file=erlang.stdin, flush=True)
            return bytes.fromhex(erlang.stdout.readline())

        yield encode


class Femto:
    def __init__(self, site, pua):
        self.cell, self.pua = site.cell(), pua

    def send(self, code, **fields):
        self.cell.send(self.pua(code, **fields), PPID)

    def expect(self, code, **fields):
        __tracebackhide__ = True
        assert self.cell.receive("PUA") == (PPID, self.pua(code, **fields))


@pytest.fixture
def serve(start, pua):
    def serve(servers=SERVERS, **sections):
        site = start(core={"sas": servers or None}, **sections)
        site.servers = [Adjunct(site, server, SSN) for server in servers]
        return site, Femto(site, pua)

    return serve


def open_session(femto, sas, context=7, transaction=5, **more):
    """Returns the SAS's end, and the transaction id that it sees."""
    request = pcap.build("PositionInitiationRequest", transaction)
    femto.send(CONNECT, context=context, pcap=request, **more)
    iupc = sas.expect_request()
    assert iupc.request.CalledPartyAddr.ssn == SSN
    iupc.confirm()
    arrived = iupc.receive().raw
    seen = pcap.transaction_of(arrived)
    assert arrived == pcap.build("PositionInitiationRequest", seen, seen > 127)
    return iupc, seen


def test_session_from_connection_to_release(serve):
    site, femto = serve()
    iupc, seen = open_session(femto, site.servers[0])
    activation = pcap.build("PositionActivationRequest", seen)  # the SAS counts for itself
    iupc.send(activation)
    femto.expect(TRANSFER, context=7, pcap=activation)
    measured = pcap.build("PositionActivationResponse", seen)
    femto.send(TRANSFER, context=7, pcap=measured)
    iupc.expect(measured)
    iupc.send(pcap.build("PositionInitiationResponse", seen))
    femto.expect(TRANSFER, context=7, pcap=pcap.build("PositionInitiationResponse", 5))
    assert site.gateway.show("positioning")["servers"][0]["connections"] == 1

    femto.send(DISCONNECT, context=7, cause="radio,normal", pcap=pcap.build("Abort", 9))
    assert pcap.parse(iupc.expect_release().Data)["value"][0] == "Abort"
    site.gateway.expect_idle()
    site.gateway.expect_shown("positioning", transactions=0)


def test_refusal_carries_its_message_in_the_disconnect(serve):
    site, femto = serve()
    femto.send(CONNECT, context=7, pcap=pcap.build("PositionInitiationRequest", 5))
    iupc = site.servers[0].expect_request()
    iupc.refuse(pcap.build("PositionInitiationFailure", pcap.transaction_of(iupc.request.Data)))
    failure = pcap.build("PositionInitiationFailure", 5)
    femto.expect(DISCONNECT, context=7, cause="radio,connectFailed", pcap=failure)
    site.gateway.expect_idle()


def test_release_by_the_sas(serve):
    site, femto = serve()
    open_session(femto, site.servers[0])[0].release()
    femto.expect(DISCONNECT, context=7, cause="radio,sasRelease")
    femto.send(TRANSFER, context=7, pcap=pcap.build("Abort"))
    femto.expect(DISCONNECT, context=7, cause="radio,gatewayRelease")


def test_cell_that_is_lost_leaves_nothing(serve):
    site, femto = serve()
    iupc, _ = open_session(femto, site.servers[0])
    femto.cell.association.abort()
    iupc.expect(sccp.RLSD)
    site.gateway.expect_idle()
    site.gateway.expect_shown("positioning", transactions=0)


def test_equal_context_and_transaction_ids_of_two_cells_stay_apart(serve, pua):
    site, one = serve()
    other = Femto(site, pua)
    sessions = [open_session(femto, site.servers[0]) for femto in (one, other)]
    assert sessions[0][1] != sessions[1][1]
    for femto, (iupc, seen) in zip((one, other), sessions, strict=True):
        iupc.send(pcap.build("PositionInitiationResponse", seen))
        femto.expect(TRANSFER, context=7, pcap=pcap.build("PositionInitiationResponse", 5))


@pytest.mark.parametrize(("number", "long"), [(5, False), (5, True), (30000, True)])
def test_connectionless_answers_find_their_cell(serve, pua, number, long):
    site, one = serve()
    sas, femtos, seen = site.servers[0], [one, Femto(site, pua)], []
    for femto in femtos:
        femto.send(CONNECTIONLESS, pcap=pcap.build("PositionCalculationRequest", number, long))
        seen.append(pcap.transaction_of(sas.receive()))
    one.send(CONNECTIONLESS, pcap=pcap.build("PositionParameterModification", number, long))
    assert pcap.transaction_of(sas.receive()) == seen[0] != seen[1]
    for femto, id in reversed(list(zip(femtos, seen, strict=True))):
        sas.send(pcap.build("PositionCalculationResponse", id, True))
        femto.expect(CONNECTIONLESS, pcap=pcap.build("PositionCalculationResponse", number, long))
    site.gateway.expect_shown("positioning", transactions=0)


def test_short_id_becomes_long_when_the_short_ones_are_taken(serve):
    site, femto = serve()
    for number in range(128):
        femto.send(CONNECTIONLESS, pcap=pcap.build("PositionCalculationRequest", number))
    arrived = [site.servers[0].receive() for _ in range(128)]
    assert len({pcap.transaction_of(raw) for raw in arrived}) == 128
    assert arrived[-1] == pcap.build("PositionCalculationRequest", 128, True)
    site.servers[0].send(pcap.build("PositionCalculationFailure", 128, True))
    femto.expect(CONNECTIONLESS, pcap=pcap.build("PositionCalculationFailure", 127))


def test_stale_mapping_expires(serve):
    site, femto = serve(timers={"pcap_transaction": "200ms"})
    with site.gateway.counting("pcap_expired"):
        femto.send(CONNECTIONLESS, pcap=pcap.build("PositionCalculationRequest", 5))
    seen = pcap.transaction_of(site.servers[0].receive())
    with site.gateway.counting("pcap_dropped"):
        site.servers[0].send(pcap.build("PositionCalculationResponse", seen))
    femto.cell.expect_nothing()


def test_cell_that_registers_again_starts_without_transactions(serve):
    site, femto = serve()
    femto.send(CONNECTIONLESS, pcap=pcap.build("PositionCalculationRequest", 5))
    seen = pcap.transaction_of(site.servers[0].receive())
    femto.cell.register()
    assert site.gateway.show("positioning")["transactions"] == 0
    site.servers[0].send(pcap.build("PositionCalculationResponse", seen))
    femto.cell.expect_nothing()


def test_positioning_takes_no_room_from_calls(serve):
    site, femto = serve(limits={"connections": 1})
    request = pcap.build("PositionInitiationRequest")
    for context in range(70):  # more than SCCP keeps spare for connections that are ending
        femto.send(CONNECT, context=context, pcap=request)
        site.servers[0].expect_request()
    site.connect(femto.cell.register_ue()).check()


def test_indicator_chooses_the_sas(serve):
    site, femto = serve()
    open_session(femto, site.servers[1], indicator=200)
    femto.send(CONNECTIONLESS, pcap=pcap.build("PositionCalculationRequest"), indicator=200)
    seen = pcap.transaction_of(site.servers[1].receive())
    with site.gateway.counting("pcap_dropped"):
        site.servers[0].send(pcap.build("PositionCalculationResponse", seen))


def test_sas_without_an_indicator_takes_any(serve):
    site, femto = serve([{"name": "only", "point_code": "0.23.6"}])
    open_session(femto, site.servers[0], indicator=77)


@pytest.mark.parametrize("servers", [[], SERVERS], ids=["none", "others"])
def test_absent_sas_has_its_cause(serve, servers):
    _, femto = serve(servers)
    request = pcap.build("PositionCalculationRequest", 9)
    femto.send(CONNECT, context=7, pcap=request, indicator=3)
    femto.expect(DISCONNECT, context=7, cause="misc,sasNotConfigured")
    femto.send(CONNECTIONLESS, pcap=request, indicator=3)
    femto.expect(ERROR, cause="misc,sasNotConfigured", transaction=9)


def test_unreachable_sas_has_its_cause_and_the_next_serves(serve):
    site, femto = serve()
    open_session(femto, site.servers[0])
    site.servers[0].announce(False)
    femto.expect(DISCONNECT, context=7, cause="misc,sasUnavailable")
    femto.send(CONNECT, context=8, pcap=pcap.build("PositionInitiationRequest"), indicator=1)
    femto.expect(DISCONNECT, context=8, cause="misc,sasUnavailable")
    open_session(femto, site.servers[1])


def test_errors_are_reported_by_the_common_rules(serve):
    site, femto = serve()
    femto.send(CONNECT, context=7, unknown=b"x")
    findings = "[{'Finding',reject,99,notUnderstood,asn1_NOVALUE},"
    findings += "{'Finding',reject,4,missing,asn1_NOVALUE}]"
    report = f"{{'Report',1,request,ignore,{findings},asn1_NOVALUE}}"
    femto.expect(ERROR, cause="protocol,rejected", report=report, context=7)
    femto.cell.send(femto.pua(TRANSFER, context=7, pcap=b"abc")[:-2], PPID)
    femto.expect(ERROR, cause="protocol,transferSyntax")
    femto.send(CONNECTIONLESS, pcap=b"\xff")
    femto.expect(ERROR, cause="protocol,semantic")
    with site.gateway.counting("pua_error_indications"):
        femto.send(ERROR, cause="misc,unspecified", context=7, transaction=1)
    open_session(femto, site.servers[0])
