# Ours, not the paper's: tests and local scores on the features of five real tables.
# Each true f is learnt from the table's real outcome, on a random half of its features.
# The method `cfi` needs `pip install hidimstat`.
name: real_tables
stages: [selection, local_accuracy]
batch_size: 4

designs:
  auto: {kind: public, table: auto}
  college: {kind: public, table: college}
  hitters: {kind: public, table: hitters}
  abalone: {kind: public, table: abalone, samples: 800}
  wine: {kind: public, table: wine, samples: 800}

scenarios:
  auto_trees: {title: "Cars, trees", design: auto, plasmode: {target: mpg, learner: trees}}
  auto_network: {title: "Cars, network", design: auto, plasmode: {target: mpg, learner: network}}
  college_trees: {title: "Colleges, trees", design: college, plasmode: {target: Apps, transform: log, learner: trees}}
  college_network: {title: "Colleges, network", design: college, plasmode: {target: Apps, transform: log, learner: network}}
  hitters_trees: {title: "Baseball, trees", design: hitters, plasmode: {target: Salary, transform: log, learner: trees}}
  hitters_network: {title: "Baseball, network", design: hitters, plasmode: {target: Salary, transform: log, learner: network}}
  abalone_trees: {title: "Abalone, trees", design: abalone, plasmode: {target: rings, learner: trees}}
  abalone_network: {title: "Abalone, network", design: abalone, plasmode: {target: rings, learner: network}}
  wine_trees: {title: "Wine, trees", design: wine, plasmode: {target: quality, learner: trees}}
  wine_network: {title: "Wine, network", design: wine, plasmode: {target: quality, learner: network}}

methods:
  goals: {title: "GOALS, as published"}
  goals_test: {title: GOALS p_any (ours)}
  goals_p: {method: goals_test, test: p, title: GOALS p (ours)}
  goals_interaction: {method: goals_test, test: p_interaction, title: GOALS p_interaction (ours)}
  cfi: {method: function, function: "config/examples/cfi.py:test", title: CFI}
  boosted_trees: {method: gbm, trees: 300, depth: 4, learning_rate: 0.03, title: "Boosted trees, depth 4"}

selection:
  scenarios: &all [auto_trees, auto_network, college_trees, college_network, hitters_trees,
                   hitters_network, abalone_trees, abalone_network, wine_trees, wine_network]
  methods: [goals_test, goals_p, goals_interaction, least_squares, cfi]
  replicates: 12
local_accuracy:
  scenarios: *all
  methods: [goals_adaptive, goals_learnt, goals, boosted_trees, least_squares]
  replicates: 4
  reference: boosted_trees
