import random

from hdl import frames as f
from hdl.bench import bench
from hdl.layout import abi, types

BASE = 0x1_FFFF_0000
# The defaults of ring_reader and ring_writer.
SLOTS, SLOT_SIZE, SLOTS_AT, CONSUMED_AT, PRODUCED_AT = 8, 256, 256, 64, 0


def any_bursts():
    """(offset, beats)"""
    return [
        (4096 * random.randrange(99), [random.getrandbits(512) for _ in range(length)])
        for length in f.shuffled([1, 1, 1, 2, 2, 3, 4, 5, 64] * 2)
    ]


def writes_of(offset, beats, is_count=False):
    burst = {"offset": offset, "more_beats": len(beats) - 1}
    return [
        types.write_t(burst=burst, is_count=is_count, last=number == len(beats), data=data)
        for number, data in enumerate(beats, 1)
    ]


def write_sink(b):
    return b.sink("write", valid="write_valid", ready="write_ready")


@bench
async def axi_writer(b):
    bursts = any_bursts()
    errors = [random.choice([0, 0, 2]) for _ in bursts]
    b.set(base=BASE)
    source = b.source(
        {"s_write": write}
        for at, beats in bursts
        for write in writes_of(at, beats, len(beats) == 1)
    )
    addresses = b.sink("m_axi_awaddr", "m_axi_awlen", valid="m_axi_awvalid", ready="m_axi_awready")
    ports = ("m_axi_wdata", "m_axi_wstrb", "m_axi_wlast")
    data = b.sink(*ports, valid="m_axi_wvalid", ready="m_axi_wready")
    responses = b.source(
        ({"m_axi_bresp": error} for error in errors), "m_axi_bvalid", "m_axi_bready"
    )
    responses.allowed = lambda: (
        len(responses.taken) < min(len(addresses.items), sum(last for *_, last in data.items))
    )
    failures = b.sink(valid="failed", ready=None)
    await b.run()
    assert addresses.items == [(BASE + at, len(beats) - 1) for at, beats in bursts]
    assert data.items == [
        (beat, 0xF if len(beats) == 1 else (1 << 64) - 1, number == len(beats))
        for _, beats in bursts
        for number, beat in enumerate(beats, 1)
    ]
    ends = [when for when, (*_, last) in zip(source.taken, data.items, strict=True) if last]
    assert ends == responses.taken
    assert failures.taken == [when for when, error in zip(ends, errors, strict=True) if error]


@bench
async def axi_reader(b):
    bursts = any_bursts()
    beats = [
        {
            "m_axi_rdata": beat,
            "m_axi_rlast": number == len(burst),
            "m_axi_rresp": 2 * (beat % 9 == 0),
        }
        for _, burst in bursts
        for number, beat in enumerate(burst, 1)
    ]
    owners = [number for number, (_, burst) in enumerate(bursts) for _ in burst]
    b.set(base=BASE)
    requests = b.source(
        {"s_burst": types.burst_t(offset=at, more_beats=len(burst) - 1)} for at, burst in bursts
    )
    addresses = b.sink("m_axi_araddr", "m_axi_arlen", valid="m_axi_arvalid", ready="m_axi_arready")
    memory = b.source(beats, "m_axi_rvalid", "m_axi_rready")
    memory.allowed = lambda: len(addresses.items) > owners[len(memory.taken)]
    sink = b.sink("m_data", "failed")
    await b.run()
    assert addresses.items == [(BASE + at, len(burst) - 1) for at, burst in bursts]
    assert sink.items == [
        (0, 1) if beat["m_axi_rresp"] else (beat["m_axi_rdata"], 0) for beat in beats
    ]
    assert requests.taken == [
        when for when, beat in zip(sink.taken, beats, strict=True) if beat["m_axi_rlast"]
    ]


@bench
async def ring_reader(b):
    extras = random.choices(range(4), k=3 * SLOTS)
    reads = b.sink("read_burst", "in_extra", valid="read_valid", ready="read_ready")
    writes = write_sink(b)
    b.set(run=1, produced=len(extras), has_room=0)
    await b.run()
    assert not reads.items and b["idle"]

    b.watch(
        lambda: {
            "has_room": random.random() < 0.5,
            "extra_beats": extras[len(writes.items) % len(extras)],
        }
    )
    await b.run()
    expected = []
    for count, extra in enumerate(extras):
        at = SLOTS_AT + count % SLOTS * SLOT_SIZE
        expected.append((types.burst_t(offset=at), 0))
        if extra:
            expected.append((types.burst_t(offset=at + 64, more_beats=extra - 1), 1))
    assert reads.items == expected
    assert writes.items == [writes_of(CONSUMED_AT, [i + 1], True)[0] for i in range(len(extras))]

    await b.clock(run=0)
    b.set(run=1, produced=1)
    await b.run()
    assert writes.items[len(extras) :] == writes_of(CONSUMED_AT, [1], True)


@bench
async def ring_writer(b):
    packets = [[random.getrandbits(512) for _ in range(random.randint(1, 4))] for _ in range(20)]
    items = [
        {"s_data": beat, "s_last": number == len(packet), "s_more_beats": len(packet) - 1}
        for packet in packets
        for number, beat in enumerate(packet, 1)
    ]
    expected = [
        writes_of(SLOTS_AT + count % SLOTS * SLOT_SIZE, packet)
        + writes_of(PRODUCED_AT, [count + 1], True)
        for count, packet in enumerate(packets)
    ]
    source, writes = b.source(items), write_sink(b)
    for _ in range(300):
        await b.clock(run=1, consumed=0)
    assert writes.items == sum(expected[:SLOTS], [])
    b.set(consumed=SLOTS)
    while len(writes.items) < len(sum(expected[: 2 * SLOTS], [])):
        await b.clock()

    # Stopping discards the rest, and the next start is at the first slot.
    b.set(run=0)
    await b.run()
    b.set(run=1, consumed=0)
    source.items += items[: len(packets[0])]
    await b.run()
    assert writes.items == sum(expected[: 2 * SLOTS], []) + expected[0]


@bench
async def frame_queue(b):
    frames = f.any_frames([*f.SIZES, *f.SIZES[3:], f.LONGEST, f.LONGEST])
    items = f.stream(frames)
    source, sink = b.source(items), b.sink("m_beat", "m_size")
    drops = b.sink(valid="dropped", ready=None)
    await b.run()
    kept = f.gather(beat for beat, _ in sink.items)
    rest = iter(frames)
    assert all(frame in rest for frame in kept)
    assert 0 < len(drops.items) == len(frames) - len(kept) < len(frames) / 2
    assert [size for _, size in sink.items] == [
        len(frame) for frame in kept for _ in f.chunks(frame)
    ]

    # However slowly a frame comes, it leaves without a gap.
    b.stalling = False
    source.allowed = lambda: b.now % 3 == 0
    source.items += f.beats(bytes(640))
    await b.run()
    assert sink.taken[-1] - sink.taken[-10] == 9 and b["has_room"]


@bench
async def frame_packer(b):
    cases = [(frame, random.getrandbits(1)) for frame in f.any_frames()]
    source = b.source(
        item
        for frame, port in cases
        for item in f.beats(frame, junk=False, beside={"s_size": len(frame)}, link=f.link(port))
    )
    sink = b.sink("m_data", "m_last", "m_more_beats")
    await b.run_both_ways(source)
    assert sink.items == 2 * [
        (beat, number == len(slot) - 1, len(slot) - 1)
        for slot in (f.slot_beats(*case) for case in cases)
        for number, beat in enumerate(slot)
    ]


@bench
async def frame_unpacker(b):
    source, sink, expected = b.source(), b.sink("m_beat"), []
    for frame in f.any_frames([*f.SIZES, 0, f.LONGEST + 1, 4096 + 64, 65535]):
        port = random.getrandbits(1)
        header, *data = f.slot_beats(frame, port)
        data *= 14 <= len(frame) <= f.LONGEST
        expected += [(frame, f.link(port))] * bool(data)
        source.items.append({"s_is_header": 1, "s_data": header})
        source.items += ({"s_is_header": 0, "s_data": beat} for beat in data)
        while source.items:
            await b.clock()
        assert b["data_beats"] == len(data)
    await b.run()
    assert f.gather(sink.items, "link") == expected


class Memory:
    """Stands for axi_reader, axi_writer and what is behind them. It holds beats by offset."""

    def __init__(self, b):
        self.b, self.beats, self.at = b, {}, 0
        self.data = b.source(valid="read_data_valid", ready=None)
        self.writes = write_sink(b)
        b.watch(self.serve)

    def fill(self, offset, beats):
        self.beats |= {offset + f.BEAT * i: beat for i, beat in enumerate(beats)}

    def slot(self, offset, count):
        return [self.beats[offset + f.BEAT * i] for i in range(count)]

    def serve(self):
        while self.writes.items:
            write = types.write_t.unpack(self.writes.items.pop())
            self.beats[write["burst"]["offset"] + self.at] = write["data"]
            self.at = 0 if write["last"] else self.at + f.BEAT
        if self.b["read_valid"] and not self.b["read_ready"] and not self.data.items:
            burst = types.burst_t.unpack(self.b["read_burst"])
            beats = self.slot(burst["offset"], burst["more_beats"] + 1)
            self.data.items += (
                {"read_data": beat, "read_ready": number == len(beats)}
                for number, beat in enumerate(beats, 1)
            )
        return {"read_ready": 0} if self.b["read_ready"] else {}


@bench
async def host_rings(b):
    """All four at once."""
    memory = Memory(b)
    commands = [random.getrandbits(512) for _ in range(4 * 10)]
    events = [random.getrandbits(128) for _ in range(10)]
    inbound, outbound = f.any_frames(), f.any_frames([*f.SIZES, f.LONGEST + 1])
    memory.fill(abi.COMMANDS_SLOTS_AT, commands)
    for number, frame in enumerate(outbound):
        memory.fill(abi.FROM_HOST_SLOTS_AT + 4096 * number, f.slot_beats(frame)[:64])
    b.set(run=1, command_room=1, read_ready=0, events_consumed=0, to_host_consumed=0)
    b.set(commands_produced=10, from_host_produced=len(outbound))
    b.source(({"event_header": event} for event in events), "event_valid", "event_ready")
    b.source(f.stream(inbound, junk=False, port="to_host_beat"), "to_host_valid", None)
    fetched = b.sink("read_data", valid="command_valid", ready=None)
    sent = b.sink("from_host_beat", valid="from_host_valid", ready="from_host_ready")
    await b.run()

    assert fetched.items == commands and b["rings_idle"]
    assert f.gather(sent.items) == [frame for frame in outbound if 14 <= len(frame) <= f.LONGEST]
    assert [memory.beats[abi.EVENTS_SLOTS_AT + 256 * i] for i in range(10)] == events
    for number, slot in enumerate(map(f.slot_beats, inbound)):
        assert memory.slot(abi.TO_HOST_SLOTS_AT + 4096 * number, len(slot)) == slot
    counts = [abi.COMMANDS_CONSUMED_AT, abi.EVENTS_PRODUCED_AT]
    counts += [abi.TO_HOST_PRODUCED_AT, abi.FROM_HOST_CONSUMED_AT]
    assert [memory.beats[at] for at in counts] == [10, 10, len(inbound), len(outbound)]
