"""Starting, stopping, logging, and what is said when it can't start."""

import re
import signal
import socket
import stat

import pytest

from harness.daemon import BIN, ROOT


def run_daemon(site, *arguments):
    return site.network.gateway.run(BIN / "hnbgw", "-c", site.gateway.config_path, *arguments)


def refusal(site):
    result = run_daemon(site)
    assert result.returncode == 1, result.stderr
    return result.stderr.splitlines()[-1]


def reconfigure(site, **keys):
    site.gateway.configure(site.gateway.config | keys)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_shuts_every_association_down(site, number):
    cell = site.cell()
    process, site.gateway.process = site.gateway.process, None
    process.send_signal(number)
    site.loop.wait_for_exit(process)
    assert process.returncode == 0
    for association in (cell.association, site.link.association):
        association.expect_closed()
        assert association.ended_by == "shutdown"
    assert not site.gateway.socket_path.exists()


def test_after_a_kill_it_starts_again_and_aborts_what_it_no_longer_knows(site):
    cell = site.cell()
    site.gateway.kill()
    assert site.gateway.socket_path.is_socket()
    site.gateway.start()
    cell.send(cell.register_request())
    cell.association.expect_closed()
    assert cell.association.ended_by == "abort"


def test_a_second_instance_is_refused_and_harms_nothing(start):
    site = start(transport="raw")
    cell, folder = site.cell(), site.gateway.folder
    assert "is another hnbgw running?" in refusal(site)
    reconfigure(site, management={"socket": str(folder / "other.sock")})
    assert "another hnbgw is using it" in refusal(site)
    reconfigure(site, state_dir=str(folder / "other"))
    assert "198.18.1.1:29169 for SCTP: another program is using it" in refusal(site)
    cell.register_ue()
    site.gateway.expect_status(cells=1)


def test_a_file_in_the_place_of_the_socket_is_kept(prepare):
    site = prepare()
    site.gateway.socket_path.write_text("mine")
    assert "is not a socket" in refusal(site)
    assert site.gateway.socket_path.read_text() == "mine"


def test_missing_directories_are_made_and_closed_to_others(prepare):
    site = prepare()
    state = site.gateway.folder / "a/b/state"
    site.gateway.socket_path = site.gateway.folder / "c/d/ctl.sock"
    text = site.gateway.config_path.read_text()
    site.gateway.config_path.write_text(
        text.replace("/state", "/a/b/state").replace("/ctl.sock", "/c/d/ctl.sock")
    )
    site.start()
    assert stat.S_IMODE(site.gateway.socket_path.stat().st_mode) == 0o660
    for path in (state, state / "provisioning.db"):
        assert not path.stat().st_mode & stat.S_IRWXO


@pytest.mark.parametrize("side", ["access", "core"])
def test_an_address_that_the_host_lacks_is_named(prepare, side):
    site = prepare(transport="raw")
    reconfigure(site, **{side: site.config[side] | {"addresses": ["198.18.9.9"]}})
    assert re.search(rf"{side}.addresses: .*198.18.9.9.*no interface", refusal(site))


def test_the_kernel_transport_needs_the_kernels_sctp(prepare):
    site = prepare()
    reconfigure(site, transport="kernel")
    with site.network.gateway.entered():
        supported = kernel_has_sctp()
    if supported:
        site.gateway.start()
        site.gateway.expect_shown("status", transport="kernel")
    else:
        assert "this kernel has no SCTP" in refusal(site)


def kernel_has_sctp():
    try:
        socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_SCTP).close()
    except OSError:
        return False
    return True


def test_check_starts_nothing_and_a_mistake_names_its_place(prepare):
    site = prepare()
    assert run_daemon(site, "--check").returncode == 0
    reconfigure(site, plmn="1-1")
    lines = site.gateway.config_path.read_text().splitlines()
    line = lines.index(' "plmn": "1-1",') + 1
    assert f"hnbgw.yaml:{line}: plmn: expected MCC-MNC" in refusal(site)
    assert run_daemon(site, "--check").returncode == 1
    assert not site.gateway.socket_path.exists()


def test_a_flood_of_log_lines_is_cut_and_counted(start):
    site = start(log={"lines_per_second": 2})
    cell = site.cell()
    for _ in range(200):
        cell.send(cell.register_request())
    site.gateway.expect_log(r"hnbap: \d+ more lines were left out")
    assert site.gateway.show("counters")["log_lines_suppressed"] > 0


def test_the_log_level_is_obeyed(start):
    site = start(log={"level": "warning"})
    site.cell()
    assert [line for line in site.gateway.log.splitlines() if " info " in line][1:] == []


def test_the_manual_has_a_valid_example_and_only_real_keys(loop, tmp_path):
    page = (ROOT / "docs/configuration.md").read_text()
    example = tmp_path / "example.yaml"
    example.write_text(re.search(r"```yaml\n(.*?)```", page, re.DOTALL)[1])
    checked = loop.run([BIN / "hnbgw", "--check", "-c", example])
    assert (checked.returncode, checked.stderr) == (0, "")

    listed = loop.run([BIN / "hnbgw", "--list-keys"]).stdout
    keys = set(re.findall(r"^\| `(.*?)`", listed, re.MULTILINE))
    sections = {key.split(".")[0] for key in keys}
    named = set(re.findall(r"`([a-z_]+(?:\.[a-z_]+|\[\])*)`", page))
    assert sections <= {name.split(".")[0] for name in named}
    assert {name for name in named if "." in name and name.split(".")[0] in sections} <= keys
