"""Many samples: scripts/benchmark cohort, or cohort:PART for one part.

`table` adds a row for PyPI's gpytorch, if that is installed.
"""

import sys
import time
from importlib.util import find_spec
from typing import Any

import numpy as np
from benchmarks.common import in_new_process, seconds, show
from scipy.special import expit
from sklearn.metrics import r2_score

import goals
from goals.data._spec import DataSpec, Roles
from goals.study.analysis._data import load_dataset
from goals.utils._memory import peak_gb
from goals.utils._types import Array

ROWS, HELD_OUT = 100_000, 10_000
PEER_LANDMARKS, PEER_BATCH, PEER_PATIENCE = 1000, 1024, 3


def table_data(rows: int, seed: int = 0) -> tuple[Array, Array]:
    """Of 50 features, eight act: alone, in pairs, and through a curve."""
    rng = np.random.default_rng(seed)
    X = rng.standard_normal((rows, 50))
    f = X[:, 0] + X[:, 1] * X[:, 2] + np.sin(X[:, 3]) + X[:, 4] ** 2 / 2
    return X, f + X[:, 5] * np.tanh(X[:, 6]) + X[:, 7] / 2 + rng.standard_normal(rows)


def _ours(rows: int, weights: str) -> dict[str, Any]:
    X, y = table_data(rows)
    model = goals.GaussianProcess(solver="approximate", feature_weights=weights)
    row = {"model": f"GOALS, {weights}", "rows": rows, "fit, s": seconds(model.fit, X, y)}
    row["scores, s"] = seconds(goals.explain, model, X)
    row |= {"held-out R²": model.score(*table_data(HELD_OUT, 1)), "peak GB": peak_gb()}
    return row | {"stated error": model.approximation_error_}


def _gpytorch(wanted: float, budget: float) -> dict[str, Any]:
    """Its variational process with the same kernel, until it is as good or its time is up."""
    import gpytorch
    import torch

    class Sparse(gpytorch.models.ApproximateGP):
        def __init__(self, landmarks: Any) -> None:
            family = gpytorch.variational.CholeskyVariationalDistribution(len(landmarks))
            super().__init__(gpytorch.variational.VariationalStrategy(self, landmarks, family))
            self.mean = gpytorch.means.ConstantMean()
            self.kernel = gpytorch.kernels.ScaleKernel(gpytorch.kernels.RBFKernel())
            self.kernel.base_kernel.lengthscale = 50**0.5  # the median criterion's

        def forward(self, x: Any) -> Any:
            return gpytorch.distributions.MultivariateNormal(self.mean(x), self.kernel(x))

    torch.manual_seed(0)
    X, y, unseen, truth = (
        torch.tensor(a).float() for a in (*table_data(ROWS), *table_data(HELD_OUT, 1))
    )
    model, likelihood = (
        Sparse(X[:PEER_LANDMARKS].clone()),
        gpytorch.likelihoods.GaussianLikelihood(),
    )
    bound = gpytorch.mlls.VariationalELBO(likelihood, model, ROWS)
    optimiser, spent, r2 = torch.optim.Adam(bound.parameters(), 0.03), 0.0, -np.inf
    while r2 < wanted and spent < budget:
        start = time.perf_counter()
        for rows in torch.randperm(ROWS)[: 25 * PEER_BATCH].split(PEER_BATCH):
            optimiser.zero_grad()
            (-bound(model(X[rows]), y[rows])).backward()
            optimiser.step()
        spent += time.perf_counter() - start
        with torch.no_grad():
            r2 = max(r2, r2_score(truth, torch.cat([model(x).mean for x in unseen.split(2000)])))
    return {
        "model": "GPyTorch",
        "rows": ROWS,
        "fit, s": spent,
        "held-out R²": r2,
        "peak GB": peak_gb(),
    }


def table() -> None:
    sizes = (ROWS // 10, "equal"), (ROWS, "equal"), (ROWS, "learn")
    rows = [in_new_process(_ours, *size) for size in sizes]
    if find_spec("gpytorch"):
        goal = rows[1]["held-out R²"], PEER_PATIENCE * rows[1]["fit, s"]
        rows.append(in_new_process(_gpytorch, *goal))
    show("A table of 50 features, on all cores", rows)


def agreement() -> None:
    X, y = table_data(ROWS // 10)
    exact, near = (
        goals.explain(goals.GaussianProcess(solver=s).fit(X, y)).local
        for s in ("exact", "approximate")
    )
    found = {
        "10,000 × 50, local scores": np.corrcoef(exact.to_numpy().ravel(), near.to_numpy().ravel())[
            0, 1
        ]
    }
    for trait in ("hdl", "body_weight", "cd8"):
        data = load_dataset(DataSpec(source="mice"), Roles(trait, ["sex", "age", "season", "year"]))
        models = [
            goals.GaussianProcess(solver=s).fit(data.X, data.y, data.covariates)
            for s in ("exact", "approximate")
        ]
        options = {
            "uncertainty": True,
            "local": False,
            "chromosomes": data.annotation["chromosome"],
        }
        exact, near = (goals.explain(model, **options).table for model in models)
        found |= {f"mice, {trait}, {name}": exact[name].corr(near[name]) for name in ("mean", "z")}
    show("Correlations of the approximate solver with the exact one", found)


def rare() -> None:
    """The rates of small p under the null, where the normal tail is far too light."""
    rng, found = np.random.default_rng(1), {"chromosome": [], "feature": []}
    for _ in range(10):
        X, age = rng.binomial(2, 0.01, (2000, 20_000)), rng.standard_normal(2000)
        model = goals.GaussianProcessClassifier(solver="approximate")
        model.fit(X, rng.random(2000) < expit(-4 + age / 2), age)
        for name, labels in (("chromosome", np.arange(20_000) % 4), ("feature", None)):
            options = {"uncertainty": True, "local": False, "scale": "log_odds"}
            found[name] += list(goals.explain(model, chromosomes=labels, **options).table["p"])
    rows = [
        {"left out": name, "tests": len(p)}
        | {f"rate / {level:g}": np.mean(np.array(p) < level) / level for level in (1e-3, 1e-4)}
        for name, p in found.items()
    ]
    show("2,000 samples, 2% cases and 1% alleles", rows)


PARTS = {part.__name__: part for part in (table, agreement, rare)}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
