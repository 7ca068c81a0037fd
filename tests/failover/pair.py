"""
Two hosts, set up as docs/failover.md says, on three switches.

    access -- (acc0) gw-a, gw-b (core0) -- core
                     (mirror0)
"""

import json
import shutil
from pathlib import Path

from harness.daemon import INSTALLED, SANITIZER_REPORT, Managed
from harness.machine import PREFIX, SHARE, Machine
from harness.network import Switch, access_address, core_address
from harness.site import Site, default_config, link, merged

FILES = f"{SHARE}/failover"
STAND_INS = Path(__file__).with_name("stand-ins")
STORE = "/var/lib/hnbgw/provisioning.db"
WITNESS_HOST = 254
TAKEOVER_TIMEOUT_S = 60  # only ever reached by a failing test
SHARED_ADDRESSES = (f"{access_address(1)}/24 dev acc0", f"{core_address(1)}/24 dev core0")
MAKE_KEY = (
    "umask 077; openssl req -x509 -newkey ed25519 -nodes -days 36500 -subj /CN=hnbgw-mirror"
    " -keyout - -out - >/etc/hnbgw/mirror.pem"
)


class Switches:
    access_interface, core_interface = "acc0", "core0"

    def __init__(self, loop):
        self.loop = loop
        self.access = Switch(loop, access_address(WITNESS_HOST))
        self.core = Switch(loop, core_address(WITNESS_HOST))
        self.mirror = Switch(loop)
        self.all = (self.access, self.core, self.mirror)


class Host(Machine, Managed):
    def __init__(self, switches, name, number, examples, config):
        super().__init__(switches.loop, name, examples)
        self.socket_path = self.root / "run/hnbgw/ctl.sock"
        switches.access.plug(self, "acc0", access_address(230 + number))
        switches.core.plug(self, "core0", core_address(230 + number))
        switches.mirror.plug(self, "mirror0", f"198.18.3.{10 + number}")
        shutil.copytree(STAND_INS, f"{self.root}{PREFIX}/sbin", dirs_exist_ok=True)
        unit = (INSTALLED / "hnbgw.service").read_text()
        unit = unit.replace("@PREFIX@", PREFIX).replace("@SYSCONFDIR@", "/etc")
        self.write("/etc/systemd/system/hnbgw.service", unit)
        self.shell(
            "id hnbgw || useradd --system --user-group --no-log-init hnbgw",
            "mkdir -p /etc/hnbgw",
            f"cp {FILES}/keepalived.conf /etc/keepalived",
            f"cp {FILES}/mirror.conf /etc/hnbgw",
            f"cp {FILES}/hnbgw-mirror.service /etc/systemd/system",
        )
        self.write("/etc/hnbgw/hnbgw.yaml", json.dumps(config))

    @property
    def role(self):
        return self.read("/run/hnbgw-failover/role").strip()

    @property
    def takeovers(self):
        return self.log("syslog").count("now starting")

    def systemctl(self, verb, unit):
        self.shell(f"systemctl {verb} {unit}")

    def mirror(self, *words):
        return self.run(f"{FILES}/mirror.py", *words, timeout=90)

    def expect_mirrored(self):
        """The other host's mirror may not listen yet."""
        self.loop.wait(
            lambda: self.mirror("status", "--wait", 10).returncode == 0,
            lambda: f"the stores to agree: {self.mirror('status')}",
        )

    def start_keepalived(self):
        self.spawn("keepalived", "keepalived", "--dont-fork", "--log-console", "--no-syslog")

    def vrrp_state(self):
        """That of the sync group, from keepalived's log."""
        _, said, rest = self.log("keepalived").rpartition("Syncing instances to ")
        return rest.split()[0] if said else None

    def expect_state(self, vrrp_state, role):
        __tracebackhide__ = True
        self.loop.wait(
            lambda: (self.vrrp_state(), self.role) == (vrrp_state, role),
            lambda: f"{self.name} to be {vrrp_state}, {role}, not {self.vrrp_state()}, {self.role}",
            TAKEOVER_TIMEOUT_S,
        )

    def expect_active(self):
        __tracebackhide__ = True
        self.expect_state("MASTER", "active")

    def expect_standby(self):
        __tracebackhide__ = True
        self.expect_state("BACKUP", "standby")

    def set_aside(self):
        stores = self.root.glob("var/lib/hnbgw/set-aside-*/provisioning.db")
        return [f"/{path.relative_to(self.root)}" for path in stores]

    def sql(self, statement, store=STORE):
        """On the host itself, since SQLite would resolve a path through `root` to one of ours."""
        program = "import json, sqlite3, sys; database = sqlite3.connect(sys.argv[1], 5, 0, None);"
        program += "print(json.dumps(database.execute(sys.argv[2]).fetchall()))"
        result = self.run("python3", "-c", program, store, statement)
        assert result.returncode == 0, result.stderr
        return json.loads(result.stdout)

    def stored_cells(self, store=STORE):
        return [identity for (identity,) in self.sql("SELECT identity FROM cells", store)]

    def start_alone(self):
        """Runs the gateway without keepalived, as on a single host."""
        self.ip(*(f"address add {address}" for address in SHARED_ADDRESSES))
        self.systemctl("start", "hnbgw")

    def stop_alone(self):
        self.systemctl("stop", "hnbgw")
        self.ip(*(f"address delete {address}" for address in SHARED_ADDRESSES))


class Pair(Site):
    """`gateway` is the host that serves, and `standby` the other."""

    def __init__(self, loop, examples, **sections):
        self.examples = examples
        switches = Switches(loop)
        needed = {
            "transport": "raw",
            "access": {"admission": "provisioned"},
            "core": {"links": [link(local_port=2905)]},
        }
        super().__init__(switches, merged(merged(default_config(switches), needed), sections))

    def _install_gateway(self):
        first = Host(self.network, "gw-a", 1, self.examples, self.config)
        self.standby = Host(self.network, "gw-b", 2, self.examples, self.config)
        self.hosts = (first, self.standby)
        first.shell(MAKE_KEY)
        self.standby.write("/etc/hnbgw/mirror.pem", first.read("/etc/hnbgw/mirror.pem"))
        for host in self.hosts:
            host.shell("chgrp hnbgw /etc/hnbgw/mirror.pem", "chmod 640 /etc/hnbgw/mirror.pem")
        return first

    def start_mirrors(self):
        for host in self.hosts:
            host.systemctl("start", "hnbgw-mirror")

    def start(self):
        self.start_mirrors()
        self.gateway.start_alone()
        self.expect_resets()
        self.gateway.stop_alone()
        self.gateway.expect_mirrored()
        for host in self.hosts:
            host.start_keepalived()
        self.expect_election()
        self.standby.expect_standby()

    def expect_election(self):
        """A gateway starts, on either host."""
        self.loop.wait(lambda: self.msc.resets, "a RESET", TAKEOVER_TIMEOUT_S)
        if self.standby.vrrp_state() == "MASTER":
            self.gateway, self.standby = self.standby, self.gateway
        self.gateway.expect_active()
        self.expect_resets()

    def expect_resets(self):
        for node in self.core.nodes.values():
            node.expect_reset()

    def expect_takeover(self):
        self.gateway, self.standby = self.standby, self.gateway
        self.gateway.expect_active()
        self.expect_resets()

    def provisioned_cell(self, identity):
        self.gateway.ctl("hnb", "add", identity)
        return self.cell(identity=identity)

    def expect_back(self, cell):
        """The cell's next heartbeat is aborted. It dials again, and registers."""
        association = cell.association
        self.loop.wait(lambda: not association.established or association.heartbeat(), "an ABORT")
        association.restart()
        cell.register()

    def check_sanitizers(self):
        for host in self.hosts:
            if host.first.poll() is None:
                assert not SANITIZER_REPORT.search(host.log("hnbgw"))
