import itertools

import numpy as np
import pytest

from goals.methods._design import Design, standard_target
from goals.methods.adapters._bart import run_chain


def test_one_tree_on_two_binary_features_has_the_posterior_of_an_enumeration(rng):
    X = np.array(list(itertools.product([0.0, 1], repeat=2)) * 6)
    y = standard_target(0.9 * X[:, 0] + rng.standard_normal(24))
    variances = np.geomspace(0.05, 20, 200)  # even in the logarithm, which is Jeffreys' prior

    def evidence(leaves):
        same = leaves[:, None] == leaves
        each = [same + v * np.eye(24) for v in variances]
        return sum(np.exp(-(y @ np.linalg.solve(V, y) + np.linalg.slogdet(V)[1]) / 2) for V in each)

    split = [0.95 / (1 + depth) ** 2 for depth in range(3)]
    weights, counts = [(1 - split[0]) * evidence(np.zeros(24))], [np.zeros(2)]
    for first, again in itertools.product((0, 1), itertools.product((0, 1), repeat=2)):
        prior = (
            split[0]
            / 2
            * np.prod([split[1] / 2 * (1 - split[2]) ** 2 if a else 1 - split[1] for a in again])
        )
        leaves = 2 * X[:, first] + np.array(again)[X[:, first].astype(int)] * X[:, 1 - first]
        weights.append(prior * evidence(leaves))
        counts.append(np.roll([1, sum(again)], first))
    found = run_chain(Design(X), y, seed=0, trees=1, burn_in=100, draws=600_000, engine="auto")
    np.testing.assert_allclose(found.splits, np.average(counts, 0, weights), atol=0.02)


def test_the_fit_and_the_noise_agree_with_stochtree(rng):
    X = rng.standard_normal((300, 5))
    y = X[:, 0] + X[:, 1] * X[:, 2] + 0.5 * rng.standard_normal(300)
    ours, theirs = (
        run_chain(Design(X), y, seed=0, trees=50, burn_in=300, draws=600, engine=engine)
        for engine in ("auto", "stochtree")
    )
    assert np.corrcoef(ours.fitted, theirs.fitted)[0, 1] > 0.98
    assert ours.sigma == pytest.approx(theirs.sigma, rel=0.12)
