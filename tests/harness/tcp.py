"""Peers of the gateway on TCP."""

import socket
from collections import deque

from .message import Inbox


class Listener:
    def __init__(self, namespace, address, port):
        self.loop, self.callers = namespace.loop, deque()
        self.socket = namespace.socket(address, port, socket.SOCK_STREAM)
        self.socket.listen()
        self.loop.watch(self.socket, lambda: self.callers.append(self.socket.accept()[0]))

    def accept(self):
        self.loop.wait(lambda: self.callers, "the gateway to dial")
        return self.callers.popleft()


class StreamPeer(Inbox):
    """Subclasses have size_of_first(stream), which is None until that is known, and take(raw)."""

    def __init__(self, loop, name, sock):
        super().__init__(loop, name)
        self.socket, self.stream, self.closed = sock, b"", False
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        loop.watch(sock, self._read)

    def send(self, message):
        self.log("->", message)
        unsent = memoryview(bytes(message))
        while unsent:
            try:
                unsent = unsent[self.socket.send(unsent) :]
            except BlockingIOError:
                self.loop.turn()

    def close(self):
        self.closed = True
        self.loop.forget(self.socket)

    def expect_closed(self):
        self.loop.wait(lambda: self.closed, f"the gateway to close {self.name}")

    def _read(self):
        try:
            octets = self.socket.recv(1 << 20)
        except ConnectionError:
            octets = b""
        if not octets:
            self.close()
        self.stream += octets
        while (size := self.size_of_first(self.stream)) and size <= len(self.stream):
            raw, self.stream = self.stream[:size], self.stream[size:]
            self.take(raw)
