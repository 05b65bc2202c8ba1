# Ours, not the paper's: counts, survival, classes and sampling weights, on made-up and real features.
# In each scenario a feature without an effect changes the exposure, the censoring or the sampling.
# The method `regression` needs `pip install statsmodels`.
name: outcomes
stages: [selection, local_accuracy]
batch_size: 20

designs:
  made_up: {kind: normal, samples: 500, features: 6, correlation: 0.3, redraw: true}
  auto: {kind: public, table: auto}

scenarios:
  count_line: &line {title: "Counts, a line", design: made_up, formula: x1, v2: 0.03, outcome: count, exposure: exp(x6)}
  survival_line: {title: "Survival, a line", design: made_up, formula: x1, v2: 0.025, outcome: survival, censoring: 0.5 * exp(x6), time_step: 0.25}
  classes_line: {title: "Classes, a line", design: made_up, formula: x1, v2: 0.035, outcome: classes}
  weights_line: {title: "Weights, a line", design: made_up, formula: x1, v2: 0.025, sampling: "where(x6 * y > 0, 1, 0.25)"}

  count_curves: {<<: *line, title: "Counts, curves", formula: &curves x1 + sin(2 * x2) + x1 * x3 / 2, v2: 0.5}
  survival_curves: {title: "Survival, curves", design: made_up, formula: *curves, v2: 0.5, outcome: survival, censoring: 0.5 * exp(x6), time_step: 0.25}
  classes_curves: {title: "Classes, curves", design: made_up, formula: *curves, v2: 0.8, outcome: classes}
  weights_curves: {title: "Weights, curves", design: made_up, formula: *curves, v2: 0.5, sampling: "where(x6 * y > 0, 1, 0.25)"}

  count_real: {title: "Counts, cars", design: auto, plasmode: &cars {target: mpg}, outcome: count, exposure: (acceleration / 15) ** 3}
  survival_real: {title: "Survival, cars", design: auto, plasmode: *cars, outcome: survival, censoring: 0.5 * (acceleration / 15) ** 3, time_step: 0.25}
  classes_real: {title: "Classes, cars", design: auto, plasmode: *cars, outcome: classes}
  weights_real: {title: "Weights, cars", design: auto, plasmode: *cars, sampling: "where((acceleration - 15.5) * y > 0, 1, 0.25)"}

methods:
  goals: {title: "GOALS, as published"}
  goals_test: {title: GOALS p_any (ours)}
  goals_p: {method: goals_test, test: p, title: GOALS p (ours)}
  regression: {method: function, function: "config/examples/regression.py:test", title: The usual regression}

selection:
  scenarios: [count_line, survival_line, classes_line, weights_line, count_curves, survival_curves,
              classes_curves, weights_curves, count_real, survival_real, classes_real, weights_real]
  methods: [goals_test, goals_p, regression]
  replicates: 40
local_accuracy:
  scenarios: [count_curves, survival_curves, classes_curves, weights_curves,
              count_real, survival_real, classes_real, weights_real]
  methods: [goals_adaptive, goals]
  replicates: 5
  reference: goals
