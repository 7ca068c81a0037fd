"""The simulator's peers on the optional interfaces, against the real gateway."""

from pycrate_asn1dir import PCAP, RNSAP

from harness.asn1 import hnbap, rna, rua, sabp
from harness.capture import sctp_payloads
from harness.pcrf import SETTINGS

SAS = {"sas": [{"name": "sas0", "point_code": "0.23.6"}]}
RNC = {"rnc": [{"name": "macro", "point_code": "0.23.7", "rnc_id": 7}]}
RETRY = {"broadcast_redial": "100ms", "policy_retry": "1s"}


def name_of(pdu, raw):
    pdu.from_aper(raw)
    assert pdu.to_aper() == raw
    assert "_unk_" not in str(pdu())
    return pdu()[1]["value"][0]


def read_with_pycrate(capture):
    """The kinds of message at the cells. pycrate has no PUA, but its outer shape is RUA's."""
    protocols, seen = {20: hnbap, 31: sabp, 42: rna}, set()
    for ppid, raw in set(sctp_payloads(capture)):
        if ppid in protocols:
            message = protocols[ppid].decode(raw)
            assert message.value, raw.hex()
            protocols[ppid].validate(message)
            seen.add(message.kind)
            if inner := message.fields.get("RNSAP_Message"):
                seen.add(name_of(RNSAP.RNSAP_PDU_Descriptions.RNSAP_PDU, inner))
        elif ppid == 55 and (inner := rua.decode(raw).fields.get("RANAP_Message")):
            seen.add(name_of(PCAP.PCAP_PDU_Descriptions.PCAP_PDU, inner))
    return seen


def test_every_peer_completes_its_flow(bench, tmp_path):
    site = bench(
        core=SAS | RNC,
        iurh={"proxy": True},
        cell_broadcast={"connect": "198.18.2.2:3452"},
        broadband_policy=SETTINGS | {"pcrf": "198.18.2.2:3868", "when_unavailable": "refuse"},
        timers=RETRY | {"policy_answer": "20s", "leg_setup": "30s", "broadcast_answer": "20s"},
    )
    capture = tmp_path / "peers.pcap"
    options = ("--cells=3", "--handsets=4", "--ring-time=0", f"--capture={capture}")
    lines = site.sim("run", *options, "positioning", "iur", "broadcast", "policy")
    _, positioning, iur, broadcast, policy = lines
    assert (positioning["connectionless"], positioning["connections"]) == (3, 3)
    assert (iur["connections_from_cells"], iur["connections_to_cells"]) == (3, 3)
    assert (broadcast["written"]["cells"], broadcast["killed"]["cells"]) == (3, 3)
    assert policy["bearers"] == {"granted": 4, "released": 1, "deleted": 3}
    site.gateway.expect_idle()

    seen = read_with_pycrate(capture)
    assert {"PositionCalculationResponse", "PositionInitiationRequest", sabp.Kill_Complete} <= seen
    assert {"DownlinkSignallingTransferRequest", "CommonTransportChannelResourcesFailure"} <= seen


def test_the_centre_dials_and_warns_many_cells(bench):
    site = bench(cell_broadcast={"listen": "198.18.2.1:3452"}, timers={"broadcast_answer": "1min"})
    result = site.sim("run", "--cells=200", "--broadcast=198.18.2.1", "broadcast")[-1]
    assert result["written"]["cells"] == 200
    assert site.gateway.show("counters")["sabp_areas_done"] == 2 * 200


def test_a_flow_says_what_the_gateway_lacks(bench):
    site = bench(iurh={"proxy": True})
    for words, complaint in [
        (["positioning"], "SAS not configured"),
        (["iur"], "does not reach RNC 7"),
        (["--broadcast=198.18.2.1", "broadcast"], "Connection refused"),
    ]:
        assert complaint in site.sim("run", *words, status=1)[-1]["error"]
