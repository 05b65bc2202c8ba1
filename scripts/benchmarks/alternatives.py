"""GOALS and exact Shapley values beside the usual model-agnostic tools, on one fitted model."""

import numpy as np
import shap
from benchmarks.common import seconds, show
from sklearn.inspection import permutation_importance

import goals

SAMPLES, FEATURES, SAMPLED_ROWS = 2000, 25, 20


def main() -> None:
    rng = np.random.default_rng(0)
    X = rng.standard_normal((SAMPLES, FEATURES))
    y = X[:, 0] + X[:, 1] * X[:, 2] + rng.standard_normal(SAMPLES)
    model = goals.GaussianProcess().fit(X, y)
    explainer = shap.KernelExplainer(model.predict, X.mean(axis=0)[None])
    sampled = seconds(explainer.shap_values, X[:SAMPLED_ROWS], l1_reg=0, silent=True)
    times = {
        "goals.explain": np.median([seconds(goals.explain, model, X) for _ in range(9)]),
        "goals.shapley": seconds(goals.shapley, model, X),
        "permutation_importance, 5 repeats": seconds(permutation_importance, model, X, y),
        f"shap.KernelExplainer (from {SAMPLED_ROWS} rows)": sampled * SAMPLES / SAMPLED_ROWS,
    }
    rows = [
        {"tool": tool, "seconds": time}
        | {f"/ {name}": time / times[name] for name in ("goals.explain", "goals.shapley")}
        for tool, time in times.items()
    ]
    show(f"All rows of {SAMPLES} × {FEATURES}, all cores", rows)


if __name__ == "__main__":
    main()
