"""The gateway's HTTP port, and others in its namespace."""

import socket

PORT = 9169
MANAGEMENT = {"metrics": f"127.0.0.1:{PORT}"}


def http_get(site, path, port=PORT):
    """The status and the body."""
    with site.network.gateway.entered(), socket.create_connection(("127.0.0.1", port), 30) as sock:
        sock.sendall(f"GET {path} HTTP/1.0\r\n\r\n".encode())
        head, body = sock.makefile(newline="").read().split("\r\n\r\n", 1)
    return int(head.split()[1]), body


def samples(site):
    """By name, with the labels as they are written."""
    status, body = http_get(site, "/metrics")
    pairs = [line.rsplit(" ", 1) for line in body.splitlines() if not line.startswith("#")]
    assert (status, len(dict(pairs))) == (200, len(pairs))
    return {name: float(value) for name, value in pairs}
