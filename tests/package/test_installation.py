"""The package and a build from a clone each carry a call, away from this tree."""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest

from harness.daemon import INSTALLED, ROOT

FIRST_CALL = Path(__file__).with_name("first-call")


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout[-3000:] + result.stderr[-3000:]
    return result.stdout + result.stderr


@pytest.fixture(scope="module")
def deb():
    (path,) = (ROOT / "build/deb").glob("hnbgw_*.deb")
    return path


@pytest.fixture(scope="module")
def unpacked(deb, tmp_path_factory):
    folder = tmp_path_factory.mktemp("unpacked")
    run("dpkg-deb", "-x", deb, folder)
    return folder


def expect_call(output):
    results = [json.loads(line) for line in output.splitlines() if line.startswith("{")]
    assert [result["flow"] for result in results][-1] == "call"
    assert int(re.search(r"fast_path_packets +(\d+)", output)[1]) >= 100


def test_the_package_installs_carries_a_call_as_its_user_and_goes_again(deb, tmp_path):
    """In a throw-away overlay of this system, which dpkg may change as it likes."""
    script = f"""
        mount -t tmpfs tmpfs .
        cd "$PWD"
        mkdir upper work root
        mount -t overlay overlay -o lowerdir=/,upperdir=upper,workdir=work root
        mount -t proc proc root/proc
        mount --rbind /dev root/dev
        mount -t tmpfs tmpfs root/run
        cp {deb} root/run/hnbgw.deb
        cp {FIRST_CALL} root/run/first-call
        mkdir -p root{ROOT}
        mount -t tmpfs tmpfs root{ROOT}
        chroot root sh -euc '
            dpkg -i /run/hnbgw.deb
            test ! -e /etc/systemd/system/multi-user.target.wants/hnbgw.service
            systemd-analyze verify hnbgw.service /usr/share/hnbgw/failover/hnbgw-mirror.service
            /usr/share/hnbgw/failover/mirror.py --help
            install -d -o hnbgw -g hnbgw /run/hnbgw /var/lib/hnbgw
            ip link set lo up
            setpriv --reuid=hnbgw --regid=hnbgw --init-groups /run/first-call /etc/hnbgw/hnbgw.yaml
            grep "^  ue_idle: 1h" /etc/hnbgw/hnbgw.yaml
            dpkg --purge hnbgw
            test ! -e /etc/hnbgw -a ! -e /var/lib/hnbgw -a ! -e /usr/bin/hnbgw'
    """
    unshare = ["unshare", "--mount", "--net", "--pid", "--fork", "--kill-child"]
    expect_call(run(*unshare, "sh", "-euc", script, cwd=tmp_path))


def test_a_small_installation_needs_no_plug_ins_libraries(deb, unpacked):
    assert not re.search("rte|dpdk|xrt|fdcore", run("dpkg-deb", "-f", deb, "Depends"))
    assert "libfdcore" in run("dpkg-deb", "-f", deb, "Suggests")
    assert (unpacked / "usr/lib/hnbgw/libhnbgw-diameter.so").exists()


def test_the_examples_are_there_with_their_paths_and_modes(unpacked):
    sources = [*INSTALLED.glob("failover/*.*"), INSTALLED / "failover/role"]
    for source in [*sources, *INSTALLED.glob("security-gateway/*")]:
        example = unpacked / "usr/share/hnbgw" / source.relative_to(INSTALLED)
        text = source.read_text().replace("@PREFIX@", "/usr").replace("@SYSCONFDIR@", "/etc")
        assert example.read_text() == text
        assert os.access(example, os.X_OK) == os.access(source, os.X_OK)


def test_the_units_capabilities_suffice_for_raw_sctp_and_xdp(unpacked, prepare):
    unit = unpacked / "lib/systemd/system/hnbgw.service"
    run("systemd-analyze", "security", "--offline=true", "--threshold=30", unit)
    names = re.search(r"AmbientCapabilities=(.*)", unit.read_text())[1].lower().split()
    granted = ",".join(["-all", *(f"+{name.removeprefix('cap_')}" for name in names)])
    site = prepare()
    program = site.gateway.folder / "hnbgw"
    run("cp", unpacked / "usr/bin/hnbgw", program)
    run("chown", "-R", "65534", site.gateway.folder)
    as_unit = ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups", "--no-new-privs"]
    as_unit += [f"--{kind}={granted}" for kind in ("inh-caps", "ambient-caps", "bounding-set")]
    command = site.network.gateway.command(*as_unit, program, "-c", site.gateway.config_path)
    site.gateway.process = subprocess.Popen(command)
    site.msc.expect_reset()
    call = site.call()
    site.gateway.ctl("set", "user_plane.backend", "xdp")
    site.warm_up(call.bearers[1])


def test_the_manual_pages_hold_the_tables(unpacked):
    wanted = {
        "man8/hnbgw.8": "--list-keys",
        "man1/hnbgwctl.1": "show bearer IMSI|CONTEXT RAB",
        "man5/hnbgw.yaml.5": "core.links[].routing_context",
        "man1/hnbgw-sim.1": "--radio-gap",
    }
    for page, text in wanted.items():
        shown = run("man", "--warnings", "-l", unpacked / f"usr/share/man/{page}.gz")
        assert text in shown
        assert not re.search("@[A-Z]+@|troff:", shown)


def test_bash_completes(unpacked):
    script = f"""
        . {unpacked}/usr/share/bash-completion/completions/hnbgwctl
        COMP_WORDS=(hnbgwctl config re) COMP_CWORD=2
        _hnbgwctl {unpacked}/usr/bin/hnbgwctl
        echo "${{COMPREPLY[@]}}"
    """
    assert run("bash", "-c", script) == "reload\n"


def test_a_clone_builds_installs_carries_a_call_and_uninstalls(tmp_path):
    clone, prefix = tmp_path / "clone", tmp_path / "prefix"
    run("git", "clone", "--quiet", f"file://{ROOT}", clone)
    make = ["make", "-sC", clone, f"-j{os.cpu_count()}", f"PREFIX={prefix}"]
    run(*make, "install")
    config = prefix / "etc/hnbgw/hnbgw.yaml"
    config.write_text(re.sub("/var/lib/hnbgw|/run/hnbgw", str(tmp_path), config.read_text()))
    run(*make, "install")
    run(*make, "clean")

    environment = {"PATH": f"{prefix}/bin:{os.environ['PATH']}"}
    environment["HNBGW_SOCKET"] = str(tmp_path / "ctl.sock")
    script = f"ip link set lo up && {FIRST_CALL} {config}"
    expect_call(run("unshare", "--net", "sh", "-c", script, cwd="/", env=environment))
    run(*make, "uninstall")
    assert [path for path in prefix.rglob("*") if path.is_file()] == [config]
