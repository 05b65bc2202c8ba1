# Ours, not the paper's: standard problems of variable importance, on tables.
# Every method's ranking is measured, and so are the local scores of those that have them.
# Each replicate draws its own table, so the standard errors cover the features' chance too.
name: benchmarks
stages: [comparison, local_accuracy]
batch_size: 5

designs:
  unit_cube: {kind: uniform, samples: 600, features: 10, redraw: true}
  pi_cube: {kind: uniform, samples: 600, features: 10, range: [-3.141592653589793, 3.141592653589793], redraw: true}
  normal_10: {kind: normal, samples: 600, features: 10, redraw: true}
  normal_11: {kind: normal, samples: 600, features: 11, redraw: true}
  normal_15: {kind: normal, samples: 600, features: 15, redraw: true}
  correlated_12: {kind: normal, samples: 600, features: 12, correlation: 0.8, redraw: true}
  unequal_levels: {kind: normal, samples: 120, features: 5, categories: {x2: 2, x3: 4, x4: 10, x5: 20}, redraw: true}

scenarios:
  friedman:
    title: Friedman
    citation: Friedman (1991), Annals of Statistics 19:1
    design: unit_cube
    formula: 10 * sin(pi * x1 * x2) + 20 * (x3 - 0.5) ** 2 + 10 * x4 + 5 * x5
    v2: 0.95
  # x3 acts only together with x1. The original has neither noise nor idle features.
  ishigami:
    title: Ishigami
    citation: Ishigami and Homma (1990), First International Symposium on Uncertainty Modeling and Analysis
    design: pi_cube
    formula: sin(x1) + 7 * sin(x2) ** 2 + 0.1 * x3 ** 4 * sin(x1)
    v2: 0.9

  # The originals are the log-odds of a binary outcome. Here each is the signal of a continuous one.
  # C is the function in the authors' code, which differs from their description of it.
  yoon_a: &yoon
    title: "Yoon A: a product"
    citation: Yoon, Jordon and van der Schaar (2019), ICLR; after Chen, Song, Wainwright and Jordan (2018), ICML
    design: normal_11
    formula: x1 * x2
    v2: 0.8
  yoon_b:
    <<: *yoon
    title: "Yoon B: squares"
    formula: x3 ** 2 + x4 ** 2 + x5 ** 2 + x6 ** 2 - 4
  yoon_c:
    <<: *yoon
    title: "Yoon C: curves"
    formula: -10 * sin(0.2 * x7) + abs(x8) + x9 + exp(-x10) - 2.4
  # In these three, which features matter differs from row to row.
  yoon_ab:
    <<: *yoon
    title: Yoon A or B, by the sign of x11
    formula: where(x11 < 0, x1 * x2, x3 ** 2 + x4 ** 2 + x5 ** 2 + x6 ** 2 - 4)
  yoon_ac:
    <<: *yoon
    title: Yoon A or C, by the sign of x11
    formula: where(x11 < 0, x1 * x2, -10 * sin(0.2 * x7) + abs(x8) + x9 + exp(-x10) - 2.4)
  yoon_bc:
    <<: *yoon
    title: Yoon B or C, by the sign of x11
    formula: >-
      where(x11 < 0, x3 ** 2 + x4 ** 2 + x5 ** 2 + x6 ** 2 - 4,
      -10 * sin(0.2 * x7) + abs(x8) + x9 + exp(-x10) - 2.4)

  # Only the feature of two levels has an effect. tables/feature_ranks.tsv shows which of the other
  # four a method prefers. The original's outcome is binary, and this one is continuous.
  strobl:
    title: "Strobl: unequal numbers of levels"
    citation: Strobl, Boulesteix, Zeileis and Hothorn (2007), BMC Bioinformatics 8:25
    design: unequal_levels
    formula: x2 == 'b'
    v2: 0.1

  correlated:
    title: Correlated features (ours)
    design: correlated_12
    formula: x1 + tanh(2 * x4) + x7 ** 2 / 2 + 0.7 * x2 * x10
    v2: 0.7
  steps:
    title: Steps (ours)
    design: normal_10
    formula: 2 * (x1 > 0.3) + 1.5 * (x2 > -0.5) * (x3 > 0) + x4 / 2
    v2: 0.7
  weak:
    title: A weak signal (ours)
    design: normal_15
    formula: x1 + 0.7 * x2 + x3 / 2 + x4 * x5 / 2
    v2: 0.15

methods:
  goals: {title: "GOALS, as published"}
  # The paper's GBM has trees of one split, which cannot fit an interaction.
  boosted_trees: {method: gbm, trees: 300, depth: 4, learning_rate: 0.03, title: "Boosted trees, depth 4"}

comparison:
  scenarios: &all [friedman, ishigami, yoon_a, yoon_b, yoon_c, yoon_ab, yoon_ac, yoon_bc, strobl,
                   correlated, steps, weak]
  methods: [goals_rms, goals_learnt, goals_adaptive, goals, rate, scanone, lasso, elastic_net, rf, gbm,
            bart, permutation, tree_shap]
  replicates: 20
  reference: goals_rms
local_accuracy:
  scenarios: *all
  methods: [goals, goals_learnt, goals_adaptive, lasso, rf, boosted_trees, bart]
  replicates: 20
