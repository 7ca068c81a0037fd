"""
cell-1, cell-2... (wan0) -- internet -- (wan0) security gateway (eth0) -- (acc0) gateway -- core
"""

import hmac
import itertools
import os
import re
import struct
import subprocess
from pathlib import Path

from harness.cell import IUH_PORT, Cell
from harness.machine import Machine
from harness.network import Network, Switch, access_address
from harness.site import Site, default_config, merged
from interop.guest import Guest
from security_gateway.strongswan import Authority, Strongswan

KERNEL_ESP = os.environ.get("HNBGW_ESP") == "kernel"
IPTABLES = "iptables-legacy" if KERNEL_ESP else "iptables"  # the guest has no nf_tables for IPv4
PUBLIC_ADDRESS, INSIDE_ADDRESS = "198.18.9.1", access_address(254)
STRANGER_ADDRESS = "198.18.9.254"
INNER_ADDRESSES = "198.19.0.0/16"
ESP_IN_UDP_PORT, IP_IN_IP = 4500, 4
SECTIONS = {"transport": "raw", "access": {"admission": "provisioned", "bearer_addresses": "own"}}

CELL_CONFIG = """
connections {{
    home {{
        version = 2
        remote_addrs = {public}
        proposals = aes128-sha256-ecp256
        vips = {asks_for}
        local {{
            certs = cell.pem
            id = {claims}
        }}
        remote {{
            id = segw.example.net
        }}
        children {{
            iuh {{
                local_ts = {sends_from}
                remote_ts = 198.18.1.0/24
                esp_proposals = {cipher}
            }}
        }}
    }}
}}
"""


class Premises(Machine):
    """Where a cell stands. It has a certificate for NAME.example.net."""

    def __init__(self, site, number, name, authority):
        super().__init__(site.loop, f"premises{number}", site.examples)
        self.site, self.number, self.certified_name = site, number, f"{name}.example.net"
        self.outer_address, self.inner_address = f"198.18.9.{10 + number}", None
        site.internet.plug(self, "wan0", self.outer_address)
        self.ike = Strongswan(self.loop, self.shell, site.folder / self.name)
        self.ike.trust(site.operators_ca)
        self.ike.enrol(authority, "cell.pem", self.certified_name)

    def dial(self, **changes):
        """Tries to set up a tunnel, and returns what strongSwan says of that."""
        settings = {"public": PUBLIC_ADDRESS, "claims": self.certified_name}
        settings |= {"asks_for": "0.0.0.0", "sends_from": "dynamic", "cipher": "aes128gcm16"}
        self.ike.load(CELL_CONFIG.format(**settings | changes))
        report = self.ike.shell("swanctl --initiate --child iuh 2>&1 || true")
        tunnel = re.search(r"CHILD_SA iuh\S+ established .* TS (\S+)/32 === ", report)
        self.inner_address = tunnel and tunnel[1]
        self.addresses.add(self.inner_address)
        return report

    def hang_up(self):
        self.ike.shell("swanctl --terminate --ike home >/dev/null 2>&1 || true")

    def cell(self, identity):
        """Associated through the tunnel, and not yet registered."""
        stack = self.site.stack(self, self.inner_address)
        association = stack.connect(self.site.access_address, IUH_PORT)
        return Cell(association, self.number, identity=identity)

    def protect(self, packet, sequence):
        """Any IP packet as ESP of an aes128-sha256 tunnel (RFC 4303), which strongSwan won't do."""
        spi = re.findall(r"established with SPIs \w+_i (\w+)_o", self.ike.log)[-1]
        padding = -(len(packet) + 2) % 16
        clear = packet + bytes([*range(1, padding + 1), padding, IP_IN_IP])
        vector = os.urandom(16)
        cipher = ["openssl", "enc", "-aes-128-cbc", "-nopad", "-iv", vector.hex()]
        cipher += ["-K", self._key("encryption").hex()]
        secret = subprocess.run(cipher, input=clear, capture_output=True, check=True).stdout
        esp = bytes.fromhex(spi) + struct.pack("!I", sequence) + vector + secret
        return esp + hmac.digest(self._key("integrity"), esp, "sha256")[:16]

    def _key(self, purpose):
        dump = re.findall(rf"{purpose} initiator key => .*\n((?:.*\d: .*\n)+)", self.ike.log)[-1]
        return bytes.fromhex("".join(re.findall(r"\d: ((?:[0-9A-F]{2} ){16})", dump)))


class SecuredSite(Site):
    def __init__(self, loop, examples, folder):
        self.examples, self.folder = examples, folder
        self.premises_numbers = itertools.count(1)
        self.internet = Switch(loop, STRANGER_ADDRESS)
        host = Machine(loop, "segw", examples)
        network = Network(loop, access=host)
        self.internet.plug(host, "wan0", PUBLIC_ADDRESS)
        host.claim(INSIDE_ADDRESS)
        super().__init__(network, merged(default_config(network), SECTIONS))
        network.gateway.ip(f"route add {INNER_ADDRESSES} via {INSIDE_ADDRESS} mtu 1400")
        shell, home = _move_into_guest(host) if KERNEL_ESP else (host.shell, folder)
        self.segw = Strongswan(loop, shell, home / "segw", KERNEL_ESP)
        self._configure_segw(Path(examples, "security-gateway"))

    def _configure_segw(self, files):
        self.operators_ca = Authority(self.folder / "operators-ca.pem", "The operator")
        self.cells_ca = Authority(self.folder / "cells-ca.pem", "The cells' maker")
        self.segw.trust(self.cells_ca)
        self.segw.enrol(self.operators_ca, "segw.pem", "segw.example.net")
        self.segw.load((files / "swanctl.conf").read_text())
        self.segw.shell(
            f"{IPTABLES}-restore <{files}/rules.v4",
            "echo 1 >/proc/sys/net/ipv4/ip_forward",
            # Any source is plausible on the side of a default route.
            f"ip route add default via {STRANGER_ADDRESS}",
        )

    def premises(self, name, authority=None):
        return Premises(self, next(self.premises_numbers), name, authority or self.cells_ca)

    def call_from(self, premises, ue, domain):
        self.network.access = premises  # where the cell's end of a bearer is made
        return self.call(ue, domain)


def _move_into_guest(host):
    """The host becomes two bridges to a guest with its addresses. Returns a shell and a folder."""
    addresses = {"eth0": INSIDE_ADDRESS, "wan0": PUBLIC_ADDRESS}
    for name in addresses:
        host.ip(
            f"address flush dev {name}",
            f"link add to-{name} up type bridge",
            f"tuntap add tap-{name} mode tap vnet_hdr",
            f"link set tap-{name} up master to-{name}",
            f"link set {name} master to-{name}",
        )
    guest = Guest(host, *(f"tap-{name}" for name in addresses))
    guest.run(
        "modprobe --dirname /run --config /dev/null --all"
        " xfrm_user esp4 iptable_filter xt_policy authenc echainiv seqiv gcm ctr ghash drbg"
        " jitterentropy_rng sha512 aes cbc sha256 hmac"
    )
    for number, (name, address) in enumerate(addresses.items()):
        guest.run(
            f"ip link set vec{number} name {name} up",
            f"ethtool -K {name} tx off",
            f"ip address add {address}/24 dev {name}",
        )
    return guest.run, guest.folder
