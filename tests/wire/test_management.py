"""hnbgwctl's listings, the management socket, and the metrics."""

import json
import re
import socket

import pytest

from harness.daemon import BIN, ROOT
from harness.metrics import MANAGEMENT, http_get, samples


def client(site):
    sock = site.loop.cleanup.enter_context(socket.socket(socket.AF_UNIX))
    sock.settimeout(30)
    sock.connect(str(site.gateway.socket_path))
    return sock


def test_a_call_is_seen_in_every_view(site):
    call = site.call()
    call.check()
    show = site.gateway.show
    (cell,), (ue,), (bearer,) = show("hnbs"), show("ues"), show("bearers")
    assert cell.items() >= {"identity": call.cell.identity, "address": call.cell.address}.items()
    assert (ue["imsi"], ue["msc"], ue["sgsn"]) == (call.ue.imsi, "msc0", None)
    assert (bearer["hnb"], bearer["cell"]["address"]) == (call.cell.identity, call.cell.address)
    assert bearer["uplink"]["packets"] > 0
    assert [node["connections"] for node in show("core")["nodes"]] == [1, 0]
    assert show("counters")["sctp_associations_established"] == 2
    site.gateway.expect_status(links_active=1, nodes_ready=2, cells=1, ues=1, bearers=1)
    for view in ("status", "core", "dataplane", "counters", "ues", "bearers"):
        assert len(site.gateway.ctl("show", view).stdout.splitlines()) >= 2


def test_the_heap_grows_with_the_cells_and_is_freed_after_them(start, monkeypatch):
    monkeypatch.setattr("harness.daemon.BIN", ROOT / "build/bin")  # ASan has a heap of its own
    site = start()
    before = site.gateway.show("memory")
    cells = [site.cell() for _ in range(100)]
    taken = site.gateway.show("memory")["used_bytes"] - before["used_bytes"]
    assert taken > 100 * 1000
    for cell in cells:
        cell.association.abort()
    site.gateway.expect_status(associations=0)
    after = site.gateway.show("memory")
    assert after["used_bytes"] - before["used_bytes"] < taken / 2
    assert after["reserved_bytes"] == before["reserved_bytes"] > 0


def test_tables_are_aligned(site):
    for identity in ("a", "Büro", "a-rather-long-identity"):
        site.cell(identity=identity)
    heading, *rows = site.gateway.ctl("show", "hnbs").stdout.splitlines()
    assert [row.index("198.18.1.") for row in rows] == [heading.index("ADDRESS")] * 3


def test_a_cells_identity_stays_text_and_names_it_again(site):
    cell = site.cell(identity=b'\x1b[2J"\n\x00\xff\xc2\x9b\\x41')
    (shown,) = site.gateway.show("hnbs")
    assert shown["identity"] == r'\x1b[2J"\x0a\x00\xff\xc2\x9b\x5cx41'
    table = site.gateway.ctl("show", "hnbs").stdout
    site.gateway.ctl("hnb", "deregister", shown["identity"])
    site.gateway.expect_status(cells=0)
    assert cell.identity.decode(errors="ignore") not in table
    assert re.fullmatch(r"[ -~\n]*", table + site.gateway.log)


def test_a_listing_longer_than_a_slice_is_whole(site):
    identities = {site.cell(address=site.access_host(50)).identity for _ in range(130)}
    listed = [cell["identity"] for cell in site.gateway.show("hnbs")]
    assert sorted(listed) == sorted(identities)


def test_stuck_clients_hold_up_neither_cells_nor_the_operator(site, tmp_path):
    members = tmp_path / "members.csv"
    members.write_text("csg,imsi\n" + "".join(f"1,26201{n:010}\n" for n in range(20000)))
    site.gateway.ctl("csg", "import", members)
    unread = client(site)
    unread.sendall(b'{"command": "csg list"}\n')
    assert unread.recv(1)
    site.cell().register_ue()
    for _ in range(100):
        client(site).sendall(b'{"comm')
    site.gateway.expect_status(cells=1)


@pytest.mark.parametrize(
    "request_line",
    [
        b"\xff\n",
        b'{"command": "show \\u001b"}\n',
        b'{"command": "show status", "rows": [[]]}\n',
        b'{"command": "csg add", "rows": [[1, 2]]}\n',
        b'{"command": "csg add", "rows": [["1", "x"]]}\n',
        b'{"command": "hnb deregister"}\n',
        b'{"command": "set", "arguments": [1, "x"]}\n',
        b" " * (2**20 + 1),
    ],
    ids=range(8),
)
def test_a_malformed_request_gets_an_error(site, request_line):
    sock = client(site)
    sock.sendall(request_line)
    assert json.loads(sock.makefile().readline())["error"].isprintable()


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("show status", 1, "is hnbgw running?"),
        ("", 2, "expected a command"),
        ("show cells", 2, "expected one of: status, hnbs"),
        ("csg add 1", 2, "usage: hnbgwctl csg add ID IMSI"),
        ("csg add 1 12ab", 1, "imsi: expected 6 to 15 digits"),
        ("hnb remove a --csg 1", 2, "--csg is only for hnb add"),
        ("hnb add a --address=", 2, "--address needs a value"),
        ("hnb add a --position 1,2", 1, "radius: expected"),
        ("csg import absent.csv", 1, "absent.csv: No such file"),
    ],
)
def test_the_cli_says_why_it_fails(loop, tmp_path, words, status, message):
    result = loop.run([BIN / "hnbgwctl", "--socket", "absent", *words.split()], cwd=tmp_path)
    assert (result.returncode, result.stdout) == (status, "")
    assert message in result.stderr


def test_the_manual_has_every_command_and_option(loop):
    page = (ROOT / "docs/cli.md").read_text()
    entries = re.findall(
        r"^  (--[a-z-]+|[a-z]+(?: [a-z]+)?)", loop.run([BIN / "hnbgwctl", "--help"]).stdout, re.M
    )
    assert len(entries) > 20
    assert [entry for entry in entries if f"`{entry}" not in page] == []


def test_metrics_and_health_follow_the_gateway(start):
    site = start(management=MANAGEMENT)
    site.cell()
    values = samples(site)
    assert all(re.fullmatch(r'hnbgw_[a-z0-9_]+(\{(\w+="[^"]*",?)+\})?', name) for name in values)
    assert values["hnbgw_cells"] == values['hnbgw_link_active{link="stp0"}'] == 1
    assert {f"hnbgw_{name}_total" for name in site.gateway.show("counters")} <= values.keys()
    assert (http_get(site, "/health")[0], http_get(site, "/other")[0]) == (200, 404)
    site.link.fail()
    site.gateway.expect_status(nodes_ready=0)
    assert http_get(site, "/health")[0] == 503
