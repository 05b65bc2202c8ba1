"""One replicate of Figure 3 on one core: each method beside stock Python and R."""

import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from benchmarks.common import PAPER_SHAPE, panel, seconds, show, trait
from threadpoolctl import threadpool_limits

from goals.methods._design import Design
from goals.methods._registry import load_method, method_settings
from goals.methods._result import feature_scores
from goals.utils._types import Array

TREES, STOCK_TREES, R_TREES = 500, 8, 2
CHEAP = [
    *(("goals", {"xi": xi}) for xi in (0.05, 0.25, 0.5, 1, 1.5, 2)),
    *(("rate", {"projection": name}) for name in ("least_squares", "covariance")),
    ("scanone", {}),
]
STOCK = {
    "lasso": {"path": "full"},
    "elastic_net": {"path": "full"},
    "rf": {"engine": "sklearn", "trees": STOCK_TREES},
    "gbm": {"binning": "quantiles"},
    "bart": {"engine": "stochtree"},
}
WARM_UP = [
    ("lasso", {"folds": 3}),
    ("rf", {"trees": 1}),
    ("bart", {"trees": 1, "draws": 1}),
    *(("gbm", {"trees": 1, "binning": binning}) for binning in ("auto", "quantiles")),
]
R_CALLS = {
    "lasso": ("glmnet", "cv.glmnet(X, y, nfolds = 10)", 1),
    "rf": ("randomForest", f"randomForest(X, y, ntree = {R_TREES})", TREES / R_TREES),
    "gbm": ("gbm", "gbm.fit(X, y, distribution = 'gaussian', shrinkage = 0.1, verbose = FALSE)", 1),
}


def fit_time(design: Design, y: Array, name: str, options: dict[str, Any]) -> float:
    settings = method_settings(name, options, name)
    return seconds(feature_scores, load_method(name), design, y, seed=0, threads=1, **settings)


def r_time(X: Array, y: Array, name: str) -> float:
    """NaN where R or its package is not installed."""
    if name not in R_CALLS or not shutil.which("Rscript"):
        return np.nan
    package, call, scale = R_CALLS[name]
    script = (
        f"library({package}); d <- matrix(readBin('data', 'double', {X.size + len(y)}), {len(y)});"
        f"y <- d[, 1]; X <- d[, -1]; cat(system.time({call})[['user.self']])"
    )
    with tempfile.TemporaryDirectory() as folder:
        np.column_stack([y, X]).T.tofile(Path(folder, "data"))
        done = subprocess.run(["Rscript", "-e", script], cwd=folder, capture_output=True, text=True)
    return scale * float(done.stdout) if done.returncode == 0 else np.nan


def main() -> None:
    genotypes = panel(*PAPER_SHAPE)
    X, traits = genotypes.standardized, [trait(genotypes, replicate).y for replicate in range(4)]
    design, y = Design(X), traits[3]
    shared = sum(fit_time(design, y, *entry) for entry in CHEAP)
    # Imports, compilation and the recoding of X: a job pays for these once, not per replicate.
    for name, options in WARM_UP:
        fit_time(design, y, name, options)
    with threadpool_limits(1):
        cheap = sum(fit_time(design, y, *entry) for entry in CHEAP)
        rows = [{"method": "goals × 6, rate × 2, scanone", "ours": cheap, "stock": cheap}]
        for name, options in STOCK.items():
            # glmnet's time depends on the trait, so it gets the mean over all four scenarios.
            timed = traits if "path" in options else [y]
            ours = np.mean([fit_time(design, target, name, {}) for target in timed])
            stock = fit_time(design, y, name, options) * TREES / options.get("trees", TREES)
            rows.append({"method": name, "ours": ours, "stock": stock, "R": r_time(X, y, name)})
    rows.append(
        {"method": "all"} | {key: sum(row[key] for row in rows) for key in ("ours", "stock")}
    )
    show(
        f"Seconds on one core at {PAPER_SHAPE}. The stock forest is scaled up from {STOCK_TREES} "
        f"trees, and R's from {R_TREES}.\nShared factors: {shared:.0f} s, once, on all cores.",
        [row | {"stock / ours": row["stock"] / row["ours"]} for row in rows],
    )


if __name__ == "__main__":
    main()
