import gc
import os
from contextlib import nullcontext

import matplotlib
import numpy as np
import pandas as pd
import pytest
from hypothesis import settings
from public import public_data
from threadpoolctl import threadpool_limits

from goals.steps import _server

os.environ["OMP_NUM_THREADS"] = "1"  # for the libraries that load later, such as xgboost
matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
SLOWEST = (
    "test_publishing.py",
    "test_own_test.py",
    "test_workflow.py",
    "test_manual.py",
    "test_bench.py",
    "test_awkward_tables.py",
    "test_tables.py",
)


def pytest_collection_modifyitems(items):
    """The slowest files start first, so that no worker is left with one at the end."""
    items.sort(key=lambda item: item.path.name not in SLOWEST)


def pytest_collection_finish():
    gc.freeze()  # the libraries are loaded now, and need not be searched for garbage again


@pytest.fixture(autouse=True, scope="session")
def one_thread():
    """Test workers share the cores."""
    with threadpool_limits(1):
        yield


@pytest.fixture(autouse=True)
def seeded_libraries():
    """Some libraries draw from NumPy's global generator, whatever ran before."""
    np.random.seed(0)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def frame(rng):
    """Features on unlike scales, and a target with a main effect and an interaction."""
    z = rng.standard_normal((60, 4))
    X = pd.DataFrame(z * [1, 10, 0.1, 3] + [0, 100, 0, -5], columns=list("abcd"))
    X.index = [f"s{i}" for i in range(60)]
    return X, z[:, 0] + z[:, 1] * z[:, 2] + 0.3 * rng.standard_normal(60) + 7


@pytest.fixture(scope="session")
def mouse_folder():
    return public_data("mice.RData", "the mouse data")


@pytest.fixture(scope="session")
def yeast_folder():
    return public_data("yeast_qtl.tsv", "the yeast cross and its published loci")


@pytest.fixture(scope="session")
def warm_process():
    """One for all runs of the workflow, since starting it takes as long as a tiny run's jobs."""
    with _server.start() or nullcontext():
        yield
