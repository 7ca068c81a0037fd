"""One set of packet vectors for every back end. Expected bytes come from model.py."""

import pytest

pytest.register_assert_rewrite("vectors.bed", "vectors.frames")
