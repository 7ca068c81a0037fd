"""The store's revisions, and `hnbgw --check-store`."""

import contextlib
import sqlite3
from pathlib import Path

from harness.daemon import BIN

VERSION_2 = """
    CREATE TABLE cells (identity TEXT PRIMARY KEY, mode TEXT NOT NULL, csg INTEGER, address TEXT,
        macro_cell TEXT, latitude REAL, longitude REAL, radius INTEGER) WITHOUT ROWID;
    CREATE TABLE members (csg INTEGER, imsi TEXT, PRIMARY KEY (csg, imsi)) WITHOUT ROWID;
    CREATE TABLE blocked (identity TEXT PRIMARY KEY) WITHOUT ROWID;
    INSERT INTO cells (identity, mode) VALUES ('old', 'open');
    PRAGMA user_version = 2;
"""


def opened(path):
    return contextlib.closing(sqlite3.connect(path, isolation_level=None))


def test_an_older_store_is_kept_and_each_change_adds_one_revision(prepare):
    site = prepare()
    with opened(Path(site.gateway.config["state_dir"], "provisioning.db")) as database:
        database.executescript(VERSION_2)
        site.start()
        site.gateway.ctl("hnb", "remove", "old")
        site.gateway.ctl("hnb", "remove", "old", check=False)
        site.gateway.ctl("hnb", "list")
        site.gateway.ctl("hnb", "block", "new")
        stamps = dict(database.execute("SELECT revision, stamp FROM history"))
        assert (list(stamps), len(set(stamps.values()))) == ([1, 2, 3], 3)

        database.execute("INSERT INTO history VALUES (10001, 'much later')")
        site.gateway.ctl("hnb", "unblock", "new")
        assert list(dict(database.execute("SELECT * FROM history"))) == [3, 10001, 10002]


def test_a_check_tells_whether_a_file_would_load_and_leaves_it_alone(loop, tmp_path):
    path = tmp_path / "backup.db"

    def fault():
        result = loop.run([BIN / "hnbgw", "--check-store", path])
        assert result.returncode == bool(result.stderr)
        return result.stderr

    assert "backup.db: unable to open" in fault()
    assert not path.exists()
    path.touch()
    assert "backup.db is empty" in fault()
    with opened(path) as database:
        database.executescript(VERSION_2)
        sound = path.read_bytes()
        assert fault() == ""
        assert path.read_bytes() == sound
        database.execute("INSERT INTO members VALUES (1, 'x')")
        assert "table members, row 1: imsi: expected" in fault()
    for damaged in (sound[:-4096], sound[:-4096] + bytes(4096), b"csg,imsi\n" * 100):
        path.write_bytes(damaged)
        assert fault().startswith(f"hnbgw: {path}")
