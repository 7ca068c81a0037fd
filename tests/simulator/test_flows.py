"""hnbgw-sim on both sides of the real gateway."""

import itertools

import pytest
from pycrate_asn1dir import RANAP, RNSAP
from pycrate_mobile import NAS

from harness.asn1 import hnbap, ranap, rna, rua
from harness.capture import sctp_payloads
from harness.daemon import BIN

QUICK = ("--ring-time=0", "--frames=16", "--pings=4")
MOBILE = {"iurh": {"proxy": True}}
# pycrate takes their containers for octet strings, as declared, but they are sent without a length.
# It reads the same containers as structures in the messages at the target.
UNWRAPPED_CONTAINERS = (ranap.RelocationRequired, ranap.RelocationCommand)
CONNECT_ACKNOWLEDGE = bytes.fromhex("0010 4003 02 03cf")  # as an IE of RANAP


def whole(count):
    return {"sent": count, "received": count, "lost": 0, "damaged": 0, "to_wrong_cell": 0}


def by_flow(lines):
    return {line["flow"]: line for line in lines}


@pytest.mark.parametrize(
    ("transport", "backend", "access_ip", "core_ip"),
    [("raw", "xdp", 6, 4), ("udp", "software", 6, 6), ("raw", "direct", 4, 4)],
)
def test_the_everyday_flows_pass(bench, transport, backend, access_ip, core_ip):
    site = bench(
        transport=transport, user_plane={"backend": backend}, access_ip=access_ip, core_ip=core_ip
    )
    flows = by_flow(site.sim("run", *QUICK, "--cells=3", "--handsets=6"))
    assert list(flows) == ["register", "location-update", "call", "sms", "data"]
    assert flows["call"]["speech_frames"] == whole(6 * 16)
    assert flows["data"]["pings"] == whole(6 * 4)
    site.gateway.expect_idle()


@pytest.mark.parametrize("route", ["iurh", "core", "hidden"])
def test_handovers_lose_nothing(bench, backend, route):
    site = bench(
        user_plane={"backend": backend, "mux_port": 9444},
        mobility={"hide_relocation": route == "hidden"},
        **MOBILE,
    )
    options = ("--multiplex", "--handsets=4", "--handovers=6", "--ping-size=200")
    result = site.sim("run", *QUICK, *options, f"handover-{route}")[-1]
    assert result["handovers"] == 6
    for kind in ("speech_frames", "pings"):
        assert result[kind]["sent"] > 0
        assert result[kind] == whole(result[kind]["sent"])
    assert result["multiplexed"]["packets"] > result["multiplexed"]["datagrams"]
    site.gateway.expect_idle()


def test_a_call_survives_the_answer_to_a_message_that_its_handover_overtook(bench):
    """SCTP repeats the message after a second, when the handset is on its way back."""
    site = bench(transport="udp", **MOBILE)
    del site.cell_addresses[1:]
    copies = itertools.count()
    site.meddle(CONNECT_ACKNOWLEDGE, lambda chunk: chunk if next(copies) else None)
    result = site.sim("run", *QUICK, "--echo", "--handsets=1", "--allow-loss", "handover-iurh")[-1]
    assert result["handovers"] == 2
    assert next(copies) > 1


def test_a_relocation_that_the_core_sees_is_not_called_hidden(bench):
    result = bench().sim("run", *QUICK, "--echo", "handover-hidden", status=1)[-1]
    assert "did not hide" in result["error"]


def test_cells_and_core_run_apart_and_check_the_key(bench):
    site = bench()
    core = site.start_core()
    assert all(line["passed"] for line in site.sim("cells", *QUICK, "--ping=10.45.0.1"))
    wrong_key = site.sim("cells", f"--key={'ab' * 16}", "location-update", status=1)
    assert "--key and --opc" in wrong_key[-1]["error"]
    stranger = site.sim("cells", "--imsi=001010000000777", "location-update", status=1)
    assert "Location Updating Reject, cause 2" in stranger[-1]["error"]
    core.terminate()
    site.loop.wait_for_exit(core)
    assert core.returncode == 0


def test_lost_packets_fail_the_flow(bench):
    site = bench()
    site.outside.ip(f"rule add from {site.cell_addresses[0]} ipproto udp dport 2152 blackhole")
    result = site.sim("run", *QUICK, "data", status=1)[-1]
    assert result["pings"] == whole(8) | {"received": 4, "lost": 4}


def test_a_refused_cell_says_why(bench):
    result = bench(access={"admission": "provisioned"}).sim("run", status=1)[-1]
    assert "HNB REGISTER REJECT" in result["error"]


def checked(protocol, raw):
    message = protocol.decode(raw)
    assert message.kind is not protocol.Undecodable, raw.hex()
    if message.kind not in UNWRAPPED_CONTAINERS:
        protocol.validate(message)
    return message


def check_nas(raw):
    errors = [parse(raw)[1] for parse in (NAS.parse_NAS_MO, NAS.parse_NAS_MT)]
    assert 0 in errors, raw.hex()


def check_rnsap(raw):
    pdu = RNSAP.RNSAP_PDU_Descriptions.RNSAP_PDU
    pdu.from_aper(raw)
    assert pdu.to_aper() == raw
    name, body = pdu()[1]["value"]
    for ie in body["protocolIEs"]:
        if ie["value"][0].startswith("RANAP-"):
            value, bits = ie["value"][1]
            inner = RANAP.RANAP_PDU_Descriptions.RANAP_PDU
            inner.from_aper(value.to_bytes(bits // 8))
            assert "_unk_" not in str(inner())
    return name


def test_pycrate_reads_every_message(bench, tmp_path):
    capture = tmp_path / "all.pcap"
    flows = ("call", "sms", "data", "handover-iurh", "handover-core")
    bench(**MOBILE).sim("run", *QUICK, "--handovers=1", f"--capture={capture}", *flows)
    protocols = {20: hnbap, 19: rua, 42: rna}
    seen = set()
    for ppid, raw in set(sctp_payloads(capture)):
        if ppid not in protocols:
            continue
        message = checked(protocols[ppid], raw)
        if message.fields.get("RNSAP_Message"):
            seen.add(check_rnsap(message.RNSAP_Message))
        if message.fields.get("RANAP_Message"):
            message = checked(ranap, message.RANAP_Message)
        if message.fields.get("NAS_PDU"):
            check_nas(message.NAS_PDU)
        assert "_unk_" not in str(message.value)
        seen.add(message.kind)
    assert {hnbap.TNLUpdateRequest, ranap.RelocationRequest, "EnhancedRelocationRequest"} <= seen


LOCAL = ("--transport=udp", "--gateway=198.18.1.1", "--cell-address=198.18.1.11")


@pytest.mark.parametrize(
    ("words", "status", "complaint"),
    [
        ((), 2, "expected a command"),
        (("run", *LOCAL), 2, "needs --core-address"),
        (("cells", *LOCAL, "data"), 2, "needs --ping"),
        (("cells", *LOCAL, "dance\x1b"), 2, r"no flow 'dance\x1b'"),
        (("cells", *LOCAL, "--handsets=3", "call"), 2, "even number"),
        (("cells", *LOCAL, "--cells=0"), 2, "--cells: expected a number from 1"),
        (("cells", *LOCAL, "--key=00"), 2, "32 hexadecimal digits"),
        (("cells", *LOCAL, "--timeout=1", "call"), 1, "timed out waiting for the gateway"),
        (("core", "--transport=udp", "--core-address=198.18.2.9"), 1, "198.18.2.9"),
    ],
)
def test_a_mistake_is_explained(prepare, words, status, complaint):
    outside = prepare().network.access
    outside.claim("198.18.1.11")
    result = outside.run(BIN / "hnbgw-sim", *words)
    assert result.returncode == status
    assert complaint in result.stderr
