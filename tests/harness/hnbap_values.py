"""Values of HNBAP's IEs, and the messages that only some tests need."""

import ipaddress

from . import values
from .asn1 import hnbap, ranap


def radio(cause):
    return ("radioNetwork", cause)


def ip_address(text):
    packed = ipaddress.ip_address(text).packed
    return {"ipaddress": ("ipv4info" if len(packed) == 4 else "ipv6info", packed)}


def rnl_identity(cell_id, network=values.HOME_PLMN):
    identifier = {"pLMNidentity": values.plmn(network), "cellIdentity": (cell_id, 28)}
    return ("hNB-Identity-as-Cell-Identifier", identifier)


def tmsi(number, lac=1):
    area = {"pLMNID": values.plmn(), "lAC": lac.to_bytes(2, "big")}
    return ("tMSILAI", {"tMSI": (number, 32), "lAI": area})


def ptmsi(number, lac=1):
    area = {"lAI": tmsi(number, lac)[1]["lAI"], "rAC": b"\x01"}
    return ("pTMSIRAI", {"pTMSI": (number, 32), "rAI": area})


def macro_location(lac, cell_id, geran=False, network=values.HOME_PLMN):
    cell = {"pLMNidentity": values.plmn(network), "lAC": lac.to_bytes(2, "big")}
    if geran:
        choice = "gERANCellID", cell | {"cI": cell_id.to_bytes(2, "big")}
    else:
        choice = "uTRANCellID", cell | {"rAC": b"\0", "uTRANcellID": (cell_id, 28)}
    return {"macroCoverageInfo": {"cellIdentity": choice}}


def position(north, east):
    point = {
        "latitudeSign": "north" if north >= 0 else "south",
        "latitude": int(abs(north) * 2**23 / 90),
        "longitude": int(east * 2**24 / 360),
    }
    altitude = {"directionOfAltitude": "height", "altitude": 30}
    location = {"geographicalCoordinates": point, "altitudeAndDirection": altitude}
    return {"geographicalCoordinates": location}


def transfer_request(*identities):
    items = [{"hnb-RNL-Identity": identity} for identity in identities]
    return hnbap.HNBConfigTransferRequest(NeighbourInfoRequestList=items)


def common_id(digits):
    return ranap.CommonID(PermanentNAS_UE_ID=values.imsi(digits))
