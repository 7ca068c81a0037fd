"""strongSwan at either end of a tunnel, and the certificates for it."""

import shutil
import subprocess

PLUGINS = "random nonce openssl pem pkcs1 pkcs8 x509 pubkey hmac kdf constraints"
SETTINGS = """
charon-systemd {{
    load = {plugins} kernel-netlink socket-default vici
    filelog {{
        log {{
            path = {folder}/charon.log
            flush_line = yes
            default = 1
            chd = 4 # the keys
        }}
    }}
}}
swanctl {{
    load = {common}
}}
"""

NEW_CERTIFICATE = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"


def _certify(path, name, *options):
    subject = ["-subj", f"/CN={name}", "-keyout", path.with_suffix(".key"), "-out", path]
    subprocess.run([*NEW_CERTIFICATE.split(), *subject, *options], check=True, capture_output=True)


class Authority:
    def __init__(self, path, name):
        self.path = path
        _certify(path, name)

    def issue(self, path, name):
        signer = ["-CA", self.path, "-CAkey", self.path.with_suffix(".key")]
        extensions = [f"subjectAltName=DNS:{name}", "basicConstraints=CA:FALSE"]
        _certify(path, name, *signer, *(f"-addext={extension}" for extension in extensions))


class Strongswan:
    """`shell` runs lines on a host with a /run of its own. `folder` stands for /etc/swanctl."""

    def __init__(self, loop, shell, folder, kernel_esp=False):
        self.loop, self.folder = loop, folder
        for name in ("x509", "x509ca", "private"):
            (folder / name).mkdir(parents=True)
        plugins = PLUGINS if kernel_esp else f"{PLUGINS} kernel-libipsec"
        settings = SETTINGS.format(folder=folder, plugins=plugins, common=PLUGINS)
        (folder / "strongswan.conf").write_text(settings)
        exports = f"export STRONGSWAN_CONF={folder}/strongswan.conf SWANCTL_DIR={folder}"
        self.shell = lambda *lines: shell(exports, *lines)
        (folder / "charon.log").touch()
        loop.cleanup.callback(lambda: print(f"== {folder.name}\n{self.log[-8000:]}"))
        self.shell("charon-systemd &")
        loop.wait(lambda: "charon.vici" in self.shell("ls /run"), "charon to start", 60)

    @property
    def log(self):
        return (self.folder / "charon.log").read_text(errors="replace")

    def trust(self, authority):
        shutil.copy(authority.path, self.folder / "x509ca")

    def enrol(self, authority, file, name):
        authority.issue(self.folder / "x509" / file, name)
        (key,) = self.folder.glob("x509/*.key")
        key.rename(self.folder / "private" / key.name)

    def load(self, config):
        (self.folder / "swanctl.conf").write_text(config)
        assert "successfully loaded" in self.shell("swanctl --load-all")
