import random

from hdl import frames as f
from hdl.bench import bench
from hdl.layout import abi, types


def in_memory(ipv4):
    return int.from_bytes(bytes(10) + b"\xff\xff" + ipv4.to_bytes(4), "little")


@bench
async def address_packer(b):
    for _ in range(10):
        ipv4 = random.getrandbits(32)
        await b.settle(address=in_memory(ipv4))
        assert types.sender_t.unpack(b["packed_address"]) == {"is_v4": 1, "address": ipv4}
    for bit in range(96):
        await b.settle(address=in_memory(f.CELL) ^ 1 << bit)
        assert not types.sender_t.unpack(b["packed_address"])["is_v4"]


@bench
async def path_packer(b):
    to = {"teid": 0xDEADBEEF, "port": 5, "next_hop": 0x7FFF, "local_port": 6, "local_address": 15}
    path = {"is_set": 1, "address": f.CELL, "port": 5, "local_address": 15, "next_hop": 0x7FFF}
    cases = [
        (1, in_memory(f.CELL), path | {"teid_or_local_port": 0xDEADBEEF}),
        (0, in_memory(f.CELL), path | {"teid_or_local_port": 6}),
        (0, 0xFD, {"is_set": 1, "next_hop": abi.NEXT_HOP_NONE}),
        (0, 0, {"is_set": 0}),
    ]
    for is_gtpu, address, expected in cases:
        await b.settle(is_gtpu=is_gtpu, to=types.leg_destination_t(address=address, **to))
        assert types.path_t.unpack(b["path"]).items() >= expected.items()


@bench
async def record_packer(b):
    same = {"flags": 0xA5, "dscp": 63, "local_address": 9, "teid": 0x80000001}
    for kind in range(4):
        for anyone in (False, True):
            second = (1 << 128) - 1 if anyone else in_memory(2)
            to1 = {"address": in_memory(3)}
            leg = types.leg_t(kind=kind, sender0=in_memory(1), sender1=second, to1=to1, **same)
            await b.settle(leg=leg, map_slot=77)
            record = types.record_t.unpack(b["record"])
            assert record.items() >= (same | {"map_slot": 77, "admits_anyone": anyone}).items()
            assert (record["is_rtp"], record["is_gtpu"]) == (
                kind == abi.LEG_RTP,
                kind == abi.LEG_GTPU,
            )
            assert (record["sender0"]["address"], record["sender1"]["is_v4"]) == (1, not anyone)
            assert (record["to0"]["is_set"], record["to1"]["address"]) == (0, 3)

    macs, rest = random.randbytes(12), {"mtu": 9000, "vlan": 4094, "port": 1}
    destination, source = int.from_bytes(macs[:6], "little"), int.from_bytes(macs[6:], "little")
    await b.settle(next_hop=types.next_hop_t(destination=destination, source=source, **rest))
    assert types.hop_t.unpack(b["hop"]) == rest | {"macs": int.from_bytes(macs)}


def header(opcode, leg=0, version=abi.RING_ABI_VERSION):
    return {"version": version, "opcode": opcode, "leg": leg, "cookie": random.getrandbits(64)}


def command_cases():
    """Each command, and what it should do. The tables have 64 legs, 16 next hops and 4 maps."""
    words = [random.getrandbits(64) for _ in range(8)]
    plain = {"kind": abi.LEG_RTP}
    rfci_map = sum(word << 64 * i for i, word in enumerate(words))
    mapped = plain | {"flags": abi.LEG_MAP_FROM_SECOND, "rfci_map": rfci_map}
    map_writes = [("map", 3 * 8 + i, word) for i, word in enumerate(words)]
    write, leg_command = abi.RING_WRITE_LEG, types.fpga_leg_command_t

    yield leg_command(header=header(write, 63), leg=plain), [("leg", 63, 1)]
    yield leg_command(header=header(abi.RING_DELETE_LEG, 2), leg=plain), [("leg", 2, 0)]
    yield (
        leg_command(header=header(write, 1), leg=mapped, map_slot=3, clear_counters=1),
        [("clear", 1), *map_writes, ("leg", 1, 1)],
    )
    hop = types.fpga_hop_command_t(header=header(abi.FPGA_WRITE_NEXT_HOP, 15), hop={"mtu": 1500})
    yield hop, [("hop", 15, 1500)]
    barrier = header(abi.RING_BARRIER)
    yield leg_command(header=barrier), [("event", abi.RING_DONE, barrier["cookie"])]
    for refused in [
        {"header": header(write, 64)},
        {"header": header(abi.RING_DELETE_LEG, 1 << 31)},
        {"header": header(write), "map_slot": 4},
        {"header": header(write), "leg": {"to1": {"next_hop": 16}}},
        {"header": header(abi.FPGA_WRITE_NEXT_HOP, 16)},
        {"header": header(abi.FPGA_WRITE_NEXT_HOP, abi.NEXT_HOP_NONE)},
        {"header": header(abi.RING_BARRIER, version=0)},
        {"header": header(write, version=abi.RING_ABI_VERSION + 1)},
        {"header": header(0x55)},
    ]:
        yield leg_command(**refused), [("event", abi.RING_LEG_REFUSED, refused["header"]["cookie"])]


@bench
async def command_engine(b):
    effects = []

    def follow():
        update = types.update_t.unpack(b["update"])
        index, event = update["index"], types.ring_header_t.unpack(b["event_header"])
        happened = {
            ("leg", index, update["record"]["is_rtp"] | update["record"]["is_gtpu"]): update[
                "write_leg"
            ],
            ("hop", index, update["hop"]["mtu"]): update["write_hop"],
            ("map", index, update["map_word"]): update["write_map"],
            ("clear", b["clear_leg"]): b["clear_valid"] and b["clear_ready"],
            ("event", event["opcode"], event["cookie"]): b["event_valid"] and b["event_ready"],
        }
        effects.extend(effect for effect, did in happened.items() if did)

    source = b.source()
    source.allowed = lambda: b["has_room"]
    b.sink("clear_leg", valid="clear_valid", ready="clear_ready")
    b.sink("event_header", valid="event_valid", ready="event_ready")
    b.watch(follow)
    b.set(run=1)
    await b.run()
    assert b["tables_ready"]
    assert set(effects) == {
        e for i in range(64) for e in [("leg", i, 0), ("hop", i, 0), ("clear", i)]
    }

    effects.clear()
    cases = f.shuffled(2 * list(command_cases()))
    for command, _ in cases:
        source.items += (
            {"s_data": command >> 512 * i & (1 << 512) - 1, "s_last": i == 3} for i in range(4)
        )
    await b.run()
    assert effects == [effect for _, expected in cases for effect in expected]
    await b.clock(run=0)
    assert not b["tables_ready"]


@bench
async def axil_slave(b):
    writes = [
        (4 * random.getrandbits(10), random.getrandbits(32), random.choice([15, 15, 3]))
        for _ in range(60)
    ]
    reads = [4 * random.getrandbits(10) for _ in range(60)]
    b.source(({"s_axi_awaddr": at} for at, *_ in writes), "s_axi_awvalid", "s_axi_awready")
    data = ({"s_axi_wdata": value, "s_axi_wstrb": strobes} for _, value, strobes in writes)
    b.source(data, "s_axi_wvalid", "s_axi_wready")
    b.source(({"s_axi_araddr": at} for at in reads), "s_axi_arvalid", "s_axi_arready")
    responses = b.sink("s_axi_bresp", valid="s_axi_bvalid", ready="s_axi_bready")
    answers = b.sink("s_axi_rdata", "s_axi_rresp", valid="s_axi_rvalid", ready="s_axi_rready")
    done = b.sink("write_address", "write_data", valid="write", ready=None)
    while await b.clock(read_data=3 * b["read_address"]) or len(answers.items) < len(reads):
        pass
    assert done.items == [(at, value) for at, value, strobes in writes if strobes == 15]
    assert responses.items == [0 if strobes == 15 else 2 for *_, strobes in writes]
    assert answers.items == [(3 * at, 0) for at in reads]


@bench
async def registers(b):
    async def write(offset, value):
        await b.clock(write=1, write_address=offset, write_data=value)
        b.set(write=0)

    async def read(offset):
        await b.settle(read_address=offset)
        return b["read_data"]

    inputs = "write tables_ready memory_failed verdict_valid host_overflow fetch_ready fetched"
    await b.clock(rings_idle=1, **dict.fromkeys(inputs.split(), 0))
    fixed = [abi.REG_MAGIC, abi.REG_VERSION, abi.REG_LEGS, abi.REG_NEXT_HOPS, abi.REG_RFCI_MAPS]
    assert [await read(at) for at in fixed] == [abi.FPGA_MAGIC, abi.FPGA_ABI_VERSION, 64, 16, 4]
    assert await read(abi.REG_VITIS_CONTROL) == abi.FPGA_VITIS_IDLE
    assert await read(abi.REG_STATUS) == abi.FPGA_STATUS_STOPPED

    plan = types.plan_t.unpack(f.PLAN)
    for name in ("address_ports", "tunnel_mask", "first_port", "port_pairs", "mux_port"):
        await write(getattr(abi, f"REG_{name.upper()}"), plan[name])
    for i, address in enumerate(f.ADDRESSES):
        await write(abi.REG_ADDRESSES + 4 * i, address)
        await write(abi.REG_FIRST_LEGS + 4 * i, f.TUNNELS + f.PORT_PAIRS * i)
    await write(abi.REG_MEMORY, 1)
    await write(abi.REG_MEMORY + 4, 2)
    await write(abi.REG_CONTROL, abi.FPGA_CONTROL_RUN | abi.FPGA_CONTROL_FORWARD)
    assert (b["plan"], b["memory_base"], b["run"], b["forward"]) == (f.PLAN, 2 << 32 | 1, 1, 0)
    counts = ["commands_produced", "events_consumed", "to_host_consumed", "from_host_produced"]
    for value, name in enumerate(counts, 1):
        await write(getattr(abi, f"REG_{name.upper()}"), value)
    assert [b[name] for name in counts] == [1, 2, 3, 4]

    verdicts = random.choices(range(abi.FPGA_COUNTER_HOST_OVERFLOW), k=100)
    for verdict in verdicts:
        await b.clock(tables_ready=1, verdict_valid=1, verdict=verdict, host_overflow=1)
    await b.clock(verdict_valid=0, host_overflow=0)
    counters = [await read(abi.REG_COUNTERS + 8 * i) for i in range(abi.FPGA_COUNTER_COUNT)]
    assert counters == [*map(verdicts.count, range(abi.FPGA_COUNTER_HOST_OVERFLOW)), 100]

    await write(abi.REG_LEG_SELECT, 33)
    assert (b["fetch_valid"], b["fetch_leg"], b["forward"]) == (1, 33, 1)
    await b.clock(fetch_ready=1)
    assert await read(abi.REG_STATUS) == abi.FPGA_STATUS_READY | abi.FPGA_STATUS_FETCHING_LEG
    await b.clock(fetched=1, leg_packets=2 << 32 | 1, leg_octets=4 << 32 | 3, memory_failed=1)
    assert [await read(abi.REG_LEG_PACKETS + 4 * i) for i in range(4)] == [1, 2, 3, 4]
    assert (await read(abi.REG_STATUS), b["run"]) == (abi.FPGA_STATUS_MEMORY_ERROR, 0)

    await write(abi.REG_CONTROL, 0)
    await b.clock(tables_ready=0, memory_failed=0)
    assert await read(abi.REG_STATUS) == abi.FPGA_STATUS_STOPPED
    assert not any([await read(abi.REG_COUNTERS + 8 * verdicts[0]), *(b[name] for name in counts)])
