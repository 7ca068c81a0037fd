"""An xclbin with no bitstream, around the real kernel description. The layout is xclbin.h's."""

import struct
from pathlib import Path
from xml.etree import ElementTree

KERNEL_XML = Path(__file__).resolve().parents[2] / "fpga/vitis/kernel.xml"
EMBEDDED_METADATA, MEM_TOPOLOGY, CONNECTIVITY, IP_LAYOUT = 2, 6, 7, 8
MEMORY_DDR4, IP_KERNEL = 1, 1
PROTOCOLS = {"ap_ctrl_hs": 0, "ap_ctrl_chain": 1, "ap_ctrl_none": 2}
HEADERS_AT, SECTION_HEADER_SIZE = 456, 40


def metadata(name):
    project = ElementTree.Element("project")
    core = project
    for tag in ("platform", "device", "core"):
        core = ElementTree.SubElement(core, tag)
    kernel = ElementTree.parse(KERNEL_XML).find("kernel")
    kernel.set("name", name or kernel.get("name"))
    linked = ElementTree.SubElement(core, "kernel", kernel.attrib)
    linked.extend([*kernel.find("ports"), *kernel.find("args")])
    ElementTree.SubElement(linked, "instance", name="hnbgw")
    return (
        kernel.get("name"),
        PROTOCOLS[kernel.get("hwControlProtocol")],
        ElementTree.tostring(project),
    )


def xclbin(kernel_name=None):
    name, protocol, xml = metadata(kernel_name)
    unit = f"{name}:hnbgw".encode()
    sections = {
        MEM_TOPOLOGY: struct.pack("<i4xBB6xQQ16s", 1, MEMORY_DDR4, 1, 1 << 18, 0, b"bank0"),
        IP_LAYOUT: struct.pack("<i4xIIQ64s", 1, IP_KERNEL, protocol << 8, 0x1800000, unit),
        CONNECTIVITY: struct.pack("<4i", 1, 0, 0, 0),
        EMBEDDED_METADATA: xml,
    }
    at = HEADERS_AT + SECTION_HEADER_SIZE * len(sections)
    headers = b""
    for kind, data in sections.items():
        headers += struct.pack("<I20xQQ", kind, at, len(data))
        at += len(data)
    start = struct.pack("<8si292x", b"xclbin2", -1)
    header = struct.pack("<Q16xHBB20x64s16s16xI4x", at, 0, 2, 13, b"none", b"u" * 16, len(sections))
    return start + header + headers + b"".join(sections.values())
