"""The messages of a relocation (TS 25.413 8.6 to 8.12, TS 25.469 8.9), and its two ends."""

from . import media, rab, values
from .asn1 import hnbap, ranap
from .cell import RuaConnection, Ue
from .values import CS, item_list

DESIRABLE = ("radioNetwork", 43)
RELOCATED = ("radioNetwork", 11)
CANCELLED = ("radioNetwork", 10)
NO_RADIO_RESOURCES = ("radioNetwork", 53)
TARGET_CONTAINER = {"rRC-Container": b"\x01reconfiguration"}
SECURITY = {
    "IntegrityProtectionInformation": {"permittedAlgorithms": [1, 0], "key": (0x1234 << 100, 128)},
    "EncryptionInformation": {"permittedAlgorithms": [2, 1], "key": (0xABCD << 90, 128)},
}


def source_container(cell_id, instances=1, rrc=b"handover"):
    return {
        "rRC-Container": rrc,
        "numberOfIuInstances": instances,
        "relocationType": "ue-involved",
        "chosenIntegrityProtectionAlgorithm": 1,
        "integrityProtectionKey": (7, 128),
        "chosenEncryptionAlgorithForCS": 2,
        "targetCellId": cell_id,
    }


def _bare(message, **containers):
    """These are declared OCTET STRING, but are sent without that wrapping."""

    def change(body):
        for name, (kind, value) in containers.items():
            slot, carrier = message.kind.slots[name], kind.slots[name].type
            (ie,) = (ie for ie in body["protocolIEs"] if ie["id"] == slot.id)
            ie["value"] = ("_unk_004", carrier.to_aper(value))

    return ranap.pdu.to_aper(_changed(message, change))


def _changed(message, change):
    kind, pdu = message.value
    name, body = pdu["value"]
    body = body | {"protocolIEs": [dict(ie) for ie in body["protocolIEs"]]}
    change(body)
    return kind, pdu | {"value": (name, body)}


def required(cell, instances=1, rnc_id=values.RNC_ID, **ies):
    """As bytes, since pycrate can't read the bare container back."""
    message = ranap.RelocationRequired(
        RelocationType="ue-involved",
        Cause=DESIRABLE,
        SourceID=("sourceRNC-ID", values.global_rnc_id()),
        TargetID=("targetRNC-ID", {"lAI": values.lai(cell.lac), "rAC": b"\1", "rNC-ID": rnc_id}),
        Source_ToTarget_TransparentContainer=b"",
        **ies,
    )
    container = ranap.RelocationRequest, source_container(cell.cell_id, instances)
    return _bare(message, Source_ToTarget_TransparentContainer=container)


def command(forwarding=None):
    """`forwarding` has a Transport for each RAB id."""
    items = [rab.done_item(*pair) for pair in (forwarding or {}).items()]
    message = ranap.RelocationCommand(
        Target_ToSource_TransparentContainer=b"",
        RAB_DataForwardingList=item_list(26, "ignore", "RAB-DataForwardingItem", items) or None,
    )
    if forwarding:
        return message
    container = ranap.RelocationRequestAcknowledge, TARGET_CONTAINER
    return _bare(message, Target_ToSource_TransparentContainer=container)


def setup_item(rab_id, transport, priority=None):
    item = {"rAB-ID": (rab_id, 8)} | transport.ies()
    item |= rab.SPEECH if transport.teid is None else rab.PACKET_DATA
    if priority:
        retention = {
            "priorityLevel": priority,
            "pre-emptionCapability": "may-trigger-pre-emption",
            "pre-emptionVulnerability": "not-pre-emptable",
            "queuingAllowed": "queueing-allowed",
        }
        item["rAB-Parameters"] = item["rAB-Parameters"] | {
            "allocationOrRetentionPriority": retention
        }
    return item


def request(cell_id, domain, imsi, items=(), instances=1, **ies):
    defaults = {
        "PermanentNAS_UE_ID": values.imsi(imsi),
        "Cause": DESIRABLE,
        "CN_DomainIndicator": domain,
        "Source_ToTarget_TransparentContainer": source_container(cell_id, instances),
        "RAB_SetupList_RelocReq": item_list(47, "reject", "RAB-SetupItem-RelocReq", items) or None,
        "IuSigConId": 0x800001 + (domain != CS),
    }
    return ranap.RelocationRequest(**defaults | ies)


def acknowledge(items=(), failed=()):
    lost = [{"rAB-ID": (rab_id, 8), "cause": NO_RADIO_RESOURCES} for rab_id in failed]
    return ranap.RelocationRequestAcknowledge(
        Target_ToSource_TransparentContainer=TARGET_CONTAINER,
        RAB_SetupList_RelocReqAck=item_list(48, "reject", "RAB-SetupItem-RelocReqAck", items)
        or None,
        RAB_FailedList=item_list(34, "ignore", "RAB-FailedItem", lost) or None,
    )


def _transport_info(transport):
    ies = transport.ies()
    kind, number = ies["iuTransportAssociation"]
    association = ("gtp-TEI" if kind == "gTP-TEI" else kind, number)
    return {
        "transportLayerAddress": ies["transportLayerAddress"],
        "transportAssociation": association,
    }


def tnl_update(context_id, moves):
    """Each move is (domain, RAB id, old Transport, new Transport)."""
    rabs = [
        {
            "rAB-ID": (rab_id, 8),
            "old-transport-Info": _transport_info(old),
            "new-transport-Info": _transport_info(new),
            "cn-domain-indicator": domain,
        }
        for domain, rab_id, old, new in moves
    ]
    return hnbap.TNLUpdateRequest(
        Context_ID=context_id, RABList=rabs, Update_cause="relocation-preparation"
    )


def end_at(site, cell, domain, remote=None):
    """A new end of a bearer at that cell."""
    end = site.media_end(domain, site.network.access, cell.address)
    end.remote = remote
    return end


def continue_at(connection, cell, context_id, ends):
    """From now on the Connection's cell side is that one. `ends` are by RAB id."""
    connection.cell.connections.pop((connection.ue.context_id, connection.domain), None)
    connection.ue, connection.cell = Ue(cell, context_id, connection.ue.imsi), cell
    key = context_id, connection.domain
    connection.iuh = cell.connections.get(key) or RuaConnection(cell, *key)
    for rab_id, end in ends.items():
        connection.bearers[rab_id].cell = end


def initialise(bearer, formats=media.AMR_FORMATS, version=1):
    """Iu UP, from the cell to the core and back."""
    offer = media.iuup_initialisation(formats, versions=1 << (version - 1))
    bearer.uplink(bearer.cell.packet(offer))
    bearer.downlink(bearer.core.packet(media.iuup_acknowledgement(version=version)))


def enhanced_request(old_id, source_rnc, end):
    ies = end.transport.ies()
    item = {"rAB-ID": (1, 8)} | {f"{name}Req1": value for name, value in ies.items()}
    return ranap.EnhancedRelocationCompleteRequest(
        OldIuSigConId=old_id,
        IuSigConId=0,
        Relocation_SourceRNC_ID=source_rnc and values.global_rnc_id(source_rnc),
        Relocation_TargetRNC_ID=values.global_rnc_id(),
        RAB_SetupList_EnhancedRelocCompleteReq=item_list(
            189, "reject", "RAB-SetupItem-EnhancedRelocCompleteReq", [item]
        ),
    )


def enhanced_response(item):
    items = item_list(191, "reject", "RAB-SetupItem-EnhancedRelocCompleteRes", [item])
    return ranap.EnhancedRelocationCompleteResponse(RAB_SetupList_EnhancedRelocCompleteRes=items)


def only_transport(container_list, suffix):
    (item,) = values.items_of(container_list)
    return rab.Transport.read({name.removesuffix(suffix): value for name, value in item.items()})
