"""What the messages of every protocol have in common, and the queue that a test reads them from."""

from collections import deque

from .loop import TIMEOUT_S


class Kind:
    """A message type. Calling it builds a message; expect() takes it to name the type."""

    def __init__(self, protocol, name):
        self.protocol, self.name = protocol, name

    def __repr__(self):
        return f"{self.protocol.name} {self.name}"

    def __call__(self, **fields):
        return self.protocol.decode(self.protocol.encode(self, **fields))


class Message:
    """Fields are attributes, with `_` for `-`. One that is absent reads as None."""

    def __init__(self, kind, raw, fields, known=(), value=None):
        self.kind, self.raw, self.fields, self.known, self.value = kind, raw, fields, known, value

    def __getattr__(self, name):
        if name not in self.known and name not in self.fields:
            raise AttributeError(f"{self.kind} has no field {name}")
        return self.fields.get(name)

    def __bytes__(self):
        return self.raw

    def __repr__(self):
        return f"{self.kind} {self.fields or self.raw.hex()}"


class Protocol:
    """Its message types are attributes. Subclasses have encode() and parse()."""

    def __init__(self, name):
        self.name = name
        self.Undecodable = Kind(self, "Undecodable")

    def define(self, name):
        kind = Kind(self, name)
        setattr(self, name, kind)
        return kind

    def decode(self, raw):
        raw = bytes(raw)
        try:
            return self.parse(raw)
        except Exception:  # pycrate raises all sorts
            return Message(self.Undecodable, raw, {})

    def validate(self, message):
        """Fails unless the message is formed as its specification says."""


class Inbox:
    def __init__(self, loop, name):
        self.loop, self.name = loop, name
        self.inbox = deque()

    def deliver(self, message):
        self.log("<-", message)
        self.inbox.append(message)

    def log(self, arrow, message):
        """pytest shows these lines, a ladder of the whole flow, when a test fails."""
        print(f"{self.name} {arrow} {repr(message)[:400]}")

    def receive(self, what="a message", timeout=TIMEOUT_S):
        __tracebackhide__ = True
        self.loop.wait(lambda: self.inbox, f"{what} at {self.name}", timeout)
        return self.inbox.popleft()

    def expect(self, wanted, timeout=TIMEOUT_S, **fields):
        """The next message must be of that Kind and have those fields, or be those very bytes."""
        __tracebackhide__ = True
        message = self.receive(wanted, timeout)
        if isinstance(wanted, Kind):
            assert message.kind is wanted, f"{self.name} expected {wanted} and got {message}"
            wanted.protocol.validate(message)
        else:
            assert bytes(message) == bytes(wanted), f"{self.name} expected {wanted}, got {message}"
        assert {name: getattr(message, name) for name in fields} == fields
        return message

    def drain(self):
        """Everything that the signalling so far has brought."""
        self.loop.settle()
        messages = list(self.inbox)
        self.inbox.clear()
        return messages

    def expect_nothing(self):
        __tracebackhide__ = True
        messages = self.drain()
        assert not messages, f"{self.name} expected nothing and got {messages}"
