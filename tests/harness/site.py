"""A gateway with its network, its core and its cells."""

import functools
import itertools
import os

from . import media, sctp
from .cell import IUH_PORT, Cell
from .core import Core
from .daemon import Daemon
from .flows import Connection
from .network import access_address, core_address, family
from .values import CS, HOME_PLMN, RNC_ID

# What a test gets unless it asks for something else.
TRANSPORT = os.environ.get("HNBGW_TRANSPORT", "raw")
BACKEND = os.environ.get("HNBGW_BACKEND")
STP_HOST = 2
FIRST_CELL_HOST = 10


def merged(base, changes):
    """Dicts are merged at every depth, other values replace, and None removes a key."""
    result = dict(base)
    for key, value in changes.items():
        if value is None:
            result.pop(key, None)
        elif isinstance(value, dict):
            result[key] = merged(base.get(key, {}), value)
        else:
            result[key] = value
    return result


def link(number=0, version=4, **keys):
    """An entry of core.links, to an STP of its own."""
    address = core_address(STP_HOST + number, version)
    return merged({"name": f"stp{number}", "addresses": [address], "routing_context": 1}, keys)


def msc(number=0, **keys):
    return {"name": f"msc{number}", "point_code": f"0.{23 + number}.1"} | keys


def sgsn(number=0, **keys):
    return {"name": f"sgsn{number}", "point_code": f"0.{23 + number}.4"} | keys


def default_config(network, access_ip=4, core_ip=4):
    return {
        "rnc_id": RNC_ID,
        "plmn": HOME_PLMN,
        "transport": TRANSPORT,
        "access": {
            "interface": network.access_interface,
            "addresses": [access_address(1, access_ip)],
        },
        "core": {
            "interface": network.core_interface,
            "addresses": [core_address(1, core_ip)],
            "point_code": "0.23.5",
            "links": [link(version=core_ip)],
            "msc": [msc()],
            "sgsn": [sgsn()],
        },
        "user_plane": {"backend": "software"},
        # Small pools start sooner, and are searched for leaks sooner.
        "limits": {
            "cells": 256,
            "ues": 1024,
            "connections": 1024,
            "tunnels": 255,
            "pagings": 256,
            "relocations": 256,
            "iurh_connections": 256,
        },
    }


class Site:
    def __init__(self, network, config):
        self.network, self.loop, self.config = network, network.loop, config
        self.access_address = config["access"]["addresses"][0]
        self.core_address = config["core"]["addresses"][0]
        self.stack = functools.cache(self._stack)
        self.gtpu_port = functools.cache(media.GtpuPort)
        self.cell_numbers = itertools.count(1)
        self.gateway = self._install_gateway()
        self.core = Core(self.loop, config["core"], self._stp_stack)
        self.link = next(iter(self.core.links), None)
        self.msc = next(iter(self.core.mscs), None)
        self.sgsn = next(iter(self.core.sgsns), None)
        for peer, settings in zip(self.core.links, config["core"]["links"], strict=True):
            if settings.get("role") != "listen":
                peer.listen()

    def _install_gateway(self):
        for side in (self.config["access"], self.config["core"]):
            for address in side["addresses"]:
                self.network.gateway.claim(address, side["interface"])
        return Daemon(self.network.gateway, self.config)

    def _stack(self, namespace, address):
        return sctp.Stack(namespace, address, self.config["transport"])

    def _stp_stack(self, address, number):
        return self.stack(self.network.core, address or self.core_host(STP_HOST + number))

    def reconfigure(self, **sections):
        """Merges them into the gateway's file."""
        self.gateway.configure(merged(self.gateway.config, sections))

    def access_host(self, host):
        return access_address(host, 6 if ":" in self.access_address else 4)

    def core_host(self, host):
        return core_address(host, 6 if ":" in self.core_address else 4)

    def start(self, *wrapper):
        """Starts the daemon, and waits until each link is up and each node has been reset."""
        self.gateway.start(*wrapper)
        for peer, settings in zip(self.core.links, self.config["core"]["links"], strict=True):
            if settings.get("role") == "listen":
                peer.dial(self.core_address)
            elif not settings.get("standby"):
                peer.expect_active()
        for node in self.core.nodes.values():
            node.first_reset = node.expect_reset()

    def associate(self, address, port=IUH_PORT, to=None):
        """An association from that access address, by default to the gateway's first."""
        candidates = self.config["access"]["addresses"]
        to = to or next(ours for ours in candidates if family(ours) == family(address))
        return self.stack(self.network.access, address).connect(to, port)

    def cell(self, register=True, address=None, to=None, **options):
        """A new cell, by default at an address of its own. The options are those of Cell."""
        number = next(self.cell_numbers)
        address = address or self.access_host(FIRST_CELL_HOST + number % 200)
        cell = Cell(self.associate(address, to=to), number, **options)
        if register:
            cell.register()
        return cell

    def connect(self, ue=None, domain=CS, **options):
        """A confirmed connection to whichever node the gateway picks. Options: Ue.connect()."""
        ue = ue or self.cell().register_ue()
        iuh = ue.connect(domain, **options)
        return Connection(self, ue, iuh, self.accept(iuh))

    def accept(self, iuh):
        """Confirms the connection that the gateway asks some node for, on behalf of that one."""
        nodes = self.core.nodes.values()
        node = self.loop.wait(
            lambda: next((node for node in nodes if node.requests.inbox), None),
            lambda: f"a connection request; the cell has {list(iuh.inbox)}",
        )
        assert node.domain == iuh.domain
        return node.accept()

    def call(self, ue=None, domain=CS, **options):
        """A connection with RAB 1, which is `bearers[1]`."""
        connection = self.connect(ue, domain, **options)
        connection.set_up()
        return connection

    def warm_up(self, bearer):
        """Sends until both ways take the fast path, which first has to learn the next hops."""

        def is_fast():
            before = self.gateway.show("dataplane")["slow_path_packets"]
            bearer.check()
            return self.gateway.show("dataplane")["slow_path_packets"] == before

        self.loop.wait(is_fast, "the bearer to take the fast path")

    def repeat_until_it_crosses(self, sender, receiver, packet=None):
        """For a change in the network, which the gateway hears of a moment later."""
        packet = packet or sender.packet()
        self.loop.wait(lambda: receiver.inbox or sender.send(packet), "a packet to cross")
        marker = sender.packet()
        receiver.expect_relayed(packet)
        sender.send(marker)
        while receiver.receive("the marker").raw[8:] != marker[8:]:
            pass

    def media_end(self, domain, namespace, address, **form):
        if domain == CS:
            return media.RtpEnd(namespace, address, **form)
        return media.GtpuEnd(self.gtpu_port(namespace, address), **form)
