"""Traces, as tshark reads them."""

import fcntl
import os
import subprocess

from harness import values
from harness.asn1 import hnbap, ranap
from harness.daemon import BIN
from harness.hnbap_values import common_id, tmsi
from harness.values import PS

FIELDS = ["frame.interface_name", "ip.src", "ipv6.src", "_ws.col.Info", "_ws.expert.message"]
CHECKS = ["-o", "ip.check_checksum:TRUE", "-o", "sctp.checksum:CRC-32C"]


def read(site, path):
    """For each packet: its side, its source, and tshark's summary."""
    command = ["tshark", "-n", "-r", path, *CHECKS, "-Y", "!(m3ua.message_class == 3)", "-Tfields"]
    result = site.loop.run(command + [f"-e{field}" for field in FIELDS], timeout=120)
    assert result.returncode == 0, result.stderr
    rows = [line.split("\t") for line in result.stdout.splitlines()]
    assert [row for row in rows if row[-1]] == []
    return [(side, v4 or v6, info) for side, v4, v6, info, _ in rows]


def expect_summaries(packets, side, *parts):
    summaries = [info for where, _, info in packets if where == side]
    assert len(summaries) == len(parts), "\n".join(summaries)
    for part, summary in zip(parts, summaries, strict=True):
        assert part in summary


def test_one_subscriber_on_both_sides_and_nobody_else(site, tmp_path):
    imsi, path = "001010000000042", tmp_path / "one.pcapng"
    cell = site.cell()
    other = site.call(cell.register_ue())
    site.gateway.ctl("trace", "start", "--imsi", imsi, "--output", path.name, cwd=tmp_path)
    ue = cell.register_ue(imsi)
    for paged in (other.ue.imsi, imsi):
        site.msc.send(values.paging(paged))
        cell.expect(ranap.Paging)
    call = site.call(ue)
    other.check()
    for send in (call.uplink, call.downlink):
        send(values.direct_transfer())
    call.release()
    other.release()
    ue.deregister()
    site.loop.settle()
    result = site.gateway.json("trace", "stop")

    packets = read(site, path)
    assert (result["messages"], result["dropped"]) == (len(packets), 0)
    relayed = ["RAB-AssignmentRequest", "RAB-AssignmentResponse", *["DirectTransfer"] * 2]
    relayed += ["Iu-ReleaseCommand", "Iu-ReleaseComplete"]
    first = ["UE_REGISTER_REQUEST", "UE_REGISTER_ACCEPT", "Paging", "InitialUE"]
    expect_summaries(packets, "access", *first, *relayed, "UE_DE-REGISTER")
    expect_summaries(packets, "core", "Paging", "InitialUE", "CC", *relayed, "RLSD", "RLC")
    assert [source for _, source, _ in packets[:2]] == [cell.address, site.access_address]
    assert path.stat().st_mode & 0o077 == 0


def test_a_subscriber_that_the_core_names_later_is_traced_from_its_start(start, tmp_path):
    site = start(access_ip=6, core_ip=6)
    imsi, path = "00101000000042", tmp_path / "late.pcapng"
    site.gateway.ctl("trace", "start", "--imsi", imsi, "--output", path)
    cell = site.cell()
    for number, named in enumerate(("001010000000007", imsi)):
        ue = cell.register_ue(tmsi(0x1000 + number))
        connection = site.connect(ue, PS, nas=values.attach_request(7))
        connection.downlink(common_id(named))
    site.gateway.ctl("trace", "stop")
    packets = read(site, path)
    expect_summaries(packets, "access", "UE_REGISTER_ACCEPT", "InitialUE", "CommonID")
    expect_summaries(packets, "core", "InitialUE", "CC", "CommonID")


def test_one_cell_from_its_rejection_on(site, tmp_path):
    path = tmp_path / "cell.pcapng"
    site.gateway.ctl("trace", "start", "--hnb", "cell-1", "--output", path)
    cell = site.cell(identity="cell-1", register=False)
    cell.send(cell.register_request(PLMNidentity=values.plmn("999-99")))
    cell.expect(hnbap.HNBRegisterReject)
    site.connect(site.cell(identity="cell-10").register_ue())
    cell.register()
    site.connect(cell.register_ue())
    site.link.round_trip()
    again = site.gateway.ctl("trace", "start", "--output", path, check=False)
    assert "is running" in again.stderr
    site.gateway.stop()
    packets = read(site, path)
    registering = ["HNB_REGISTER_REQUEST", "REJECT", "HNB_REGISTER_REQUEST", "ACCEPT"]
    connecting = ["UE_REGISTER_REQUEST", "ACCEPT", "InitialUE"]
    expect_summaries(packets, "access", *registering, *connecting, "DISCONNECT")
    expect_summaries(packets, "core", "InitialUE", "CC", "RLSD")


def start_into_pipe(site):
    reader, writer = os.pipe()
    fcntl.fcntl(writer, fcntl.F_SETPIPE_SZ, 4096)
    command = [BIN / "hnbgwctl", "--socket", site.gateway.socket_path, "trace", "start"]
    subprocess.run([*command, "--output", "-"], stdout=writer, check=True)
    os.close(writer)
    return open(reader, "rb", buffering=0)


def test_a_pipe_that_is_not_read_holds_nothing_up_and_one_that_is_closed_ends_the_trace(site):
    with start_into_pipe(site) as pipe:
        connection = site.connect()
        for _ in range(10):
            connection.downlink(values.direct_transfer(b"\x09\x01" + bytes(2000)))
        assert pipe.read(4) == b"\n\r\r\n"
    site.gateway.expect_shown("trace", running=False, failure="its reader has gone")
    connection.check()


def test_a_trace_that_cannot_be_written_says_so(site, tmp_path):
    def failure(*words):
        result = site.gateway.ctl("trace", *words, check=False)
        assert result.returncode
        return result.stderr

    assert "no trace is running" in failure("stop")
    assert "needs --output" in failure("start")
    assert "No such file" in failure("start", "--output", tmp_path / "no/where")
    assert "6 to 15 digits" in failure("start", "--imsi", "x", "--output", tmp_path / "t")
    assert list(tmp_path.iterdir()) == []
    site.gateway.ctl("trace", "start", "--output", "/dev/full")
    site.gateway.expect_shown("trace", running=False)
    assert "No space left" in failure("stop")
