#!/usr/bin/python3 -B
"""Keeps the provisioning of a standby host the same as the active's. See docs/failover.md."""

import argparse
import configparser
import contextlib
import logging
import os
import pwd
import shutil
import sys
import threading
import time
from pathlib import Path

from peer import FAILURES, Pair, Peer, Server, State
from store import STATE_DIR, Revision, Store, Unusable

USER = "hnbgw"
ROLE_FILE = Path("/run/hnbgw-failover/role")
POLL_S = 0.2
RETRY_S = 1
RECHECK_S = 60


def role() -> str:
    """What the script `role` has made of this host."""
    with contextlib.suppress(FileNotFoundError):
        return ROLE_FILE.read_text().strip()
    return "standby"


class Mirror:
    def __init__(self, pair: Pair) -> None:
        self.pair, self.store = pair, Store()
        self.damaged: Revision | None = None  # the store's revision when it failed a check
        self.next_check = 0.0
        self.complaint = ""

    def revision(self) -> Revision | None:
        revision = self.store.last_revision()
        return None if revision == self.damaged else revision

    def describe(self, theirs: Revision | None) -> State:
        return State(role(), self.revision(), self.store.includes(theirs))

    def pull(self, peer: Peer, for_role: str) -> None:
        """Takes the other store if it has all of ours and more, or if it is the one in use."""
        ours = self.revision()
        other = peer.compare(ours)
        if other.revision in (None, ours):
            return
        if ours and not other.includes_yours and other.role != "active":
            return
        copy = Store(STATE_DIR / f"incoming-{for_role}")
        copy.folder.mkdir(exist_ok=True)
        try:
            peer.fetch(copy.path)
            copy.check()
            self._install(copy, ours, for_role)
        finally:
            shutil.rmtree(copy.folder)

    def _install(self, copy: Store, ours: Revision | None, for_role: str) -> None:
        if not (revision := copy.last_revision()):
            raise Unusable("the copy has no history")
        # Before the lock too, which would keep a gateway from starting.
        if role() != for_role:
            return
        with self.store.locked():
            if role() != for_role or self.revision() != ours:
                return
            if copy.includes(ours):
                self.store.update_from(copy)
            else:
                self.store.replace_with(copy)
        self.damaged = None
        logging.info("took revision %s from %s", revision.number, self.pair.other)

    def _check_own_store(self) -> None:
        """Damage would otherwise show only when this host has to take over."""
        if time.monotonic() < self.next_check or not (revision := self.revision()):
            return
        self.next_check = time.monotonic() + RECHECK_S
        try:
            self.store.check()
        except Unusable as error:
            self.damaged = revision
            logging.warning("%s", error)

    def _follow(self) -> None:
        with contextlib.closing(Peer(self.pair)) as peer:
            while role() == "standby":
                self._check_own_store()
                self.pull(peer, "standby")
                self.complaint = ""
                time.sleep(POLL_S)

    def complain(self, error: Exception) -> None:
        if str(error) != self.complaint:
            self.complaint = str(error)
            logging.warning("cannot mirror %s: %s", self.pair.other, error)

    def run(self) -> None:
        threading.Thread(target=Server(self.pair, self.describe).serve_forever, daemon=True).start()
        while True:
            try:
                if role() == "standby":
                    self._follow()
                else:
                    self.damaged, self.next_check = None, 0
                time.sleep(POLL_S)
            except (Unusable, *FAILURES) as error:
                self.complain(error)
                time.sleep(RETRY_S)

    def catch_up(self) -> None:
        with contextlib.closing(Peer(self.pair)) as peer:
            self.pull(peer, "starting")

    def report(self, wait_s: float) -> bool:
        """Whether both hosts have the same revision."""
        deadline = time.monotonic() + wait_s
        with contextlib.closing(Peer(self.pair)) as peer:
            while True:
                own, other = self.describe(None), peer.compare(None)
                same = own.revision is not None and own.revision == other.revision
                if same or time.monotonic() >= deadline:
                    break
                time.sleep(POLL_S)
        for address, state in ((self.pair.own, own), (self.pair.other, other)):
            held = "revision {} {}".format(*state.revision) if state.revision else "no usable store"
            print(address, state.role, held, sep="  ")
        return same


def become_gateway_user() -> None:
    """The files must be that user's, who can also edit the configuration."""
    if os.geteuid() == 0:
        user = pwd.getpwnam(USER)
        os.setgroups([])
        os.setgid(user.pw_gid)
        os.setuid(user.pw_uid)
    os.umask(0o007)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-c", "--config", default="@SYSCONFDIR@/hnbgw/mirror.conf", metavar="FILE")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("run", help="serve this host's store, and follow the other's as a standby")
    commands.add_parser("catch-up", help="take what is new, once: the first step of a takeover")
    status = commands.add_parser("status", help="fail unless both hosts have the same revision")
    status.add_argument("--wait", type=float, default=0, metavar="SECONDS", help="until they do")
    return parser.parse_args()


def main() -> int:
    arguments = parse_arguments()
    logging.basicConfig(level=logging.INFO, format="hnbgw mirror: %(message)s")
    become_gateway_user()
    try:
        mirror = Mirror(Pair(arguments.config))
    except (OSError, ValueError, configparser.Error) as error:
        logging.error("%s: %s", arguments.config, error)
        return 1
    try:
        if arguments.command == "status":
            return 0 if mirror.report(arguments.wait) else 1
        if arguments.command == "catch-up":
            mirror.catch_up()
        else:
            mirror.run()
    except (Unusable, *FAILURES) as error:
        mirror.complain(error)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
