import random
import struct

from hdl import frames as f
from hdl.bench import bench
from hdl.layout import Kind, abi, types

FORWARD, SLOW, MALFORMED = abi.VERDICT_FORWARD, abi.VERDICT_SLOW_PATH, abi.DROP_MALFORMED_GTPU
VISIBLE = f.BEAT - f.HEADERS


def gtpu(body=b"", flags=0x30, kind=255, teid=0):
    return struct.pack("!BBHI", flags, kind, len(body), teid) + body


def extended(chain, payload=b"user data"):
    """A G-PDU whose optional fields end in the first octet of `chain`."""
    return gtpu(bytes(3) + bytes.fromhex(chain) + payload, 0x34)


def voice(rfci=0, pdu_type=0, first=0x80, size=20):
    return (bytes([first]) + bytes(11) + bytes([pdu_type << 4, rfci]) + bytes(size))[:size]


def header_crc(bits):
    bits <<= 6
    while bits.bit_length() > 6:
        bits ^= 0x6F << bits.bit_length() - 7
    return bits


@bench
async def gtpu_check(b):
    cases = [
        (gtpu(), FORWARD),
        (gtpu(bytes(3982)), FORWARD),
        (gtpu(kind=254), FORWARD),
        (gtpu(b"\1\2\3\4", 0x32), FORWARD),
        (gtpu(kind=1), SLOW),
        (gtpu(flags=0x20), MALFORMED),
        (gtpu(flags=0x50), MALFORMED),
        (gtpu(bytes(3), 0x31), MALFORMED),
        (gtpu() + b"\0", MALFORMED),
        (gtpu(bytes(5))[:-1], MALFORMED),
        (extended("00"), FORWARD),
        (extended("c0 01aaaa00"), FORWARD),
        (extended("c0 01aaaa00", b""), FORWARD),
        (extended("c0 01aaaa40 01bbbb00"), FORWARD),
        (extended("82 02aaaaaaaaaaaa00"), FORWARD),
        (extended("c0 01aaaa40 01bbbb20 01cccc00"), SLOW),
        (extended("81 03aaaaaaaaaaaaaaaaaaaa00"), SLOW),
        (extended("c0", b""), MALFORMED),
        (extended("c0 00"), MALFORMED),
        (extended("c0 01aaaa40 00"), MALFORMED),
        (extended("c0 01aaaa40 01bbbb20 ff"), MALFORMED),
        (extended("c0 01aaaa", b""), MALFORMED),
        *((gtpu()[:size], MALFORMED) for size in range(8)),
    ]
    for message, verdict in f.shuffled(3 * cases):
        seen = (message + random.randbytes(VISIBLE))[:VISIBLE]
        await b.clock(message=int.from_bytes(seen), size=len(message))
        assert b["verdict"] == verdict, message.hex()


@bench
async def leg_finder(b):
    first = f.TUNNELS + 3 * f.PORT_PAIRS
    beyond = f.FIRST_PORT + 2 * f.PORT_PAIRS
    cases = [(frame, Kind.OTHER, {"verdict": SLOW}) for frame in f.any_frames()]
    cases += [
        (f.udp(gtpu(bytes(99), teid=0xABCD25)), Kind.GTPU, {"leg": 5, "teid": 0xABCD25}),
        (f.udp(gtpu(flags=0)), Kind.GTPU, {"verdict": MALFORMED}),
        (f.udp(voice(41)), Kind.RTP, {"leg": first, "rfci": 41, "source": f.CELL, "address": 3}),
        (f.udp(voice(), beyond - 1), Kind.RTP, {"leg": first + 1, "is_rtcp": 1, "is_iuup_data": 0}),
        (f.udp(voice(), beyond - 2), Kind.ENTRY, {"verdict": FORWARD, "is_entry": 1}),
        (f.udp(voice(), beyond), Kind.ENTRY, {"verdict": abi.DROP_UNKNOWN_LEG}),
        (f.udp(voice(), f.FIRST_PORT - 2), Kind.ENTRY, {"verdict": abi.DROP_UNKNOWN_LEG}),
        (f.udp(voice()), Kind.BAD_ENTRY, {"verdict": abi.DROP_MALFORMED_MUX}),
        (f.udp(voice(first=0x40)), Kind.RTP, {"rtp_is_sound": 0}),
        (f.udp(voice(first=0x81)), Kind.RTP, {"rtp_is_sound": 1, "rtp_is_plain": 0}),
        (f.udp(voice(size=8), f.FIRST_PORT + 1), Kind.RTP, {"rtp_is_sound": 1}),
    ]
    for size in range(17):
        facts = {"rtp_is_sound": size >= 12, "is_iuup_data": size >= 15, "ip_length": 28 + size}
        cases.append((f.udp(voice(size=size)), Kind.RTP, facts))
        cases.append((f.udp(voice(0, 14, size=size)), Kind.RTP, {"is_iuup_control": size > 12}))
    cases = f.shuffled(cases)
    b.set(plan=f.PLAN)
    source = b.source(i for frame, kind, _ in cases for i in f.beats(frame, kind=kind, address=3))
    sink = b.sink("m_arrival")
    await b.run_both_ways(source)
    for (*_, facts), arrival in zip(2 * cases, sink.items, strict=True):
        assert types.arrival_t.unpack(arrival).items() >= facts.items()


@bench
async def admission(b):
    cell, other = {"is_v4": 1, "address": f.CELL}, {"is_v4": 1, "address": 1}
    packet = {"verdict": FORWARD, "source": f.CELL, "rtp_is_sound": 1, "rtp_is_plain": 1}
    packet |= {"is_iuup_data": 1, "teid": 9}
    call = {"is_rtp": 1, "sender0": cell, "to1": {"is_set": 1}}
    tunnel = {"is_rtp": 0, "is_gtpu": 1, "teid": 9}
    second = {"sender0": other, "sender1": cell}
    # How the arrival and the record differ from those above; the verdict; the paths mapped.
    cases = [
        ({}, {}, FORWARD, 0),
        ({"verdict": MALFORMED}, {}, MALFORMED, None),
        ({}, tunnel, SLOW, None),
        ({"is_entry": 1}, {"is_rtp": 0}, abi.DROP_UNKNOWN_LEG, None),
        ({"is_gtpu": 1, "rtp_is_sound": 0}, tunnel, FORWARD, 0),
        ({"is_gtpu": 1, "teid": 9 | 1 << 31}, tunnel, SLOW, None),
        ({"is_gtpu": 1, "address": 1}, tunnel, SLOW, None),
        ({}, {"sender0": other}, abi.DROP_WRONG_SENDER, None),
        ({}, {"sender0": cell | {"is_v4": 0}}, abi.DROP_WRONG_SENDER, None),
        ({}, {"sender0": other, "admits_anyone": 1}, FORWARD, 0),
        ({"is_entry": 1}, {}, abi.DROP_MUX_NOT_ALLOWED, None),
        ({"is_entry": 1}, {"flags": abi.LEG_ACCEPT_MUX}, FORWARD, 0),
        ({"rtp_is_sound": 0}, {}, abi.DROP_MALFORMED_RTP, None),
        ({}, {"to1": {}}, SLOW, None),
        ({}, {"flags": abi.LEG_LEARN_SOURCE}, SLOW, None),
        ({"is_rtcp": 1}, {"flags": abi.LEG_LEARN_SOURCE}, FORWARD, 0),
        ({"is_iuup_control": 1}, {}, FORWARD, 0),
        ({"is_iuup_control": 1}, {"flags": abi.LEG_REPORT_FLAGS}, SLOW, None),
        ({"rtp_is_plain": 0}, {"flags": abi.LEG_MAP_TO_FIRST}, SLOW, None),
        ({}, {"flags": abi.LEG_MAP_TO_SECOND}, FORWARD, 2),
        ({}, {"flags": abi.LEG_MAP_FROM_FIRST}, FORWARD, 3),
        ({}, second | {"flags": abi.LEG_MAP_FROM_FIRST}, FORWARD, 0),
        ({}, second | {"flags": abi.LEG_MAP_FROM_SECOND}, FORWARD, 3),
        ({"is_iuup_data": 0}, {"flags": abi.LEG_MAP_FLAGS}, FORWARD, 0),
    ]
    earlier = None
    for case in [*f.shuffled(3 * cases), cases[0]]:
        arrival, record = types.arrival_t(**packet | case[0]), types.record_t(**call | case[1])
        await b.clock(arrival=arrival, record=record)
        if earlier:
            assert b["verdict"] == earlier[2] and earlier[3] in (None, b["maps"]), earlier
        earlier = case


@bench
async def path_planner(b):
    assert header_crc(int.from_bytes(b"123456789")) == 0x2C
    b.set(plan=f.PLAN)
    for _ in range(200):
        arrival, path, hop = (
            t.random(random) for t in (types.arrival_t, types.path_t, types.hop_t)
        )
        arrival["is_rtcp"] &= not arrival["is_gtpu"]
        arrival["ip_length"] = (hop["mtu"] + random.randint(-1, 1)) % 65536
        maps, rfci = random.getrandbits(1), random.choice([0xFF, random.randrange(64)])
        await b.clock(
            arrival=types.arrival_t(**arrival),
            path=types.path_t(**path),
            hop=types.hop_t(**hop),
            dscp=46,
            maps=maps,
            mapped_rfci=rfci,
        )
        change, own = maps * (arrival["rfci"] ^ rfci % 64), path["teid_or_local_port"]
        own_port, flip = (own + arrival["is_rtcp"]) % 65536, change << 16 | header_crc(change) << 10
        assert b["wanted"] == (path["is_set"] and not (maps and rfci == 0xFF))
        assert b["blocked"] == (arrival["ip_length"] > hop["mtu"])
        assert types.departure_t.unpack(b["departure"]) == {
            "macs": hop["macs"],
            "vlan": hop["vlan"],
            "link_port": hop["port"],
            "dscp": 46,
            "source": f.ADDRESSES[path["local_address"]],
            "destination": path["address"],
            "source_port": abi.GTPU_PORT if arrival["is_gtpu"] else own_port,
            "port": (path["port"] + arrival["is_rtcp"]) % 65536,
            "flip": arrival["teid"] ^ own if arrival["is_gtpu"] else flip,
        }


@bench
async def lookup(b):
    """A call in handover: RFCI 9 is 3 on the second path, and 10 has no match there."""
    paths = {f"to{i}": {"is_set": 1, "next_hop": 5 + i} for i in (0, 1)}
    record = {"is_rtp": 1, "flags": abi.LEG_MAP_TO_SECOND, "map_slot": 2, **paths}
    record["sender0"] = {"is_v4": 1, "address": f.CELL}
    updates = [
        {"write_leg": 1, "index": f.TUNNELS, "record": record},
        {"write_leg": 1, "index": f.TUNNELS + 1, "record": record | {"to0": {}}},
        {"write_hop": 1, "index": 5, "hop": {"mtu": 1500, "macs": 5}},
        {"write_hop": 1, "index": 6, "hop": {"mtu": 100, "macs": 6}},
        {"write_map": 1, "index": 2 * 8 + 1, "map_word": 0xFF0300},
        {},
    ]
    cases = [(frame, Kind.OTHER, SLOW, None) for frame in f.any_frames()]
    cases += 10 * [
        (f.udp(voice(9)), Kind.RTP, FORWARD, 3),
        (f.udp(voice(10, size=200)), Kind.RTP, FORWARD, 1),
        (f.udp(voice(9, size=73)), Kind.RTP, SLOW, None),
        (f.udp(voice(9), source=1), Kind.RTP, abi.DROP_WRONG_SENDER, None),
        (f.udp(voice(10), f.FIRST_PORT + 2), Kind.RTP, abi.DROP_UNMAPPED_RFCI, None),
    ]
    cases = f.shuffled(cases)
    source, sink = b.source(), b.sink("m_decision")
    for update in updates:
        await b.clock(plan=f.PLAN, update=types.update_t(**update))
    source.items += (item for frame, kind, *_ in cases for item in f.beats(frame, kind=kind))
    await b.run_both_ways(source)
    for (frame, _, verdict, wanted), packed in zip(2 * cases, sink.items, strict=True):
        decision = types.decision_t.unpack(packed)
        assert decision["outcome"]["verdict"] == verdict
        if verdict == FORWARD:
            assert decision["outcome"]["payload_size"] == len(frame) - f.HEADERS
            assert decision["wanted"] == wanted
            assert (decision["out0"]["macs"], decision["out0"]["flip"]) == (5, 0)
        if wanted == 3:
            assert (decision["out1"]["macs"], decision["out1"]["flip"] >> 16) == (6, 9 ^ 3)


@bench
async def leg_counters(b):
    """Few legs, so that updates to one follow each other at every distance."""
    legs, figures, expected = [0, 1, 63], {}, []
    counts = b.source(valid="count", ready=None)
    clears = b.source(({"clear_leg": leg} for leg in legs), "clear_valid", "clear_ready")
    fetches = b.source(valid="fetch_valid", ready="fetch_ready")
    sink = b.sink("packets", "octets", valid="fetched", ready=None)

    def follow():
        if b["count"]:
            packets, octets = figures[b["count_leg"]]
            figures[b["count_leg"]] = (packets + 1, octets + b["count_size"])
        if b["clear_valid"] and b["clear_ready"]:
            figures[b["clear_leg"]] = (0, 0)
        if b["fetch_valid"] and b["fetch_ready"]:
            expected.append(figures[b["fetch_leg"]])

    b.watch(follow)
    await b.run()
    clears.allowed = lambda: random.random() < 0.01
    clears.items += ({"clear_leg": leg} for leg in random.choices(legs, k=4))
    fetches.allowed = lambda: random.random() < 0.3
    fetches.items += ({"fetch_leg": leg} for leg in random.choices(legs, k=120))
    counts.items += (
        {"count_leg": leg, "count_size": random.getrandbits(12)}
        for leg in random.choices(legs, k=500)
    )
    await b.run()
    assert sink.items == expected and max(expected)[0] > 20
