"""Counts, survival, classes and weights, on the bench and as studies."""

import json

import numpy as np
import pandas as pd
import pytest
from configs import run, table

import goals

pytestmark = pytest.mark.usefixtures("warm_process")
CONFIG = """
name: t
stages: [selection, local_accuracy, studies]
designs: {small: {kind: normal, samples: 120, features: 3}}
scenario_defaults: {design: small, formula: x1, v2: 0.6}
scenarios:
  claims: {outcome: count, exposure: 3 * exp(x3)}
  deaths: {outcome: survival, censoring: 0.3, time_step: 0.25}
  species: {outcome: classes, v2: 1}
  survey: {sampling: "where(x3 * y > 0, 1, 0.2)"}
methods:
  usual: {method: function, function: "config/examples/regression.py:test"}
selection:
  {scenarios: [claims, deaths, species, survey], methods: [goals_test, usual], replicates: 1}
local_accuracy: {scenarios: [claims, deaths, species, survey], methods: [goals], replicates: 1}
analyse: [trial]
studies:
  trial: {data: {path: t.csv}, traits: {months: {}},
          outcome: survival, event: died, horizon: 1, weights: w}
"""


def test_each_outcome_reaches_every_method_and_a_study(tmp_path, rng):
    rows = pd.DataFrame({"a": rng.standard_normal(60), "b": rng.standard_normal(60)})
    rows["months"], rows["died"] = rng.exponential(np.exp(-rows["a"])), rng.integers(0, 2, 60)
    rows.assign(w=1 + rng.random(60)).to_csv(tmp_path / "t.csv", index=False)
    run(tmp_path, CONFIG)
    assert (table(tmp_path, "selection")["power"] == 1).all()
    assert (table(tmp_path, "local_accuracy")["error"] < 0.6).all()
    results = tmp_path / "results/t"
    claims = goals.load_replicate(results, "claims", 1)
    assert claims.columns["exposure"] == pytest.approx(3 * np.exp(claims.X["x3"].to_numpy()))
    survey = goals.load_replicate(results, "survey", 1)
    assert ((survey.columns["sample_weight"] == 1) == (survey.X["x3"] * survey.y > 0)).all()
    page = results / "studies/trial/months/goals/recommended/summary.json"
    facts = json.loads(page.read_text())["fit"]
    assert (facts["horizon"], facts["weights"], facts["features"]) == (1, "w", 2)
