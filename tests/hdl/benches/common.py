import random

from hdl.bench import bench
from hdl.frames import ones_sum
from hdl.layout import abi


def any_words(count):
    return [random.getrandbits(32) for _ in range(count)]


@bench
async def skid_buffer(b):
    words = any_words(200)
    source, sink = b.source({"s_data": word} for word in words), b.sink("m_data")
    assert await b.run_both_ways(source)
    assert sink.items == 2 * words


@bench
async def fifo(b):
    words, levels = any_words(150), set()
    source, sink = b.source({"s_data": word} for word in words), b.sink("m_data")
    source.allowed = lambda: b["level"] < 16
    sink.allowed = lambda: b.now > 100
    b.watch(lambda: levels.add(b["level"]))
    assert await b.run_both_ways(source)
    assert sink.items == 2 * words
    assert levels == set(range(17))


@bench
async def delay_line(b):
    line = [(0, 0)] * 4
    for word in any_words(200):
        enable, valid = random.random() < 0.7, random.getrandbits(1)
        await b.clock(enable=enable, s_valid=valid, s_data=word)
        line = [(valid, word), *line[:-1]] if enable else line
        assert b["m_valid"] == line[-1][0]
        assert not b["m_valid"] or b["m_data"] == line[-1][1]


@bench
async def table_ram(b):
    entries, reads = any_words(16), []
    for index, word in enumerate(entries):
        await b.clock(write=1, write_index=index, write_data=word)
    for word in any_words(200):
        write, index, wanted = random.getrandbits(1), random.randrange(16), random.randrange(16)
        reads.append(entries[wanted])
        await b.clock(write=write, write_index=index, write_data=word, read_index=wanted)
        entries[index] = word if write else entries[index]
        assert len(reads) < abi.TABLE_CLOCKS or b["read_data"] == reads[-abi.TABLE_CLOCKS]


@bench
async def arbiter(b):
    """A word is its source, its number, and whether it ends a packet."""
    waiting = [
        [source << 16 | i << 1 | (i == 59 or random.random() < 0.4) for i in range(60)]
        for source in range(4)
    ]
    sent, offering = [list(words) for words in waiting], [False] * 4

    def offer():
        for source in range(4):
            if offering[source] and b["s_ready"] >> source & 1:
                waiting[source].pop(0)
                offering[source] = False
            offering[source] |= bool(waiting[source]) and random.random() < 0.7
        words = [words[0] if words else 0 for words in waiting]
        return {
            "s_valid": sum(offered << i for i, offered in enumerate(offering)),
            "s_last": sum((word & 1) << i for i, word in enumerate(words)),
            "s_data": sum(word << 32 * i for i, word in enumerate(words)),
        }

    b.set(s_valid=0)
    b.watch(offer)
    sink = b.sink("m_data")
    await b.run()
    assert [[word for word in sink.items if word >> 16 == i] for i in range(4)] == sent
    for word, following in zip(sink.items, sink.items[1:], strict=False):
        assert word & 1 or word >> 16 == following >> 16
    assert {word >> 16 for word in sink.items[:40]} == {0, 1, 2, 3}


@bench
async def word_sum(b):
    runs = [random.randbytes(64 * random.randint(1, 4)) for _ in range(30)]
    runs += [bytes(64), b"\xff" * abi.FPGA_FRAME_MAX, b"\xff" * 62 + b"\0\1"]
    steps = []
    for run in runs:
        for at in range(0, len(run), 64):
            steps.append((1, at == 0, run[at : at + 64], ones_sum(run[: at + 64])))
            steps += [(0, 1, b"junk", steps[-1][3])] * (random.random() < 0.2)
    for number, (valid, restart, words, _) in enumerate(steps):
        await b.clock(enable=1, valid=valid, restart=restart, words=int.from_bytes(words))
        while random.random() < 0.2:
            await b.clock(enable=0, valid=1, restart=1, words=1)
        assert number < abi.SUM_CLOCKS - 1 or b["sum"] == steps[number - abi.SUM_CLOCKS + 1][3]
