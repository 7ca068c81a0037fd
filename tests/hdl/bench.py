"""Clocks one module, with sources and sinks that stall in changing patterns."""

import functools
import random
from collections import deque

import cocotb
from cocotb.triggers import Timer

QUIET_CLOCKS = 30
CLOCK_LIMIT = 50_000


class Stalls:
    """Runs of full rate, of some stalls, and of little but stalls."""

    def __init__(self, bench):
        self.bench, self.share, self.left = bench, 0, 0

    def go(self):
        if self.left == 0:
            self.share, self.left = random.choice([0, 0, 0.3, 0.7]), random.randint(5, 60)
        self.left -= 1
        return not self.bench.stalling or random.random() >= self.share


class Source:
    """Offers items, each a dictionary of ports. Without a ready, each is taken at once."""

    def __init__(self, bench, valid, ready, items):
        self.bench, self.valid, self.ready = bench, valid, ready
        self.items, self.offering, self.stalls = deque(items), False, Stalls(bench)
        self.allowed = lambda: True
        self.taken = []
        bench.set(**{valid: 0})

    def drive(self):
        if not self.offering:
            self.offering = bool(self.items) and self.allowed() and self.stalls.go()
            self.bench.set(**{self.valid: self.offering}, **self.items[0] if self.offering else {})

    def sample(self):
        if self.offering and (not self.ready or self.bench[self.ready]):
            self.items.popleft()
            self.taken.append(self.bench.now)
            self.offering = False
            return True
        return bool(self.items)


class Sink:
    """Collects the ports' values, and holds the sender to what it has offered."""

    def __init__(self, bench, valid, ready, ports):
        self.bench, self.valid, self.ready, self.ports = bench, valid, ready, ports
        self.items, self.taken, self.stalls = [], [], Stalls(bench)
        self.waiting, self.taking = None, True
        self.allowed = lambda: True

    def drive(self):
        if self.ready:
            self.taking = self.allowed() and self.stalls.go()
            self.bench.set(**{self.ready: self.taking})

    def sample(self):
        item = tuple(self.bench[port] for port in self.ports) if self.bench[self.valid] else None
        assert self.waiting in (None, item), f"{self.valid}: the offer changed before it was taken"
        self.waiting = None if self.taking else item
        if item is not None and self.taking:
            self.items.append(item[0] if len(item) == 1 else item)
            self.taken.append(self.bench.now)
        return item is not None


class Watcher:
    """Calls a function just before each rising edge. What it sets holds from the next clock."""

    def __init__(self, bench, function):
        self.bench, self.function, self.changes = bench, function, {}

    def drive(self):
        self.bench.set(**self.changes)

    def sample(self):
        self.changes = self.function() or {}


class Bench:
    def __init__(self, harness):
        self.handle = functools.cache(lambda port: getattr(harness, port))
        self.has = functools.cache(lambda port: hasattr(harness, port))
        self.agents, self.now, self.stalling, self.is_reset = [], 0, True, False

    def __getitem__(self, port):
        return int(self.handle(port).value)

    def set(self, **ports):
        for port, value in ports.items():
            self.handle(port).setimmediatevalue(int(value))

    def add(self, agent):
        self.agents.append(agent)
        return agent

    def source(self, items=(), valid="s_valid", ready="s_ready"):
        return self.add(Source(self, valid, ready if ready and self.has(ready) else None, items))

    def sink(self, *ports, valid="m_valid", ready="m_ready"):
        return self.add(Sink(self, valid, ready if ready and self.has(ready) else None, ports))

    def watch(self, function):
        self.add(Watcher(self, function))

    async def settle(self, **ports):
        self.set(**ports)
        await Timer(1)

    async def reset(self):
        self.is_reset = True
        if self.has("rst"):
            self.set(rst=1)
            for level in (0, 1) * 8:
                await self.settle(clk=level)
            self.set(rst=0)

    async def clock(self, **ports):
        """Afterwards the outputs are those that follow the edge. True if an agent has work."""
        if not self.is_reset:
            await self.reset()
        for agent in self.agents:
            agent.drive()
        await self.settle(clk=0, **ports)
        busy = [agent.sample() for agent in self.agents]
        await self.settle(clk=1)
        self.now += 1
        assert self.now < CLOCK_LIMIT, "the module is stuck"
        return any(busy)

    async def run(self):
        quiet = 0
        while quiet < QUIET_CLOCKS:
            quiet = 0 if await self.clock() else quiet + 1

    async def run_both_ways(self, source):
        """The source's items twice: with stalls, then back to back. True if that had no gap."""
        items = list(source.items)
        await self.run()
        self.stalling = False
        source.items += items
        await self.run()
        return source.taken[-1] - source.taken[-len(items)] == len(items) - 1


def bench(function):
    """Makes a cocotb test of a function that is named after the module that it tries."""

    async def test(top):
        await function(Bench(getattr(top, function.__name__)))

    test.__name__ = test.__qualname__ = function.__name__
    test.__module__ = function.__module__
    return cocotb.test()(test)
