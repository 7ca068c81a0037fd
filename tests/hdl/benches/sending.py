import itertools
import random

from hdl import frames as f
from hdl.bench import bench
from hdl.layout import Kind, abi, types


def any_link():
    return f.link(random.getrandbits(1), random.choice([None, random.getrandbits(16)]))


def tail_sum(frame):
    return f.ones_sum(frame[f.BEAT :])


def buffered_frames():
    """Each frame's check, and its items with their decisions."""
    verdicts = [abi.VERDICT_FORWARD] * 3 + [abi.VERDICT_SLOW_PATH, abi.DROP_WRONG_SENDER]
    groups = [[frame] for frame in f.any_frames([*f.SIZES, f.LONGEST, f.LONGEST])]
    groups += [f.any_frames([54, 89, 64, 130][: random.randint(2, 4)]) for _ in range(20)]
    for group in f.shuffled(groups):
        decisions = [types.decision_t.random(random) for _ in group]
        for number, decision in enumerate(decisions, 1):
            decision.update(more_entries=number < len(group), wanted=random.randint(1, 3))
            decision["outcome"]["verdict"] = random.choice(verdicts)
        yield random.random() < 0.85, list(zip(group, decisions, strict=True))


def leaving_copies(frame, decision):
    """(frame, to_host, departure)"""
    if decision["outcome"]["verdict"] == abi.VERDICT_SLOW_PATH:
        return [(frame, 1, None)]
    paths = [path for path in (0, 1) if decision["wanted"] >> path & 1]
    forwards = decision["outcome"]["verdict"] == abi.VERDICT_FORWARD
    return [(frame, 0, types.departure_t(**decision[f"out{path}"])) for path in paths] * forwards


@bench
async def item_buffer(b):
    cases = list(buffered_frames())
    items = [item for _, group in cases for item in group]
    source = b.source(f.stream((frame for frame, _ in items), junk=False))
    decisions = b.source(
        ({"decision": types.decision_t(**decision)} for _, decision in items),
        "decision_valid",
        None,
    )
    starts = [0, *itertools.accumulate(len(f.chunks(frame)) for frame, _ in items)]
    decisions.allowed = lambda: len(source.taken) > starts[len(decisions.taken)]
    b.source(({"check_sound": sound} for sound, _ in cases), "check_valid", None)
    b.set(pause=0)
    b.watch(lambda: {"pause": random.random() < 0.1})
    sink = b.sink("m_beat", "m_departure", "m_tail_sum")
    outcomes = b.sink("outcome", valid="outcome_valid", ready=None)
    await b.run()

    copies, counted = [], []
    for sound, group in cases:
        if sound:
            copies += [copy for item in group for copy in leaving_copies(*item)]
            counted += [decision["outcome"] for _, decision in group]
        else:
            counted.append(group[-1][1]["outcome"] | {"verdict": abi.DROP_RECEIVE_FAILED})
    assert list(map(types.outcome_t.unpack, outcomes.items)) == counted
    assert f.gather((beat for beat, *_ in sink.items), "to_host") == [copy[:2] for copy in copies]
    beside = [rest for beat, *rest in sink.items if types.beat_t.unpack(beat)["last"]]
    for (frame, _, departure), got in zip(copies, beside, strict=True):
        assert departure in (None, got[0]) and got[1] == tail_sum(frame)


def departing(size, ids):
    """A packet's items for the rewriter, and the frame and link that it should leave with."""
    kind = random.choice([Kind.RTP, Kind.GTPU, Kind.ENTRY])
    out = types.departure_t.random(random)
    at = 4 if kind == Kind.GTPU else 12
    out.update(vlan=random.choice([0, out["vlan"]]), flip=out["flip"] * (size >= at + 4))
    payload = random.randbytes(size)
    frame = f.udp(payload, tos=0xFF, fragment=0x4000)
    if out["flip"]:
        word = int.from_bytes(payload[at : at + 4]) ^ out["flip"]
        payload = f.patched(payload, at, word.to_bytes(4))
    ip = {"macs": out["macs"].to_bytes(12), "tos": out["dscp"] << 2, "ttl": 64, "id": next(ids)}
    leaving = f.udp(
        payload, out["port"], out["destination"], out["source"], out["source_port"], **ip
    )
    beside = {"s_departure": types.departure_t(**out), "s_tail_sum": tail_sum(frame)}
    items = f.beats(frame, junk=False, beside=beside, kind=kind, link=any_link())
    return items, leaving, f.link(out["link_port"], out["vlan"] or None)


@bench
async def rewriter(b):
    items, expected, ids = [], [], itertools.count()
    for size, other in zip(f.shuffled(2 * f.PAYLOAD_SIZES), 2 * f.any_frames(), strict=False):
        beats, leaving, link = departing(size, ids)
        items += [*beats, *f.beats(other, to_host=1, link=link)]
        expected += [(f.unsealed(leaving), link, 0), (other, link, 1)]
    sink = b.sink("m_beat")
    b.source(items)
    await b.run()
    found = f.gather(sink.items, "link", "to_host")
    assert [
        (frame if host else f.unsealed(frame), link, host) for frame, link, host in found
    ] == expected


@bench
async def checksum_filler(b):
    packets = [f.udp(random.randbytes(size)) for size in f.PAYLOAD_SIZES]
    # With its own checksum as payload, a datagram sums to zero, which must be sent as all ones.
    packets.append(f.udp(f.udp(bytes(2))[40:42]))
    assert packets[-1][40:42] == b"\xff\xff"
    cases = [(frame, frame, Kind.OTHER, 1) for frame in f.any_frames()]
    for packet in packets:
        stale = f.flipped(f.flipped(packet, 24), 40)
        cases += [(stale, packet, Kind.RTP, 0), (stale, packet, Kind.ENTRY, 1)]
        cases += [(stale, stale, Kind.GTPU, 1)] * (len(packet) < 70)
    cases, items = f.shuffled(cases), []
    for frame, _, kind, to_host in cases:
        beside = {"s_tail_sum": tail_sum(frame)}
        items += f.beats(frame, junk=False, beside=beside, kind=kind, to_host=to_host)
    source, sink = b.source(items), b.sink("m_beat")
    assert await b.run_both_ways(source)
    assert f.gather(sink.items) == 2 * [filled for _, filled, *_ in cases]


def with_tag(frame, link):
    return f.tagged(frame, link["tag"]) if link["has_tag"] else frame


@bench
async def vlan_insert(b):
    cases = [
        (frame, any_link() if len(frame) > 13 else f.link())
        for frame in f.any_frames(3 * f.SIZES[:-1])
    ]
    cases.append((random.randbytes(f.LONGEST), f.link(0, 1)))
    source = b.source(item for frame, link in cases for item in f.beats(frame, link=link))
    sink = b.sink("m_beat")
    await b.run_both_ways(source)
    assert f.gather(sink.items) == 2 * [with_tag(*case) for case in cases]


@bench
async def tx_port(b):
    cases = [(frame, random.getrandbits(1)) for frame in f.any_frames()]
    source = b.source(item for frame, port in cases for item in f.beats(frame, link=f.link(port)))
    sink = f.axis_sink(b)
    assert await b.run_both_ways(source)
    assert f.gather_axis(sink.items) == 2 * [
        (frame.ljust(60, b"\0"), port) for frame, port in cases
    ]


@bench
async def egress(b):
    items, forwarded, punted, ids = [], [], [], itertools.count()
    for size, other in zip(f.shuffled(f.PAYLOAD_SIZES), f.any_frames(f.SIZES[3:-1]), strict=False):
        beats, leaving, link = departing(size, ids)
        items += [*beats, *f.beats(other, to_host=1, link=link)]
        forwarded.append((with_tag(leaving, link).ljust(60, b"\0"), link["port"]))
        punted.append(with_tag(other, link))
    own = f.any_frames()
    b.source(items)
    b.source(f.stream(own, port="from_host_beat"), "from_host_valid", "from_host_ready")
    wire, host = f.axis_sink(b), b.sink("to_host_beat", valid="to_host_valid", ready=None)
    await b.run()
    sent = f.gather_axis(wire.items)
    assert [frame for frame in sent if frame in forwarded] == forwarded
    assert [frame for frame in sent if frame not in forwarded] == [
        (frame.ljust(60, b"\0"), 0) for frame in own
    ]
    assert f.gather(host.items) == punted
