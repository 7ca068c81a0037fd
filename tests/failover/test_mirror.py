"""What the mirror takes from the other host, and what it refuses."""

import pytest

from failover.pair import FILES, MAKE_KEY, STORE

# The real mirror, but for its end in the middle of a copy.
BREAKING_OFF = f"""
import os, sys
sys.path.insert(0, "{FILES}")
import mirror, peer
send = peer.Channel.send
def send_half(channel, value, attachment=b""):
    send(channel, value, attachment[: len(attachment) // 2])
    if attachment:
        os._exit(1)
peer.Channel.send = send_half
mirror.main()
"""


@pytest.fixture
def hosts(installed):
    """Both have the cell "kept". The second's mirror has stopped."""
    first, second = installed.hosts
    installed.start_mirrors()
    first.start_alone()
    first.ctl("hnb", "add", "kept")
    first.expect_mirrored()
    second.systemctl("stop", "hnbgw-mirror")
    return first, second


def catch_up(host):
    host.shell("mkdir -p /run/hnbgw-failover", "echo starting >/run/hnbgw-failover/role")
    return host.mirror("catch-up")


def damage_cells(host):
    """Overwrites the page with that table, and leaves the history readable."""
    host.sql("PRAGMA wal_checkpoint(TRUNCATE)")
    ((page,),) = host.sql("SELECT rootpage FROM sqlite_schema WHERE name = 'cells'")
    host.shell(f"dd if=/dev/zero of={STORE} bs=4096 seek={page - 1} count=1 conv=notrunc")


def test_a_store_that_the_gateway_could_not_load_is_refused(hosts):
    first, second = hosts
    first.ctl("hnb", "add", "new")
    first.stop_alone()

    def expect_refusal(cause):
        result = catch_up(second)
        assert result.returncode == 1
        assert cause in result.stderr
        assert second.stored_cells() == ["kept"]
        assert second.mirror("status").returncode == 1

    first.sql("UPDATE cells SET mode = 'ajar'")
    expect_refusal("mode: expected closed, hybrid or open")
    first.sql("PRAGMA user_version = 99")
    expect_refusal("has schema version 99")
    damage_cells(first)
    expect_refusal("incoming-starting/provisioning.db")
    assert second.shell("ls -d /var/lib/hnbgw/*/ || true") == ""


def test_a_copy_that_breaks_off_changes_nothing(hosts):
    first, second = hosts
    first.ctl("hnb", "add", "new")
    first.systemctl("stop", "hnbgw-mirror")
    first.spawn("breaking-off", "python3", "-B", "-c", BREAKING_OFF, "run")
    second.loop.wait(lambda: "the copy broke off" in catch_up(second).stderr, "half a copy")
    assert second.stored_cells() == ["kept"]


def test_an_older_an_unrelated_or_a_missing_store_replaces_nothing(hosts):
    first, second = hosts
    first.stop_alone()
    second.start_alone()
    second.ctl("hnb", "add", "newer")
    second.stop_alone()

    def expect_no_change():
        assert catch_up(second).returncode == 0
        assert second.stored_cells() == ["kept", "newer"]

    expect_no_change()
    first.shell(f"rm {STORE}*")
    expect_no_change()
    assert "198.18.3.11  standby  no usable store" in second.mirror("status").stdout
    first.start_alone()
    for csg in range(5):
        first.ctl("csg", "add", csg, "001010000000001")
    expect_no_change()


def test_a_running_gateways_store_is_left_alone(hosts):
    first, second = hosts
    first.ctl("hnb", "add", "new")
    second.start_alone()
    assert "a gateway is using /var/lib/hnbgw" in catch_up(second).stderr
    assert second.stored_cells() == ["kept"]


def test_a_standby_replaces_its_own_damaged_store(hosts):
    _, second = hosts
    damage_cells(second)
    second.systemctl("start", "hnbgw-mirror")
    second.expect_log("hnbgw-mirror", "was damaged")
    second.expect_mirrored()
    assert second.stored_cells() == ["kept"]
    assert len(second.set_aside()) == 1


def test_a_host_with_another_key_neither_gets_nor_gives_a_store(hosts):
    first, second = hosts
    first.ctl("hnb", "add", "new")
    trusted = second.shell("openssl x509 -in /etc/hnbgw/mirror.pem")
    second.shell(MAKE_KEY)
    assert "certificate verify failed" in catch_up(second).stderr
    second.write("/etc/hnbgw/mirror.pem", second.read("/etc/hnbgw/mirror.pem") + trusted)
    assert catch_up(second).returncode == 1
    first.expect_log("hnbgw-mirror", "certificate verify failed")
    assert second.stored_cells() == ["kept"]


def test_a_host_without_a_store_or_a_follower_is_not_fit_to_take_over(installed):
    first, second = installed.hosts

    def is_fit():
        return second.run(f"{FILES}/role", "check").returncode == 0

    installed.start_mirrors()
    second.shell("mkfifo /run/states")
    follow = f"{FILES}/role follow {installed.access_address} {installed.core_address} /run/states"
    second.spawn("follower", "sh", "-c", f"exec {follow} 3<>/run/states")
    second.loop.wait(lambda: second.role == "standby", "the follower to start")
    assert not is_fit()
    first.start_alone()
    second.expect_mirrored()
    assert is_fit()
    second.signal("follower", "KILL")
    second.loop.wait(lambda: not is_fit(), "the follower to be missed")


def test_a_mistake_in_the_configuration_is_named(installed):
    host = installed.gateway
    sound = host.read("/etc/hnbgw/mirror.conf")
    mistakes = {
        ("198.18.3.11", "198.18.3.13"): "hosts: expected an address of this host",
        ("port = 9170", ""): "No option 'port'",
        ("9170", "91700"): "port: expected 1 to 65535",
        ("mirror.pem", "absent.pem"): "key: cannot use /etc/hnbgw/absent.pem",
    }
    for change, text in mistakes.items():
        host.write("/etc/hnbgw/mirror.conf", sound.replace(*change))
        result = host.mirror("run")
        assert result.returncode == 1
        assert f"/etc/hnbgw/mirror.conf: {text}" in result.stderr
