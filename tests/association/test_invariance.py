"""A quick part of the search for changes that should not matter."""

import pytest
from benchmarks.invariance import CHANGES, differences


@pytest.mark.parametrize(("seed", "kernel"), [(0, "rbf"), (2, "rbf"), (1, "adaptive")])
def test_findings_do_not_depend_on_how_a_table_is_written(seed, kernel):
    for moved in differences(seed, kernel, list(CHANGES)):
        assert moved["z"] < 0.01 and moved["p_any"] < 0.01, moved
        assert moved["rms"] < 0.01, moved
