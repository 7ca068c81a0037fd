"""Identities, NAS messages and the RANAP messages that most flows need."""

from pycrate_mobile.TS24008_IE import ID, PLMN, encode_bcd

from .asn1 import ranap

CS, PS = "cs-domain", "ps-domain"
HOME_PLMN = "001-01"
RNC_ID = 23
NORMAL_RELEASE = ("nAS", 83)
OM_INTERVENTION = ("misc", 113)
NO_KEY = 0x70
CLASSMARK_2 = bytes.fromhex("035758a6")


def plmn(text=HOME_PLMN):
    return PLMN(val=text.replace("-", "")).to_bytes()


def imsi(digits):
    """As the choice that RANAP and HNBAP both use for it."""
    return ("iMSI", encode_bcd(digits))


def lai(lac, network=HOME_PLMN):
    return {"pLMNidentity": plmn(network), "lAC": lac.to_bytes(2, "big")}


def location_area(lac, network=HOME_PLMN):
    return ("lAI", lai(lac, network))


def routing_area(lac, rac, network=HOME_PLMN):
    return ("rAI", {"lAI": lai(lac, network), "rAC": bytes([rac])})


def global_rnc_id(rnc_id=RNC_ID, network=HOME_PLMN):
    return {"pLMNidentity": plmn(network), "rNC-ID": rnc_id}


def tmsi_with_nri(nri, bits=10):
    """TS 23.236 4.3: the NRI starts at bit 23."""
    return 0xC0000000 | nri << (24 - bits) | 0x123


def node_selector(basis, parameter):
    routing = {"routingbasis": (basis, {"routingparameter": (parameter, 10)}), "dummy": False}
    return {"version": ("release99", {"cn-Type": ("gsm-Map-IDNNS", routing)})}


def _mobile_identity(identity):
    """TS 24.008 10.5.1.4, with its length: a number is a TMSI, and text an IMSI."""
    value = ID(val={"type": 4 if isinstance(identity, int) else 1, "ident": identity}).to_bytes()
    return bytes([len(value)]) + value


def _old_area(network):
    return plmn(network) + b"\x00\x01"


def location_updating_request(identity, network=HOME_PLMN):
    return bytes([5, 0x08, NO_KEY]) + _old_area(network) + b"\x57" + _mobile_identity(identity)


def cm_service_request(identity, emergency=False):
    service = 2 if emergency else 1
    return bytes([5, 0x24, NO_KEY | service]) + CLASSMARK_2 + _mobile_identity(identity)


def paging_response(identity):
    return bytes([6, 0x27, NO_KEY >> 4]) + CLASSMARK_2 + _mobile_identity(identity)


RADIO_CAPABILITY = bytes.fromhex("051253432b00")


def attach_request(identity, network=HOME_PLMN):
    start = bytes([8, 0x01, 2, 0xE5, 0xE0, NO_KEY | 1, 0x0A, 0])
    return start + _mobile_identity(identity) + _old_area(network) + b"\x01" + RADIO_CAPABILITY


def routing_area_update_request(ptmsi, network=HOME_PLMN):
    start = bytes([8, 0x08, NO_KEY]) + _old_area(network) + b"\x01" + RADIO_CAPABILITY
    signature, drx = b"\x19\x01\x02\x03", b"\x27\x0a\x00"
    return start + signature + drx + b"\x18" + _mobile_identity(ptmsi)


def service_request(ptmsi, paging=False):
    return bytes([8, 0x0C, (0x20 if paging else 0) | NO_KEY >> 4]) + _mobile_identity(ptmsi)


def direct_transfer(nas=b"\x05\x21", **ies):
    return ranap.DirectTransfer(NAS_PDU=nas, **ies)


def paging(digits, domain=CS, area=None, **ies):
    return ranap.Paging(
        CN_DomainIndicator=domain, PermanentNAS_UE_ID=imsi(digits), PagingAreaID=area, **ies
    )


def reset(domain, **ies):
    return ranap.Reset(Cause=OM_INTERVENTION, CN_DomainIndicator=domain, **ies)


def item_list(id, criticality, type_name, items):
    """A ProtocolIE-ContainerList: each item is alone in its container."""
    return [[{"id": id, "criticality": criticality, "value": (type_name, item)}] for item in items]


def items_of(container_list):
    return [container[0]["value"][1] for container in container_list or []]


def reset_resource(domain, ids, **ies):
    """An id may be a pair, for a range."""

    def item(first, last=None):
        if last is None:
            return {"iuSigConId": (first, 24)}
        end = ("IuSignallingConnectionIdentifier", (last, 24))
        extension = {"id": 282, "criticality": "reject", "extensionValue": end}
        return {"iuSigConId": (first, 24), "iE-Extensions": [extension]}

    items = [item(*id) if isinstance(id, tuple) else item(id) for id in ids]
    return ranap.ResetResource(
        CN_DomainIndicator=domain,
        Cause=OM_INTERVENTION,
        IuSigConIdList=item_list(78, "reject", "ResetResourceItem", items),
        **ies,
    )


def connection_ids(message):
    """Those that a RESET RESOURCE or its acknowledgement lists."""
    return [item["iuSigConId"][0] for item in items_of(message.IuSigConIdList)]
