"""A User-Mode Linux guest, for programs that need the kernel SCTP that the host may lack."""

import ctypes
import errno
import itertools
import os
import struct
import subprocess
import tempfile
from pathlib import Path

from harness.network import LIBC

BOOT_TIMEOUT_S = 120
COMMAND_TIMEOUT_S = 60


def _hide_extended_registers():
    """
    This kernel has room for the registers of processors up to AVX-512, and panics on those with
    AMX. If PTRACE_GETREGSET fails, it keeps to the SSE registers, which are the same everywhere.
    """
    load, jump_if_equal, give = 0x20, 0x15, 0x06
    ptrace, get_register_set, fail, allow = 101, 0x4204, 0x50000, 0x7FFF0000
    set_seccomp, filter_mode = 22, 2
    program = [
        (load, 0, 0, 0),  # the system call
        (jump_if_equal, 0, 3, ptrace),
        (load, 0, 0, 16),  # its first argument
        (jump_if_equal, 0, 1, get_register_set),
        (give, 0, 0, fail | errno.EIO),
        (give, 0, 0, allow),
    ]
    code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *step) for step in program))
    if LIBC.prctl(
        set_seccomp, filter_mode, struct.pack("HP", len(program), ctypes.addressof(code))
    ):
        raise OSError(ctypes.get_errno(), "cannot filter the guest's system calls")


class Guest:
    """Its interfaces vec0... are taps of the namespace. It can write only to `folder` and /run."""

    def __init__(self, namespace, *taps):
        self.loop = namespace.loop
        self.folder = Path(self.loop.cleanup.enter_context(tempfile.TemporaryDirectory()))
        self.console = self.folder / "console.log"
        self.script_numbers = itertools.count()
        command = namespace.command(
            # Each of its processes is one of the host's. They all end with a PID namespace.
            *("unshare", "--pid", "--kill-child"),
            "linux.uml",
            "mem=512M",
            "root=/dev/root",
            "rootfstype=hostfs",
            "rootflags=/",
            "ro",
            f"init={Path(__file__).resolve().with_name('guest-init')}",
            f"FOLDER={self.folder}",
            f"uml_dir={self.folder}",
            "con=null",
            "con0=fd:0,fd:1",
            "quiet",
            *(f"vec{number}:transport=tap,ifname={tap}" for number, tap in enumerate(taps)),
        )
        with self.console.open("wb") as console:
            self.process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=console,
                stderr=console,
                bufsize=0,
                # Its memory is a file, and /dev/shm is small in a container.
                env={"PATH": os.environ["PATH"], "TMPDIR": str(self.folder)},
                start_new_session=True,
                preexec_fn=_hide_extended_registers,
            )
        self.loop.cleanup.callback(self._power_off)
        self.loop.tickers.append(self._check_alive)
        self.loop.wait((self.folder / "booted").exists, "the guest to boot", BOOT_TIMEOUT_S)

    def run(self, *lines):
        """Runs shell commands, all of which must succeed, and returns their output."""
        name = f"script{next(self.script_numbers)}"
        (self.folder / f"{name}.sh").write_text("\n".join(lines) + "\n")
        self.process.stdin.write(f"{name}\n".encode())
        status = self.loop.wait(
            lambda: self.read(f"{name}.status"), f"the guest to run {lines}", COMMAND_TIMEOUT_S
        )
        output = self.read(f"{name}.out")
        assert int(status) == 0, f"in the guest, {lines} failed:\n{output}"
        return output

    def read(self, name):
        """Empty if there is no such file yet."""
        path = self.folder / name
        return path.read_text(errors="replace") if path.exists() else ""

    def _check_alive(self):
        assert self.process.poll() is None, f"the guest has stopped:\n{self.read(self.console)}"

    def _power_off(self):
        self.process.kill()
        self.process.wait()
        self.process.stdin.close()
