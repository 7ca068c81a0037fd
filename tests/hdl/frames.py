"""Frames, and their forms on the RTL's streams."""

import random
import struct
from ipaddress import IPv4Address

from hdl.layout import Kind, abi, types

BEAT = 64
HEADERS = 42
LONGEST = abi.FPGA_FRAME_MAX
# Runts, every size near the end of the first two beats, and the longest that gets past rx_port.
SIZES = [1, 2, 13, 14, 17, 18, 19, 41, 42, *range(58, 71), *range(123, 135), 700, LONGEST]
PAYLOAD_SIZES = [size - HEADERS for size in SIZES if size >= HEADERS]

CELL = int(IPv4Address("198.18.1.2"))
ADDRESSES = [int(IPv4Address("198.18.1.1")) + 256 * i for i in range(16)]
FIRST_PORT, PORT_PAIRS, MUX_PORT, TUNNELS = 20000, 2, 9444, 32
# Address 0 is served on both ports, 15 only on port 1, and 1 on neither.
PLAN = types.plan_t(
    addresses=sum(address << 32 * i for i, address in enumerate(ADDRESSES)),
    first_legs=sum(TUNNELS + PORT_PAIRS * i << abi.LEG_BITS * i for i in range(16)),
    address_ports=0xFFFD_7FFD,
    tunnel_mask=TUNNELS - 1,
    first_port=FIRST_PORT,
    port_pairs=PORT_PAIRS,
    mux_port=MUX_PORT,
)


def shuffled(items):
    items = list(items)
    return random.sample(items, len(items))


def any_frames(sizes=SIZES):
    return [random.randbytes(size) for size in shuffled(sizes)]


def ones_sum(data):
    total = int.from_bytes(data + bytes(len(data) % 2))
    return total and (total - 1) % 0xFFFF + 1


def patched(frame, offset, data):
    return frame[:offset] + data + frame[offset + len(data) :]


def flipped(frame, offset, bits=1):
    return patched(frame, offset, bytes([frame[offset] ^ bits]))


def sealed(frame):
    """With right IP and UDP checksums."""
    frame = patched(patched(frame, 24, bytes(2)), 40, bytes(2))
    udp_sum = ones_sum(b"\0\x11" + frame[38:40] + frame[26:])
    frame = patched(frame, 24, (0xFFFF - ones_sum(frame[14:34])).to_bytes(2))
    return patched(frame, 40, (0xFFFF - udp_sum or 0xFFFF).to_bytes(2))


def udp(payload, port=FIRST_PORT, to=ADDRESSES[0], source=CELL, source_port=7, **ip):
    size = len(payload)
    fields = {"tos": 0, "id": 0, "fragment": 0, "ttl": 9, "macs": bytes(range(12))} | ip
    ip_fields = (fields["tos"], 28 + size, fields["id"], fields["fragment"], fields["ttl"], 17, 0)
    ip_header = struct.pack("!BBHHHBBHII", 0x45, *ip_fields, source, to)
    udp_header = struct.pack("!HHHH", source_port, port, 8 + size, 0)
    return sealed(fields["macs"] + b"\x08\x00" + ip_header + udp_header + payload)


def tagged(frame, tag):
    return frame[:12] + b"\x81\x00" + tag.to_bytes(2) + frame[12:]


def mux_entry(rtp, port=FIRST_PORT, source_port=40000):
    return struct.pack("!HBH", port // 2, len(rtp), source_port // 2) + rtp


def chunks(frame):
    return [frame[at : at + BEAT] for at in range(0, len(frame), BEAT)] or [b""]


def beats(frame, junk=True, damaged=False, port="s_beat", beside=None, **fields):
    """Items for a source. Junk or zeros follow the last octet; `beside` are further ports."""
    parts = chunks(frame)
    for number, part in enumerate(parts, 1):
        filler = (random.randbytes if junk else bytes)(BEAT - len(part))
        last = number == len(parts)
        data = int.from_bytes(part + filler)
        beat = types.beat_t(
            data=data, size=len(part), last=last, damaged=damaged and last, **fields
        )
        yield {port: beat, **(beside or {})}


def stream(frames, **options):
    return [item for frame in frames for item in beats(frame, **options)]


def gather(packed_beats, *fields, zero_filled=False):
    """The frames in a sink's beats; with `fields`, each in a tuple with those of its last beat."""
    frames, frame = [], b""
    for beat in map(types.beat_t.unpack, packed_beats):
        data = beat["data"].to_bytes(BEAT)
        assert beat["last"] or beat["size"] == BEAT
        assert not zero_filled or not any(data[beat["size"] :])
        if not frame:
            first = beat
        assert (beat["kind"], beat["link"]) == (first["kind"], first["link"])
        frame += data[: beat["size"]]
        if beat["last"]:
            frames.append((frame, *(beat[field] for field in fields)) if fields else frame)
            frame = b""
    assert not frame
    return frames


def link(port=0, tag=None):
    return {"port": port, "has_tag": int(tag is not None), "tag": tag or 0}


def axis_beats(frame, port=0, bad=False):
    parts = chunks(frame)
    for number, part in enumerate(parts, 1):
        yield {
            "s_tdata": int.from_bytes(part + random.randbytes(BEAT - len(part)), "little"),
            "s_tkeep": (1 << len(part)) - 1,
            "s_tlast": number == len(parts),
            "s_tid": port,
            "s_tuser": bad and number == len(parts),
        }


def axis_sink(bench):
    ports = ("m_tdata", "m_tkeep", "m_tlast", "m_tdest")
    return bench.sink(*ports, valid="m_tvalid", ready="m_tready")


def gather_axis(items):
    """Each frame with its port."""
    frames, frame = [], b""
    for data, keep, last, port in items:
        assert keep & keep + 1 == 0 and (last or keep.bit_length() == BEAT)
        frame += data.to_bytes(BEAT, "little")[: keep.bit_length()]
        if last:
            frames.append((frame, port))
            frame = b""
    return frames


def slot_beats(frame, port=0, size=None):
    """The beats of struct fpga_frame."""
    header = types.fpga_frame_header_t(size=len(frame) if size is None else size, port=port)
    return [header, *(int.from_bytes(part, "little") for part in chunks(frame) if part)]


def multiplexed_cases():
    """Each is a datagram's payload, its good entries, and whether a bad one follows those."""
    lengths = [*range(12, 25), *range(84, 89), 150, 151, 255]
    runs = [[length] for length in lengths] + [[47] * 28, [12] * 70]
    runs += [random.choices(lengths, k=5) for _ in range(8)]
    faults = [b"\x80" + mux_entry(bytes(20))[1:], mux_entry(bytes(11)), mux_entry(bytes(99))[:-1]]
    faults += [mux_entry(bytes(12))[:size] for size in (1, 4, 5, 16)]
    faults += [mux_entry(b"") + bytes(200)]
    tails = [(run, b"") for run in runs]
    tails += [(run, fault) for run in ([], [47, 13]) for fault in faults]
    for run, fault in shuffled(tails):
        entries = [(random.randbytes(length), 2 * random.getrandbits(15)) for length in run]
        yield b"".join(mux_entry(*entry) for entry in entries) + fault, entries, bool(fault)


def split_items(entries, bad):
    """What should come of those: (frame less its checksums, kind, more_entries)."""
    items = [(unsealed(udp(rtp, port, source_port=40000)), Kind.ENTRY) for rtp, port in entries]
    items += [(None, Kind.BAD_ENTRY)] * bad
    return [(*item, int(number < len(items))) for number, item in enumerate(items, 1)]


def unsealed(frame):
    return patched(patched(frame, 24, bytes(2)), 40, bytes(2))


def gather_items(packed_beats):
    """Like split_items(). What a bad entry holds doesn't matter."""
    blanked = {Kind.ENTRY: unsealed, Kind.BAD_ENTRY: lambda frame: None}
    found = gather(packed_beats, "kind", "more_entries", zero_filled=True)
    return [(blanked.get(kind, bytes)(frame), kind, more) for frame, kind, more in found]
