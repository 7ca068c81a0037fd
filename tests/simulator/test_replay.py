"""hnbgw-sim replay, through a sound gateway and through one that is made to look faulty."""

import pytest

UNASSIGNED_PPID = 9999
DATA_HEADER_SIZE = 16
# The end of the first handset's Location Updating Request.
LANDMARK = bytes.fromhex("0910100000000010 3303")


@pytest.fixture
def site(bench):
    return bench(transport="udp", iurh={"proxy": True})


@pytest.fixture
def record(site, tmp_path):
    def record(*words):
        capture = tmp_path / "recorded.pcap"
        site.sim("run", "--ring-time=0", "--frames=1", "--pings=1", f"--capture={capture}", *words)
        site.gateway.expect_idle()
        return capture

    return record


def test_a_real_femtocells_capture_replays_cleanly(femtocell_site, captures):
    [summary] = femtocell_site.sim("replay", captures / "iuh-attach-and-data.pcap")
    assert (summary["messages"], summary["correct"], summary["faults"]) == (45, 45, 0)
    femtocell_site.gateway.expect_idle()


@pytest.fixture
def femtocell_site(bench, backend):
    return bench(plmn="901-98", user_plane={"backend": backend})


def test_two_cells_with_paging_bearers_and_handovers_replay_cleanly(site, record):
    [summary] = site.sim("replay", record("sms", "handover-iurh"))
    assert summary["cells"] == 2
    assert summary["skipped"] == 2  # the gateway's own UE DE-REGISTER, after each move
    assert summary["correct"] == summary["messages"] - 2 > 100


def replay_meddled(site, record, meddle, *options):
    capture = record("--cells=1", "--handsets=1", "location-update")
    site.meddle(LANDMARK, meddle)
    *faults, summary = site.sim("replay", capture, *options, status=1)
    assert summary["faults"] == len(faults)
    assert faults[0]["frame"] > 0
    assert faults[0]["message"] == "MM Location Updating Request in RUA CONNECT"
    return faults


def test_a_changed_message_is_reported(site, record):
    changed = LANDMARK.replace(b"\x10\x33", b"\x20\x33")
    [fault] = replay_meddled(site, record, lambda chunk: chunk.replace(LANDMARK, changed))
    assert "sent 1033" in fault["fault"]
    assert "arrived 2033" in fault["fault"]


def test_a_lost_message_is_reported(site, record):
    def disguise(chunk):
        return chunk[:12] + UNASSIGNED_PPID.to_bytes(4) + chunk[DATA_HEADER_SIZE:]

    faults = replay_meddled(site, record, disguise, "--timeout=6")
    assert faults[0]["fault"] == "it did not reach the core"


@pytest.mark.parametrize(
    ("spoil", "complaint"),
    [
        (lambda whole: b"not a capture", "unknown file format"),
        (lambda whole: whole[:24], "no HNB REGISTER REQUEST"),
        (lambda whole: whole[:-5], "truncated"),
    ],
    ids=["text", "empty", "cut"],
)
def test_a_bad_file_is_refused(site, record, spoil, complaint):
    capture = record("location-update")
    capture.write_bytes(spoil(capture.read_bytes()))
    result = site.loop.run(site.command("replay", capture))
    assert result.returncode == 1
    assert str(capture) in result.stderr
    assert complaint in result.stderr
