"""The work that `since.py` times. It uses only names that every release has."""

import json
import sys
import time

import numpy as np
from threadpoolctl import threadpool_limits

import goals
from goals.methods._design import Design
from goals.methods._registry import load_method, method_settings
from goals.methods._result import feature_scores

# A first small fit pays for imports, compilation and the recoding of X, as a job does once.
WARM_UP = {"lasso": {"folds": 3}, "rf": {"trees": 1}, "gbm": {"trees": 1}}
WARM_UP["bart"] = {"trees": 1, "draws": 1}


def seconds(work, *arguments, **options):
    start = time.perf_counter()
    work(*arguments, **options)
    return time.perf_counter() - start


def fit_time(name, y, **options):
    settings = method_settings(name, options, name)
    return seconds(feature_scores, load_method(name), design, y, seed=0, threads=1, **settings)


data, found = np.load(sys.argv[1]), {}
raw, traits = data["X"].astype(float), data["y"]
design = Design(X := (raw - raw.mean(axis=0)) / raw.std(axis=0))
with threadpool_limits(1):
    for name, options in WARM_UP.items():
        fit_time(name, traits[0], **options)
    for name in ("bart", "rf", "gbm", "lasso", "elastic_net"):
        timed = traits if name in ("lasso", "elastic_net") else traits[3:]
        found[f"{name}, one core"] = np.mean([fit_time(name, y) for y in timed])
model = goals.GaussianProcess().fit(X, traits[0])
K = np.ones((len(X), len(X)))
for threads in (1, 2):
    with threadpool_limits(threads):
        ratios = [seconds(goals.explain, model, X) / seconds(np.matmul, K, X) for _ in range(3)]
    found[f"explain / (K @ X), {threads} thread(s)"] = np.median(ratios)
found["shapley, 100 rows"] = seconds(goals.shapley, model, X[:100])
table = np.random.default_rng(0).standard_normal((2000, 25))
model.fit(table, table[:, 0] + table[:, 1] * table[:, 2] + table[::-1, 3])
found["shapley at 2,000 × 25"] = seconds(goals.shapley, model)
tests = {"uncertainty": True, "interaction_tests": True, "local": False}
found["tests at 2,000 × 25"] = min(seconds(goals.explain, model, **tests) for _ in range(3))
model.fit(X, traits[2])
found["tests by chromosome"] = seconds(
    goals.explain, model, chromosomes=np.arange(X.shape[1]) * 5 // X.shape[1], **tests
)
wide = np.random.default_rng(0).standard_normal((5000, 2000))
found["fit at 5,000 × 2,000"] = seconds(model.fit, wide, wide[:, 0] + wide[::-1, 1])
print(json.dumps(found))
