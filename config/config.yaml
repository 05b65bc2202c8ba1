# The defaults: a small offline run. Any other config is merged over this one.
# README.md in this folder explains every key.
name: quick
seed: 1
batch_size: 10
stages: [comparison, proof_of_concept, local_example, pairs, learnt_weights, local_accuracy,
         interaction_tests, studies, claims]

# What each stage runs. The names refer to the definitions further down.
comparison:
  scenarios: [additive, additive_structure, interactions, interactions_structure]
  methods: [goals, goals_xi_0.05, goals_xi_0.25, goals_xi_0.5, goals_xi_1.5, goals_xi_2,
            rate, rate_covariance, scanone, lasso, elastic_net, rf, gbm, bart]
  replicates: 3
  reference: goals
proof_of_concept: {scenarios: [I, II, III, IV, V], replicates: 20, model: recommended}
local_example: {scenario: VI, features: [8, 22, 25], model: recommended}
pairs: {scenarios: [IV_equal], replicates: 20, model: recommended}
learnt_weights:
  scenarios: [learnt_example]
  methods: [goals_learnt, goals, scanone, gbm]
  replicates: 3
  reference: goals_learnt
local_accuracy: {scenarios: [accuracy_example], methods: [goals, goals_learnt], replicates: 3, reference: goals}
selection:
  scenarios: [accuracy_example]
  methods: [goals_test, least_squares, lasso]
  replicates: 20
  reference: goals_test
attribution: {scenarios: [accuracy_example], methods: [goals_rms, tree_shap], replicates: 5, reference: goals_rms}
pair_ranking: {scenarios: [accuracy_example], methods: [goals_rms, tree_shap], replicates: 5, reference: goals_rms}
calibration:
  scenarios: [noise_unlinked, noise_linked, polygenic_unlinked, polygenic_linked,
              sparse_unlinked, sparse_linked, sparse_stratified, sparse_siblings]
  replicates: 500
  permutations: 99
  level: 0.05
  model: recommended
interaction_tests: {scenarios: [additive, learnt_example], replicates: 3, level: 0.05, model: recommended}
analyse: [diabetes]

designs:
  panel: {kind: coalescent, samples: 400, features: 500, segments: 5}
  normal: {kind: normal, samples: 1000, features: 25}
  two_populations: {kind: populations, samples: 1000, features: 25, populations: 2, fst: 0.25, min_maf: 0.1}
  unlinked: {kind: independent, samples: 300, features: 200, min_maf: 0.05}
  linked: {kind: coalescent, samples: 300, features: 200, segments: 2, min_maf: 0.05}
  linked_demes: {kind: coalescent, samples: 300, features: 1000, segments: 10, fst: 0.1, min_maf: 0.05}
  linked_families: {kind: families, samples: 300, features: 1000, segments: 10, min_maf: 0.05}
  learnt_example: {kind: independent, samples: 500, features: 300, min_maf: 0.1}
  accuracy_example: {kind: uniform, samples: 200, features: 8}
  mice: {kind: mice}

scenario_defaults:
  design: panel
  v2: 0.3
  rho: 1.0
  structure: 0.0
  environment: 0.0
  causal: 30
  additive: all
  interactions: all
  hubs: 5
  effects: normal
  subpopulation: null

scenarios:
  # Figure 3
  additive: {title: Additive}
  additive_structure: {title: "Additive, with structure", structure: 0.1}
  interactions: {title: Additive and interactions, rho: 0.5}
  interactions_structure: {title: "Additive and interactions, with structure", rho: 0.5, structure: 0.1}

  # Figures 1 and 2
  I:
    <<: &concept {design: normal, v2: 0.6, rho: 0.5, structure: 0.0, causal: [8, 9, 10, 23, 24, 25],
                  additive: [23, 24, 25], batch_size: 20}
    title: "Scenario I: additive features also interact"
    interactions: [[23, 25], [24, 25]]
  II:
    <<: *concept
    title: "Scenario II: some add, others interact"
    interactions: [[8, 10], [9, 10]]
  III:
    <<: *concept
    title: "Scenario III: the two sets overlap"
    interactions: [[8, 10], [9, 25]]
  IV: &only_interactions
    <<: *concept
    title: "Scenario IV: interactions only"
    rho: 0.0
    interactions: [[8, 10], [9, 10], [23, 25], [24, 25]]
  IV_equal: {<<: *only_interactions, title: Scenario IV with equal effects, effects: equal}
  V: {<<: *concept, title: "Scenario V: noise only", v2: 0.0}
  VI: &one_population
    <<: *concept
    title: "Scenario VI: feature 22 acts in one population"
    design: two_populations
    causal: [22, 23, 24, 25]
    interactions: [[23, 25], [24, 25]]
    subpopulation: {features: [22], share: 0.25}
  VI_normal: {<<: *one_population, title: Scenario VI on standard normal features, design: normal}

  # Learnt weights, which are ours. learnt.yaml has them at the paper's size.
  learnt_example: {title: "6 of 300 SNPs, mostly interacting", design: learnt_example, v2: 0.6, rho: 0.25,
                   structure: 0.0, causal: 6, additive: all, interactions: all, subpopulation: null}

  # Local scores against the truth. benchmarks.yaml has this and other problems at full size.
  accuracy_example:
    title: Friedman's function
    design: accuracy_example
    formula: 10 * sin(pi * x1 * x2) + 20 * (x3 - 0.5) ** 2 + 10 * x4 + 5 * x5
    v2: 0.9
    structure: 0.0
    environment: 0.0
  # Calibration
  noise_unlinked: &noise {title: "Noise, unlinked", design: unlinked, v2: 0.0, rho: 1.0, batch_size: 250}
  noise_linked: {<<: *noise, title: "Noise, linked", design: linked}
  polygenic_unlinked: &polygenic {<<: *noise, title: "Polygenic, unlinked", v2: 0.3, causal: all}
  polygenic_linked: {<<: *polygenic, title: "Polygenic, linked", design: linked}
  sparse_unlinked: &sparse {<<: *noise, title: "5 causal, unlinked", v2: 0.3, causal: 5}
  sparse_linked: {<<: *sparse, title: "5 causal, linked", design: linked}
  sparse_stratified: {<<: *sparse, title: "5 causal, 3 populations", design: linked_demes, environment: 0.1}
  sparse_siblings: {<<: *sparse, title: "5 causal, siblings", design: linked_families, environment: 0.1}

# A label without `method` is the method of that name, with the paper's settings.
methods:
  goals: {title: "GOALS, ξ = 1"}
  goals_xi_0.05: {method: goals, xi: 0.05, title: "GOALS, ξ = 0.05"}
  goals_xi_0.25: {method: goals, xi: 0.25, title: "GOALS, ξ = 0.25"}
  goals_xi_0.5: {method: goals, xi: 0.5, title: "GOALS, ξ = 0.5"}
  goals_xi_1.5: {method: goals, xi: 1.5, title: "GOALS, ξ = 1.5"}
  goals_xi_2: {method: goals, xi: 2.0, title: "GOALS, ξ = 2"}
  goals_rms: {method: goals, summary: rms, title: GOALS rms}
  goals_learnt: {method: goals, feature_weights: learn, summary: rms, title: "GOALS, learnt (ours)"}
  goals_adaptive: {method: goals, kernel: adaptive, summary: rms, title: "GOALS, adaptive (ours)"}
  goals_test: {}
  least_squares: {}
  rate: {title: "RATE, least squares"}
  rate_covariance: {method: rate, projection: covariance, title: "RATE, covariance"}
  scanone: {}
  lasso: {}
  elastic_net: {}
  rf: {}
  gbm: {}
  bart: {}
  network: {}
  permutation: {}
  tree_shap: {}

models:
  recommended: {theta: median, noise: auto, standardize: true, adjust: true}
  adaptive: {kernel: adaptive}
  published: {theta: inverse_features, noise: 0.001, standardize: false, adjust: false}

studies:
  diabetes:
    data: {source: diabetes}
    traits:
      progression: {title: Diabetes progression}
    group: age_band
    methods: [rate, rf, gbm, bart]
    permutations: 199
    pairs: 10
  mice:
    data: {source: mice}
    traits:
      hdl: {title: HDL, figure: fig4, comparison_figure: figS1, table: tableS1}
      body_weight: {title: Body weight, figure: figS2, comparison_figure: figS3, table: tableS2}
      cd8: {title: CD8+, figure: figS4, comparison_figure: figS5, table: tableS3}
    covariates: [sex, age, season, year]
    group: cage
    models: [published, recommended]
    methods: [rate, rate_covariance, rf, gbm, bart]
    rank_by: mean
    permutations: 999
    pairs: 20
    local_figure: fig5
    robustness: [0.001, 0.01, 0.1, 1.0]
