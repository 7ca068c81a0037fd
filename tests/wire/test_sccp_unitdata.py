"""Class 0, addresses, and the management of subsystems."""

import pytest

from harness import values
from harness.asn1 import ranap, unknown_ie
from harness.site import msc, sgsn
from harness.ss7 import RETURN_ON_ERROR, SSN_MANAGEMENT, SSN_RANAP, Address, sccp, scmg
from harness.values import CS, PS

IMSI = "001010000000042"
UNEQUIPPED_USER, MTP_FAILURE, UNQUALIFIED = 4, 5, 7
SOON = {"sccp_subsystem_test": "100ms"}


def unitdata(node, data, kind=sccp.UDT, **fields):
    parties = {"CalledPartyAddr": node.gateway_address(), "CallingPartyAddr": node.address()}
    return kind(**parties | fields, Data=data)


def test_unitdata_names_both_ends_and_asks_to_be_returned(site):
    carrier = site.msc.first_reset.carrier
    assert (carrier.kind, carrier.ProtocolClass) == (sccp.UDT, RETURN_ON_ERROR)
    assert carrier.CalledPartyAddr == site.msc.address()
    assert carrier.CallingPartyAddr == site.msc.gateway_address()


def test_paging_is_taken_from_an_xudt_whole_or_in_segments(site):
    cell = site.cell()
    short = values.paging(IMSI)
    site.msc.send_sccp(unitdata(site.msc, short, sccp.XUDT, HopCounter=15))
    cell.expect(short)
    long = values.paging(IMSI[:-1] + "3", extra=[unknown_ie(999, bytes(range(256)) * 4, "ignore")])
    site.msc.send(long)
    cell.expect(long)


def test_a_long_answer_goes_in_xudt_segments(site):
    site.msc.send(values.reset_resource(CS, list(range(100))))
    answer = site.msc.expect(ranap.ResetResourceAcknowledge)
    assert len(values.connection_ids(answer)) == 100
    first, *others = [message for message in site.msc.history if message.kind is sccp.XUDT]
    assert first.Segmentation >> 24 == 0x80 | len(others)
    assert {segment.Segmentation & 0xFFFFFF for segment in others} == {
        first.Segmentation & 0xFFFFFF
    }


def test_nodes_behind_one_translator_are_addressed_by_global_title(start):
    nodes = {"msc": [msc(global_title="4917200001")], "sgsn": [sgsn(global_title="49172000022")]}
    site = start(core={"global_title": "491720005", **nodes})
    for node in (site.msc, site.sgsn):
        connection = site.connect(domain=node.domain)
        for message in (node.first_reset.carrier, connection.iu.request):
            assert message.CalledPartyAddr == Address(None, SSN_RANAP, node.global_title)
            assert message.CallingPartyAddr == Address(None, SSN_RANAP, "491720005")
        connection.check()


@pytest.mark.parametrize(
    ("kind", "returned"), [(sccp.UDT, sccp.UDTS), (sccp.XUDT, sccp.XUDTS)], ids=["udt", "xudt"]
)
def test_what_cannot_be_delivered_is_returned_if_the_sender_asks(site, kind, returned):
    nobody, stranger = site.msc.gateway_address(ssn=254), Address(1234)
    site.msc.send_sccp(unitdata(site.msc, b"quiet", kind, CalledPartyAddr=nobody))
    asking = {"kind": kind, "ProtocolClass": RETURN_ON_ERROR}
    site.msc.send_sccp(unitdata(site.msc, b"one", CalledPartyAddr=nobody, **asking))
    site.msc.expect(returned, RetCause=UNEQUIPPED_USER, CallingPartyAddr=nobody, Data=b"one")
    site.msc.send_sccp(unitdata(site.msc, b"two", CallingPartyAddr=stranger, **asking))
    site.msc.expect(returned, RetCause=UNQUALIFIED, CalledPartyAddr=stranger, Data=b"two")
    site.gateway.expect_shown("counters", sccp_undeliverable=3)
    site.gateway.expect_log("can't deliver to subsystem 254")


def test_a_connection_request_for_another_subsystem_is_refused(site):
    nobody = site.msc.gateway_address(ssn=254)
    site.msc.send_sccp(sccp.CR(SrcLocalRef=5, ProtocolClass=2, CalledPartyAddr=nobody))
    site.msc.expect(sccp.CREF, DstLocalRef=5, RefCause=0x13)


def test_node_unreachable_by_returned_unitdata_is_down_and_reset_until_it_answers(start):
    site = start(timers=SOON)
    ue = site.cell().register_ue()
    call, session = site.call(ue, CS), site.call(ue, PS)
    site.msc.manual.add(ranap.Reset)
    site.msc.send_sccp(unitdata(site.msc, b"lost", sccp.UDTS, RetCause=MTP_FAILURE))
    call.iuh.expect_disconnect()
    session.check()
    reset = site.msc.expect(ranap.Reset)
    site.msc.manual.clear()
    site.msc.send_sccp(unitdata(site.msc, reset, sccp.UDTS, RetCause=MTP_FAILURE))
    site.msc.expect_reset()
    site.connect(ue, CS).check()


def test_a_prohibited_subsystem_is_tested_and_reset_when_it_is_back(start):
    site = start(timers=SOON)
    connection = site.connect()
    subsystem = {"AffectedSSN": SSN_RANAP, "AffectedPC": site.msc.point_code}
    site.msc.manual.add(scmg.SST)
    site.msc.send(scmg.SSP(**subsystem), SSN_MANAGEMENT)
    connection.iuh.expect_disconnect()
    site.msc.expect(scmg.SST, **subsystem)
    assert not site.msc.resets
    site.msc.manual.clear()
    site.msc.expect_reset()


def test_a_status_test_is_answered(site):
    subsystem = {"AffectedSSN": SSN_RANAP, "AffectedPC": site.core.gateway_point_code}
    site.sgsn.send(scmg.SST(**subsystem), SSN_MANAGEMENT)
    site.sgsn.expect(scmg.SSA, **subsystem)
