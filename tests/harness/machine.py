"""A host for programs that expect one to themselves, with the gateway installed on it."""

import os
import subprocess
from pathlib import Path

from .daemon import BIN, ROOT
from .network import Namespace

PREFIX = "/run/opt"
SHARE = f"{PREFIX}/share/hnbgw"
ENVIRONMENT = {"PATH": f"{PREFIX}/sbin:{PREFIX}/bin:/usr/sbin:/usr/bin:/sbin:/bin"}

BOOT = f"""
    mount -t tmpfs -o mode=755 tmpfs /run
    mkdir -p /run/etc/upper /run/etc/work /run/log {PREFIX}/bin {PREFIX}/sbin {PREFIX}/share
    cp -a "$examples" {SHARE}
    mount --bind -o ro "$programs" {PREFIX}/bin
    mount -t overlay -o lowerdir=/etc,upperdir=/run/etc/upper,workdir=/run/etc/work overlay /etc
    mount -t tmpfs -o mode=755 tmpfs /var/lib
    hostname "$name"
    echo booted
    cat
"""


def install_examples(folder):
    variables = [f"DESTDIR={folder}", f"PREFIX={PREFIX}", "SYSCONFDIR=/etc"]
    subprocess.run(["make", "-sC", ROOT, "install-examples", *variables], check=True)
    return f"{folder}{SHARE}"


class Machine(Namespace):
    """
    A network namespace with its own name, processes, /run, /etc and /var/lib. Nothing that runs on
    it can see or outlast the test. `root` is its file system.
    """

    def __init__(self, loop, name, examples):
        super().__init__(loop)
        self.name = name
        unshare = ["unshare", "--mount", "--uts", "--pid", "--mount-proc", "--kill-child"]
        settings = {"name": name, "examples": examples, "programs": BIN}
        self.first = subprocess.Popen(
            super().command(*unshare, "sh", "-euc", BOOT),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=ENVIRONMENT | settings,
        )
        self.children = []
        loop.cleanup.callback(self.power_off)
        assert self.first.stdout.readline() == b"booted\n"
        self.root = Path(f"/proc/{self.first.pid}/root")

    def command(self, *words):
        spaces = f"/proc/{self.first.pid}/ns"
        enter = [f"--mount={spaces}/mnt", f"--uts={spaces}/uts", f"--pid={spaces}/pid_for_children"]
        environment = [f"{name}={value}" for name, value in ENVIRONMENT.items()]
        return super().command(*enter, "env", "-i", *environment, *words)

    def shell(self, *lines):
        """Every line must succeed. Returns their output."""
        result = self.run("sh", "-euc", "\n".join(lines), timeout=60)
        assert result.returncode == 0, f"on {self.name}: {lines}\n{result.stdout}{result.stderr}"
        return result.stdout

    def spawn(self, name, *words):
        """Starts a program in the background, with a log and a process id under that name."""
        script = f'echo $$ >/run/{name}.spawned && exec "$@" >>/run/log/{name} 2>&1'
        command = self.command("sh", "-c", script, "sh", *words)
        self.children.append(subprocess.Popen(command, stdin=subprocess.DEVNULL))

    def signal(self, name, signal):
        self.shell(f"kill -{signal} $(cat /run/{name}.spawned)")

    def read(self, path):
        """Empty if there is no such file."""
        try:
            return (self.root / path.lstrip("/")).read_text(errors="replace")
        except FileNotFoundError:
            return ""

    def write(self, path, text):
        (self.root / path.lstrip("/")).write_text(text)

    def log(self, name):
        return self.read(f"/run/log/{name}")

    def expect_log(self, name, text):
        self.loop.wait(lambda: text in self.log(name), f"{text!r} from {name} on {self.name}")

    def power_off(self):
        """Ends all of its processes at once. Their logs are shown if the test fails."""
        if self.first.poll() is None:
            for name in sorted(os.listdir(self.root / "run/log")):
                print(f"== {name} on {self.name}\n{self.log(name)[-8000:]}")
        self.first.communicate()
        for child in self.children:
            child.wait()
