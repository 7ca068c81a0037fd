import random

from hdl import frames as f
from hdl.bench import bench
from hdl.layout import Kind, abi, types


@bench
async def rx_port(b):
    sizes = [*f.SIZES, f.LONGEST + 1, f.LONGEST + 64, 9000]
    cases = [(frame, random.getrandbits(1), random.random() < 0.2) for frame in f.any_frames(sizes)]
    cases += [(bytes(f.LONGEST), 0, False), (bytes(14), 0, False), (bytes(13), 0, False)]
    source = b.source((i for case in cases for i in f.axis_beats(*case)), "s_tvalid", "s_tready")
    sink = b.sink("m_beat")
    assert await b.run_both_ways(source)
    assert f.gather(sink.items, "link", "damaged") == 2 * [
        (frame[: f.LONGEST], f.link(port), bad or not 14 <= len(frame) <= f.LONGEST)
        for frame, port, bad in cases
    ]


@bench
async def vlan_strip(b):
    items, expected = [], []
    for frame in f.any_frames(2 * f.SIZES):
        tag = random.getrandbits(16) if random.random() < 0.7 else None
        arriving = frame if tag is None else f.tagged(frame, tag)[: len(frame)]
        damaged = random.getrandbits(1)
        items += f.beats(arriving, damaged=damaged, link=f.link(1))
        if tag is not None and len(frame) >= 18:
            expected.append((frame[:-4], f.link(1, tag), damaged))
        else:
            expected.append((arriving, f.link(1), damaged))
    source, sink = b.source(items), b.sink("m_beat")
    assert await b.run_both_ways(source)
    assert f.gather(sink.items, "link", "damaged") == 2 * expected


def classified_frames():
    """(frame, port, kind, address)"""
    payload = bytes(30)
    voice = f.udp(payload)
    yield from ((frame, 0, Kind.OTHER, None) for frame in f.any_frames())
    yield from ((f.udp(bytes(size)), 1, Kind.RTP, 0) for size in f.PAYLOAD_SIZES)
    yield f.udp(payload, abi.GTPU_PORT, f.ADDRESSES[7]), 0, Kind.GTPU, 7
    yield f.udp(payload, f.MUX_PORT, f.ADDRESSES[15]), 1, Kind.MUX, 15
    yield f.udp(payload, f.FIRST_PORT + 2 * f.PORT_PAIRS - 1, fragment=0x4000), 0, Kind.RTP, 0
    others = [f.udp(payload, to=address) for address in (f.ADDRESSES[15], f.ADDRESSES[1], f.CELL)]
    others += [f.udp(payload, port) for port in (0, f.FIRST_PORT - 1, f.FIRST_PORT + 4)]
    others += [f.udp(payload, fragment=fragment) for fragment in (0x2000, 1)]
    others += [f.flipped(voice, offset) for offset in (12, 14, 17, 23, 39)]
    others += [f.udp(b"", f.MUX_PORT), voice[:41]]
    yield from ((frame, 0, Kind.OTHER, None) for frame in others)


@bench
async def classifier(b):
    cases = f.shuffled(classified_frames())
    b.set(plan=f.PLAN, forward=1)
    source = b.source(i for frame, port, *_ in cases for i in f.beats(frame, link=f.link(port)))
    sink = b.sink("m_beat")
    assert await b.run_both_ways(source)
    found = f.gather(sink.items, "kind", "address")
    for (frame, _, kind, address), got in zip(2 * cases, found, strict=True):
        assert got[:2] == (frame, kind) and address in (None, got[2])

    b.set(forward=0)
    source.items += f.beats(f.udp(bytes(12)))
    await b.run()
    assert f.gather(sink.items, "kind")[-1][1] == Kind.OTHER


@bench
async def ip_trim(b):
    cases = [(frame, Kind.OTHER, frame, False) for frame in f.any_frames()]
    for size in f.PAYLOAD_SIZES:
        packet = f.udp(random.randbytes(size))
        trailer = random.randbytes(random.choice([0, 1, 18, 64, 130]) if size < 1000 else 0)
        cases.append((packet + trailer, Kind.RTP, packet, False))
        if 0 < size < 1000:
            cut = packet[: random.choice([len(packet) - 1, f.HEADERS])]
            cases.append((cut, Kind.GTPU, cut, True))
    items, expected = [], []
    for frame, kind, trimmed, is_cut in f.shuffled(cases):
        damaged = random.random() < 0.3
        items += f.beats(frame, kind=kind, damaged=damaged)
        expected.append((trimmed, damaged or is_cut))
    source, sink = b.source(items), b.sink("m_beat")
    assert await b.run_both_ways(source)
    assert f.gather(sink.items, "damaged", zero_filled=True) == 2 * expected


@bench
async def frame_check(b):
    cases = [(frame, Kind.OTHER, False, True) for frame in f.any_frames()]
    cases.append((bytes(70), Kind.OTHER, True, False))
    for size in f.PAYLOAD_SIZES:
        packet = f.udp(random.randbytes(size))
        unchecked = f.patched(packet, 40, bytes(2))
        cases += [
            (packet, Kind.RTP, False, True),
            (f.flipped(packet, len(packet) - 1), Kind.MUX, False, False),
        ]
        if size < 1000:
            cases += [(unchecked, Kind.GTPU, False, True), (packet, Kind.RTP, True, False)]
            cases += [(f.flipped(unchecked, random.randrange(14, 34)), Kind.RTP, False, False)]
    cases = f.shuffled(cases)
    source = b.source(
        item
        for frame, kind, damaged, _ in cases
        for item in f.beats(frame, junk=False, kind=kind, damaged=damaged)
    )
    sink = b.sink("m_sound")
    await b.run_both_ways(source)
    assert sink.items == 2 * [sound for *_, sound in cases]


def cut_pieces(items):
    """The cutter's output as (head, body, kind, more_entries); a passing frame has no head."""
    head, body = None, []
    for beat, is_head, headers in items:
        fields = types.beat_t.unpack(beat)
        if is_head:
            head = headers.to_bytes(f.HEADERS) + fields["data"].to_bytes(f.BEAT)[:17]
            continue
        body.append(beat)
        if fields["last"]:
            [piece] = f.gather(body, "kind", "more_entries")
            yield (None, b"", *piece[1:]) if piece[1] == Kind.BAD_ENTRY else (head, *piece)
            head, body = None, []


@bench
async def mux_cutter(b):
    items, expected = [], []
    for (payload, entries, bad), other in zip(
        f.multiplexed_cases(), f.any_frames(2 * f.SIZES), strict=False
    ):
        datagram = f.udp(payload, f.MUX_PORT)
        items += f.beats(datagram, kind=Kind.MUX)
        for number, (rtp, port) in enumerate(entries, 1):
            head = datagram[: f.HEADERS] + f.mux_entry(rtp, port)[:17]
            expected.append((head, rtp[12:], Kind.ENTRY, bad or number < len(entries)))
        expected += [(None, b"", Kind.BAD_ENTRY, False)] * bad
        if random.getrandbits(1):
            items += f.beats(other)
            expected.append((None, other, Kind.OTHER, False))
    source, sink = b.source(items), b.sink("m_beat", "m_is_head", "m_headers")
    await b.run_both_ways(source)
    assert list(cut_pieces(sink.items)) == 2 * expected

    # A frame that ends long before its datagram should costs few clocks, and ends its entries.
    sink.items.clear()
    source.items += f.beats(f.udp(f.mux_entry(bytes(27)) * 2000)[:128], kind=Kind.MUX)
    await b.run()
    pieces = list(cut_pieces(sink.items))
    assert len(pieces) <= 4 and pieces[-1] == (None, b"", Kind.BAD_ENTRY, False)


@bench
async def mux_framer(b):
    items, expected = [], []
    headers = int.from_bytes(f.udp(bytes(999), f.MUX_PORT)[: f.HEADERS])
    for length in f.shuffled([*range(12, 26), *range(74, 90), 149, 150, 151, 255] * 2):
        rtp, port = random.randbytes(length), 2 * random.getrandbits(15)
        head = {"s_is_head": 1, "s_headers": headers}
        items += f.beats(f.mux_entry(rtp, port)[:17], beside=head, kind=Kind.MUX)
        items += f.beats(rtp[12:], beside={"s_is_head": 0}, kind=Kind.ENTRY)
        expected += f.split_items([(rtp, port)], False)
    for frame in f.any_frames():
        items += f.beats(frame, junk=False, beside={"s_is_head": 0})
        expected.append((frame, Kind.OTHER, 0))
    source, sink = b.source(items), b.sink("m_beat")
    await b.run_both_ways(source)
    assert f.gather_items(sink.items) == 2 * expected


@bench
async def ingress(b):
    cases = [
        (f.udp(payload, f.MUX_PORT), f.split_items(entries, bad), True)
        for payload, entries, bad in f.multiplexed_cases()
    ]
    cases += [(frame, [(frame, Kind.OTHER, 0)], len(frame) >= 14) for frame in f.any_frames()]
    cases.append((bytes(5000), [(bytes(f.LONGEST), Kind.OTHER, 0)], False))
    voice = f.udp(bytes(9))
    cases.append((f.tagged(voice, 5) + b"trailer", [(voice, Kind.RTP, 0)], True))
    cases.append((f.flipped(voice, 50), [(f.flipped(voice, 50), Kind.RTP, 0)], False))
    cases = f.shuffled(cases)
    b.set(plan=f.PLAN, forward=1)
    b.source((i for frame, *_ in cases for i in f.axis_beats(frame)), "s_tvalid", "s_tready")
    items, checks = b.sink("m_beat"), b.sink("check_sound", valid="check_valid", ready=None)
    await b.run()
    assert f.gather_items(items.items) == [item for _, found, _ in cases for item in found]
    assert checks.items == [sound for *_, sound in cases]
