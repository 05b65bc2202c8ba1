"""What single precision and threads change: nothing that a user would see."""

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

import goals
from goals.models.solvers import _exact
from goals.utils._parallel import in_parallel


def test_single_precision_against_double(rng, monkeypatch):
    X = np.repeat(rng.binomial(2, 0.3, (500, 600)), 3, axis=1) + (rng.random((500, 1800)) < 0.1)
    y = X[:, ::90] @ rng.standard_normal(20) / 3 + rng.standard_normal(500)

    def fitted(noise):
        model = goals.GaussianProcess(noise=noise).fit(X, y)
        return model, goals.explain(model, uncertainty=True, chromosomes=np.arange(1800) // 600)

    (_, double), (estimated, double_auto) = fitted(0.5), fitted("auto")
    monkeypatch.setattr(_exact, "SINGLE_SAMPLES", 100)
    (model, single), (rough, single_auto) = fitted(0.5), fitted("auto")
    assert model._posterior.single and not fitted(1e-4)[0]._posterior.single
    assert np.abs(single.local - double.local).max(axis=None) < 1e-4 * double.table["rms"].max()
    np.testing.assert_allclose(single.table["sd"][double.table.index], double.table["sd"], 1e-4)
    # Each chromosome's σ² now comes from random probes, whose error shrinks as samples grow.
    assert single.table["z"].corr(double.table["z"]) > 0.9995
    assert rough.noise_ == pytest.approx(estimated.noise_, rel=0.1)
    assert single_auto.table["z"].corr(double_auto.table["z"]) > 0.9995


@pytest.mark.parametrize("threads", [1, 2])
def test_parallel_work_keeps_its_order_and_its_errors(threads):
    with threadpool_limits(threads):
        assert list(in_parallel(abs, range(0, -20, -1))) == list(range(20))
        with pytest.raises(ZeroDivisionError):
            list(in_parallel(lambda value: 1 / value, [3, 2, 1, 0, 5]))
