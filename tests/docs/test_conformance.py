"""docs/conformance.md names only tests that exist, and gives each clause a test or a limit."""

import re
from pathlib import Path

TESTS = Path(__file__).resolve().parents[1]
PAGE = (TESTS.parent / "docs/conformance.md").read_text()
# `FOLDER/FILE`, or a test in the file named last before it: `FOLDER/FILE` `test` `test`.
NAME = re.compile(r"`(\w+(?:/\w+)+\.(?:py|c))`|`(test_\w+|[a-z]+(?:_[a-z0-9]+){4,})`")
ROWS = re.findall(r"^\| *([\dA-Z][\w.]*\d?[^|]*)\|(.*)\|(.*)\|$", PAGE, re.MULTILINE)


def test_every_test_that_is_named_exists():
    missing, checked = [], 0
    for _, tests, _ in ROWS:
        source = ""
        for file, test in NAME.findall(tests):
            if file:
                source = (TESTS / file).read_text()
            elif not re.search(rf"^(def|static void) {test}\(", source, re.MULTILINE):
                missing.append(test)
            checked += 1
    assert checked
    assert not missing


def test_every_clause_has_a_test_or_a_limit():
    assert ROWS
    assert not [
        clause for clause, tests, limit in ROWS if not (NAME.search(tests) or limit.strip())
    ]
