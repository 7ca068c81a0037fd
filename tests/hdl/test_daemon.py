"""The real daemon on the Verilated card, and on the real XRT library as far as it goes."""

import shutil
import struct
import sysconfig
from pathlib import Path
from xml.etree import ElementTree

import pytest

from harness.daemon import BIN, ROOT
from harness.values import CS, PS
from hdl.xclbin import KERNEL_XML, xclbin

PERIOD_PS = 4000
DEBIAN_LIBRARIES = Path("/usr/lib") / sysconfig.get_config_var("MULTIARCH")


def warm_calls(site):
    calls = [site.call(domain=domain) for domain in (CS, PS)]
    for call in calls:
        site.warm_up(call.bearers[1])
    return calls


def check_on_the_card(site, calls, backend):
    before = site.gateway.show("dataplane")
    for call in calls:
        call.check()
    after = site.gateway.show("dataplane")
    assert after["backend"] == backend
    assert after["fast_path_packets"] == before["fast_path_packets"] + 2 * len(calls)
    assert after["slow_path_packets"] == before["slow_path_packets"]


def expect_alarm(site, backend):
    site.gateway.expect_shown("dataplane", backend="software", failed_backend=backend)
    site.gateway.expect_log(f"the {backend} back end failed: .*; every leg moves to software")


def test_calls_cross_the_card_and_go_on_when_it_is_lost(start):
    site = start(backend="fpga-sim")
    calls = warm_calls(site)
    check_on_the_card(site, calls, "fpga-sim")
    data = calls[1].bearers[1]
    data.uplink(data.cell.packet(bytes(3000)))
    carried = site.gateway.show("dataplane")["fast_path_packets"]

    site.network.gateway.ip("link delete card-wire0")
    expect_alarm(site, "fpga-sim")
    assert site.gateway.show("dataplane")["fast_path_packets"] == carried
    for call in [*calls, site.call()]:
        call.check()
        call.release()
    site.gateway.expect_idle()


def test_one_port_with_a_waveform(start, tmp_path):
    waveform = tmp_path / "card.fst"
    site = start(backend="fpga-sim", ports=1, user_plane={"fpga": {"waveform": str(waveform)}})
    check_on_the_card(site, warm_calls(site), "fpga-sim")
    site.gateway.stop()
    assert not site.network.gateway.run("tc", "filter", "show", "dev", "acc0", "ingress").stdout
    # An FST file starts with its block's type and size, and the first and last time.
    kind, _, first, last = struct.unpack_from(">BQQQ", waveform.read_bytes())
    assert kind == 0 and last - first > 1000 * PERIOD_PS


def test_kill_9_leaves_the_interfaces_working(prepare):
    site = prepare(backend="fpga-sim")
    site.gateway.start()
    site.gateway.kill()
    site.gateway.configure(site.config | {"user_plane": {"backend": "software"}})
    site.gateway.start()
    site.cell()


@pytest.fixture
def xrt_site(prepare, tmp_path, monkeypatch):
    """xrt_site(libraries) is a site whose ports are TAP devices, with XRT in that folder."""

    def xrt_site(libraries, image=None):
        (tmp_path / "lib").symlink_to(libraries)
        (tmp_path / "card.xclbin").write_bytes(xclbin() if image is None else image)
        monkeypatch.setenv("XILINX_XRT", str(tmp_path))
        fpga = {"xclbin": str(tmp_path / "card.xclbin")}
        site = prepare(backend="fpga", user_plane={"fpga": fpga})
        for side, tap in (("access", "port0"), ("core", "port1")):
            settings = site.config[side]
            cable, settings["interface"] = settings["interface"], tap
            site.network.gateway.ip(
                f"address flush dev {cable}",
                f"link set {cable} arp off",
                f"tuntap add {tap} mode tap",
                f"address add {settings['addresses'][0]}/24 dev {tap}",
                f"link set {tap} up",
            )
        site.gateway.configure(site.config)
        return site

    return xrt_site


def test_calls_cross_the_card_through_xrts_calls(xrt_site, tmp_path):
    site = xrt_site(ROOT / "build/hdl/xrt")
    site.start()
    check_on_the_card(site, warm_calls(site), "fpga")
    (tmp_path / "card.xclbin").unlink()
    expect_alarm(site, "fpga")
    assert "NO-CARRIER" in site.network.gateway.run("ip", "link", "show", "port0").stdout


def refusal(site, program=BIN / "hnbgw"):
    result = site.network.gateway.run(program, "-c", site.gateway.config_path)
    assert result.returncode == 1, result.stderr
    return result.stderr


@pytest.mark.parametrize(
    ("libraries", "mode", "image", "message"),
    [
        ("/nowhere", None, None, "needs the Xilinx runtime"),
        (DEBIAN_LIBRARIES, None, None, "XRT finds no card with index 0"),
        (DEBIAN_LIBRARIES, "noop", b"no xclbin" * 99, "XRT cannot load"),
        (DEBIAN_LIBRARIES, "noop", xclbin("other"), "has no hnbgw_kernel"),
        # The image is loaded, the kernel opened and the rings mapped. Registers there are none.
        (DEBIAN_LIBRARIES, "noop", None, "the card's registers do not answer"),
    ],
    ids=["no-runtime", "no-card", "bad-image", "other-kernel", "no-registers"],
)
def test_the_real_xrt_without_a_card(xrt_site, monkeypatch, libraries, mode, image, message):
    if mode:
        monkeypatch.setenv("XCL_EMULATION_MODE", mode)
    assert message in refusal(xrt_site(libraries, image))


def test_a_port_must_be_a_tap_device(xrt_site):
    site = xrt_site(ROOT / "build/hdl/xrt")
    site.gateway.configure(site.config | {"core": site.config["core"] | {"interface": "core0"}})
    assert "ip tuntap add core0 mode tap" in refusal(site)


def test_without_the_simulated_card(prepare, tmp_path):
    alone = shutil.copy(BIN / "hnbgw", tmp_path)
    assert "'make card' builds it" in refusal(prepare(backend="fpga-sim"), alone)


def test_the_kernel_description_agrees_with_the_registers():
    from hdl.layout import abi

    memory = ElementTree.parse(KERNEL_XML).find(".//arg[@id='0']")
    assert int(memory.get("offset"), 16) == abi.REG_MEMORY
