"""This host's provisioning database, as the mirror reads and replaces it."""

import contextlib
import fcntl
import logging
import os
import sqlite3
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

HNBGW = "@PREFIX@/bin/hnbgw"
STATE_DIR = Path("/var/lib/hnbgw")


class Unusable(Exception):
    """The gateway could not load a store."""


class Revision(NamedTuple):
    """A row of the table `history`, to which the gateway adds with every change."""

    number: int
    stamp: str


class Store:
    def __init__(self, folder: Path = STATE_DIR) -> None:
        self.folder = folder
        self.path = folder / "provisioning.db"

    def _open(self, mode: str = "ro") -> contextlib.closing[sqlite3.Connection]:
        return contextlib.closing(sqlite3.connect(f"{self.path.as_uri()}?mode={mode}", uri=True))

    def _find_revision(self, clause: str, *values: object) -> Revision | None:
        with contextlib.suppress(sqlite3.Error), self._open() as database:
            for row in database.execute(f"SELECT revision, stamp FROM history {clause}", values):
                return Revision(*row)
        return None

    def last_revision(self) -> Revision | None:
        """None if the store is missing or unreadable."""
        return self._find_revision("ORDER BY revision DESC LIMIT 1")

    def includes(self, revision: Revision | None) -> bool:
        """Whether it has every change up to that one."""
        return bool(revision and self._find_revision("WHERE revision = ? AND stamp = ?", *revision))

    def snapshot(self) -> bytes:
        """As of one moment, without holding up a gateway that writes meanwhile."""
        with self._open() as database, contextlib.closing(sqlite3.connect(":memory:")) as copy:
            database.backup(copy)
            return copy.serialize()

    def check(self) -> None:
        """By this host's own gateway, which may be older than the one that wrote the store."""
        result = subprocess.run([HNBGW, "--check-store", self.path], capture_output=True, text=True)
        if result.returncode != 0:
            raise Unusable(result.stderr.strip())

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """The lock that a running gateway holds."""
        with _opened(self.folder) as folder:
            try:
                fcntl.flock(folder, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise OSError(f"a gateway is using {self.folder}") from None
            yield

    def update_from(self, newer: "Store") -> None:
        """In one transaction, so that a crash leaves the old records or the new."""
        with newer._open() as source, self._open("rw") as database:
            source.backup(database)

    def replace_with(self, other: "Store") -> None:
        """Keeps what was here, which may be damaged or have changes that the other lacks."""
        with _opened(other.path) as file:
            os.fsync(file)
        # The database goes before its log, since without that it would seem whole.
        if files := sorted(self.folder.glob(f"{self.path.name}*")):
            prefix = time.strftime("set-aside-%Y%m%dT%H%M%SZ-", time.gmtime())
            aside = Path(tempfile.mkdtemp(prefix=prefix, dir=self.folder))
            for path in files:
                path.rename(aside / path.name)
            logging.warning("this host's store was damaged or had other changes: see %s", aside)
        other.path.rename(self.path)
        with _opened(self.folder) as folder:
            os.fsync(folder)


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[int]:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        yield descriptor
    finally:
        os.close(descriptor)
