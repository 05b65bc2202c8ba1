"""`explain` at the size of Figure 3, against one matrix product and the paper's formula."""

import numpy as np
from benchmarks.common import PAPER_SHAPE, genotypes, seconds, show

import goals
from goals.utils._memory import peak_gb

ROUNDS = 11
FORMULA_FEATURES = 20


def main() -> None:
    X, y = genotypes(*PAPER_SHAPE)
    model = goals.GaussianProcess()
    fit = seconds(model.fit, X, y)
    K = model._posterior.geometry.K
    rounds = [(seconds(np.matmul, K, X), seconds(goals.explain, model, X)) for _ in range(ROUNDS)]
    product, explain = np.median(rounds, axis=0)
    memory = peak_gb()

    def per_feature() -> None:
        for x in model._posterior.geometry.features.take(slice(FORMULA_FEATURES)).T:
            B = K * np.exp(-model.theta_ * (1 - 2 * (x[:, None] - x)))
            (K - B.T) @ model.alpha_

    formula = seconds(per_feature) * X.shape[1] / FORMULA_FEATURES
    results = {
        "fit, s": fit,
        "K @ X, s": product,
        "explain, s": explain,
        "explain / (K @ X), within a round": np.median([b / a for a, b in rounds]),
        "peak memory, GB": memory,
        "explain with uncertainty, s": seconds(goals.explain, model, X, uncertainty=True),
        f"per-feature formula, s (from {FORMULA_FEATURES} features)": formula,
        "formula / explain": formula / explain,
    }
    show(f"explain at {PAPER_SHAPE}, all cores, median of {ROUNDS}", results)


if __name__ == "__main__":
    main()
