"""Provisioned records: through hnbgwctl, onto the disk, and back."""

import contextlib
import json
import socket
import sqlite3

from harness.asn1 import hnbap
from harness.daemon import BIN

IMSI = "001010000000001"


def database(site):
    path = f"{site.gateway.config['state_dir']}/provisioning.db"
    return contextlib.closing(sqlite3.connect(path, isolation_level=None))


def request(site, **line):
    sock = site.loop.cleanup.enter_context(socket.socket(socket.AF_UNIX))
    sock.settimeout(30)
    sock.connect(str(site.gateway.socket_path))
    sock.sendall(json.dumps(line).encode() + b"\n")
    return sock


def test_acknowledged_changes_survive_a_kill_and_admit_the_first_cell(start):
    site = start(access={"admission": "provisioned"})
    ctl = site.gateway.ctl
    for identity in ("kept", "removed"):
        ctl("hnb", "add", identity)
    for csg in (7, 8):
        ctl("csg", "add", csg, IMSI)
    ctl("hnb", "remove", "removed")
    ctl("csg", "remove", 8, IMSI)
    site.gateway.kill()
    site.gateway.start()

    site.cell(identity="kept")
    removed = site.cell(register=False, identity="removed")
    removed.send(removed.register_request())
    removed.expect(hnbap.HNBRegisterReject)
    assert site.gateway.json("csg", "list") == [{"csg": 7, "imsi": IMSI}]


def test_export_imports_to_the_same_records(site, tmp_path):
    ctl, listed = site.gateway.ctl, site.gateway.json
    options = "--mode hybrid --csg 0 --address fd00::/8 --macro-cell geran:001-001:1:2"
    ctl(
        "hnb",
        "add",
        "Büro, 1",
        *options.split(),
        "--position",
        "-0.00001,179.1234567",
        "--radius",
        5,
    )
    ctl("hnb", "add", "=1+1")
    ctl("hnb", "add", "007")
    before = listed("hnb", "list")
    assert before[-1] == {
        "identity": "Büro, 1",
        "mode": "hybrid",
        "csg": 0,
        "address": "fd00::/8",
        "macro_cell": "geran:001-001:1:2",
        "latitude": -0.00001,
        "longitude": 179.1234567,
        "radius": 5,
    }
    assert listed("hnb", "list", "007") == before[:1]

    ctl("hnb", "export", tmp_path / "cells.csv")
    assert "\n=" not in (tmp_path / "cells.csv").read_text()
    for cell in before:
        ctl("hnb", "remove", cell["identity"])
    assert listed("hnb", "list") == []
    assert listed("hnb", "import", tmp_path / "cells.csv") == {"cells": 3}
    assert listed("hnb", "list") == before


def test_removing_what_is_not_there_fails(site):
    assert "no such cell" in site.gateway.ctl("hnb", "remove", "x", check=False).stderr
    assert "no such member" in site.gateway.ctl("csg", "remove", 1, IMSI, check=False).stderr


def test_a_spreadsheets_file_is_read_in_any_encoding(site, tmp_path):
    path, text = tmp_path / "cells.csv", "Zellen;;\r\n;;\r\nIdentity; CSG ;\r\nKöln;5;\r\n"
    for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "windows-1252"):
        path.write_bytes(text.encode(encoding))
        options = ["--encoding", encoding] if encoding == "windows-1252" else []
        site.gateway.ctl("hnb", "import", path, *options)
        site.gateway.ctl("hnb", "remove", "Köln")
    refusal = site.gateway.ctl("hnb", "import", path, check=False).stderr
    assert "line 4" in refusal
    assert "--encoding" in refusal


def test_an_import_with_one_mistake_changes_nothing(site, tmp_path):
    path = tmp_path / "members.csv"
    path.write_text("csg,imsi\n" + f"1,{IMSI}\n" * 2000 + "1,2.62E+14\n")
    result = site.gateway.ctl("csg", "import", path, check=False)
    assert result.returncode == 1
    assert "line 2002: imsi: '2.62E+14' was rounded" in result.stderr
    assert site.gateway.json("csg", "list") == []


def test_an_import_that_breaks_off_changes_nothing(site):
    sock = request(site, command="csg import", rows=[["1", IMSI]], more=True)
    sock.shutdown(socket.SHUT_WR)
    assert sock.recv(1) == b""
    assert site.gateway.json("csg", "list") == []


def test_an_import_that_the_database_refuses_halfway_changes_nothing(site, tmp_path):
    with database(site) as db:
        db.execute(
            "CREATE TRIGGER refuse BEFORE INSERT ON members WHEN NEW.csg = 2"
            " BEGIN SELECT RAISE(FAIL, 'disk is full'); END"
        )
    (tmp_path / "members.csv").write_text(f"csg,imsi\n1,{IMSI}\n2,{IMSI}\n")
    result = site.gateway.ctl("csg", "import", tmp_path / "members.csv", check=False)
    assert "disk is full" in result.stderr
    assert site.gateway.json("csg", "list") == []


def test_signalling_goes_on_while_the_store_waits(site):
    cell = site.cell()
    with database(site) as db:
        db.execute("BEGIN IMMEDIATE")
        answers = request(site, command="csg add", rows=[["1", IMSI]]).makefile()
        assert json.loads(answers.readline())["progress"] == "storing"
        cell.register_ue()
    assert json.loads(answers.readlines()[-1]) == {"result": {"members": 1}}


def test_a_large_import_shows_progress_and_exports_whole(site, tmp_path):
    rows = [f"{number // 100},26201{number:010}" for number in range(30000)]
    (tmp_path / "members.csv").write_text("\n".join(["csg,imsi", *reversed(rows)]))
    result = site.gateway.ctl("csg", "import", tmp_path / "members.csv", timeout=120)
    assert "of 30000 members" in result.stderr
    assert site.gateway.ctl("csg", "export", timeout=120).stdout.split() == ["csg,imsi", *rows]
    assert len(site.gateway.json("csg", "list", 7)) == 100


def test_a_store_from_a_newer_version_is_refused_and_kept(prepare):
    site = prepare()
    with database(site) as db:
        db.execute("PRAGMA user_version = 99")
    result = site.network.gateway.run(BIN / "hnbgw", "-c", site.gateway.config_path)
    assert result.returncode == 1
    assert "has schema version 99" in result.stderr
    with database(site) as db:
        assert db.execute("SELECT count(*) FROM sqlite_master").fetchone() == (0,)
