# GOALS run, format version 1
name: interactions
seed: 1
batch_size: 10
stages: [interaction_tests]
designs:
  panel:
    kind: coalescent
    samples: 2938
    features: 5747
    populations: 3
    fst: 0.02
    siblings: 5
    segments: 35
    min_maf: 0.01
    chromosomes: []
  normal:
    kind: normal
    samples: 1000
    features: 25
    populations: 3
    fst: 0.02
    siblings: 5
    segments: 35
    min_maf: 0.01
    chromosomes: []
    correlation: 0.0
    skewed: []
    flags: []
    flag_share: 0.5
    categories: {}
    clusters: null
    cluster_share: 0.5
    drift: 0.0
    gaps: 0.0
    gaps_in: all
    redraw: false
  two_populations:
    kind: populations
    samples: 1000
    features: 25
    populations: 2
    fst: 0.25
    siblings: 5
    segments: 35
    min_maf: 0.1
    chromosomes: []
  unlinked:
    kind: independent
    samples: 300
    features: 200
    populations: 3
    fst: 0.02
    siblings: 5
    segments: 35
    min_maf: 0.05
    chromosomes: []
  linked:
    kind: coalescent
    samples: 300
    features: 200
    populations: 3
    fst: 0.02
    siblings: 5
    segments: 2
    min_maf: 0.05
    chromosomes: []
  linked_demes:
    kind: coalescent
    samples: 300
    features: 1000
    populations: 3
    fst: 0.1
    siblings: 5
    segments: 10
    min_maf: 0.05
    chromosomes: []
  linked_families:
    kind: families
    samples: 300
    features: 1000
    populations: 3
    fst: 0.02
    siblings: 5
    segments: 10
    min_maf: 0.05
    chromosomes: []
  learnt_example:
    kind: independent
    samples: 500
    features: 300
    populations: 3
    fst: 0.02
    siblings: 5
    segments: 35
    min_maf: 0.1
    chromosomes: []
  accuracy_example:
    kind: uniform
    samples: 200
    features: 8
    populations: 3
    fst: 0.02
    siblings: 5
    segments: 35
    min_maf: 0.01
    chromosomes: []
    range: [0.0, 1.0]
    correlation: 0.0
    skewed: []
    flags: []
    flag_share: 0.5
    categories: {}
    clusters: null
    cluster_share: 0.5
    drift: 0.0
    gaps: 0.0
    gaps_in: all
    redraw: false
  mice:
    kind: mice
    populations: 3
    fst: 0.02
    siblings: 5
    segments: 35
    min_maf: 0.01
    chromosomes: []
scenario_defaults: {design: panel, v2: 0.3, rho: 1.0, structure: 0.0, environment: 0.0,
  causal: 30, additive: all, interactions: all, hubs: 5, effects: normal, subpopulation: null}
scenarios:
  additive: {title: Additive, design: panel, batch_size: 10, noise: normal, noise_df: 3.0,
    autocorrelation: 0.0, v2: 0.3, rho: 1.0, structure: 0.0, environment: 0.0, prevalence: null,
    causal: 30, additive: all, interactions: all, hubs: 5, effects: normal, subpopulation: null}
  additive_structure: {title: 'Additive, with structure', design: panel, batch_size: 10,
    noise: normal, noise_df: 3.0, autocorrelation: 0.0, v2: 0.3, rho: 1.0, structure: 0.1,
    environment: 0.0, prevalence: null, causal: 30, additive: all, interactions: all,
    hubs: 5, effects: normal, subpopulation: null}
  interactions: {title: Additive and interactions, design: panel, batch_size: 10,
    noise: normal, noise_df: 3.0, autocorrelation: 0.0, v2: 0.3, rho: 0.5, structure: 0.0,
    environment: 0.0, prevalence: null, causal: 30, additive: all, interactions: all,
    hubs: 5, effects: normal, subpopulation: null}
  interactions_structure: {title: 'Additive and interactions, with structure', design: panel,
    batch_size: 10, noise: normal, noise_df: 3.0, autocorrelation: 0.0, v2: 0.3, rho: 0.5,
    structure: 0.1, environment: 0.0, prevalence: null, causal: 30, additive: all,
    interactions: all, hubs: 5, effects: normal, subpopulation: null}
  I:
    title: 'Scenario I: additive features also interact'
    design: normal
    batch_size: 20
    noise: normal
    noise_df: 3.0
    autocorrelation: 0.0
    v2: 0.6
    rho: 0.5
    structure: 0.0
    environment: 0.0
    prevalence: null
    causal: [8, 9, 10, 23, 24, 25]
    additive: [23, 24, 25]
    interactions:
    - [23, 25]
    - [24, 25]
    hubs: 5
    effects: normal
    subpopulation: null
  II:
    title: 'Scenario II: some add, others interact'
    design: normal
    batch_size: 20
    noise: normal
    noise_df: 3.0
    autocorrelation: 0.0
    v2: 0.6
    rho: 0.5
    structure: 0.0
    environment: 0.0
    prevalence: null
    causal: [8, 9, 10, 23, 24, 25]
    additive: [23, 24, 25]
    interactions:
    - [8, 10]
    - [9, 10]
    hubs: 5
    effects: normal
    subpopulation: null
  III:
    title: 'Scenario III: the two sets overlap'
    design: normal
    batch_size: 20
    noise: normal
    noise_df: 3.0
    autocorrelation: 0.0
    v2: 0.6
    rho: 0.5
    structure: 0.0
    environment: 0.0
    prevalence: null
    causal: [8, 9, 10, 23, 24, 25]
    additive: [23, 24, 25]
    interactions:
    - [8, 10]
    - [9, 25]
    hubs: 5
    effects: normal
    subpopulation: null
  IV:
    title: 'Scenario IV: interactions only'
    design: normal
    batch_size: 20
    noise: normal
    noise_df: 3.0
    autocorrelation: 0.0
    v2: 0.6
    rho: 0.0
    structure: 0.0
    environment: 0.0
    prevalence: null
    causal: [8, 9, 10, 23, 24, 25]
    additive: [23, 24, 25]
    interactions:
    - [8, 10]
    - [9, 10]
    - [23, 25]
    - [24, 25]
    hubs: 5
    effects: normal
    subpopulation: null
  IV_equal:
    title: Scenario IV with equal effects
    design: normal
    batch_size: 20
    noise: normal
    noise_df: 3.0
    autocorrelation: 0.0
    v2: 0.6
    rho: 0.0
    structure: 0.0
    environment: 0.0
    prevalence: null
    causal: [8, 9, 10, 23, 24, 25]
    additive: [23, 24, 25]
    interactions:
    - [8, 10]
    - [9, 10]
    - [23, 25]
    - [24, 25]
    hubs: 5
    effects: equal
    subpopulation: null
  V:
    title: 'Scenario V: noise only'
    design: normal
    batch_size: 20
    noise: normal
    noise_df: 3.0
    autocorrelation: 0.0
    v2: 0.0
    rho: 0.5
    structure: 0.0
    environment: 0.0
    prevalence: null
    causal: [8, 9, 10, 23, 24, 25]
    additive: [23, 24, 25]
    interactions: all
    hubs: 5
    effects: normal
    subpopulation: null
  VI:
    title: 'Scenario VI: feature 22 acts in one population'
    design: two_populations
    batch_size: 20
    noise: normal
    noise_df: 3.0
    autocorrelation: 0.0
    v2: 0.6
    rho: 0.5
    structure: 0.0
    environment: 0.0
    prevalence: null
    causal: [22, 23, 24, 25]
    additive: [23, 24, 25]
    interactions:
    - [23, 25]
    - [24, 25]
    hubs: 5
    effects: normal
    subpopulation:
      features: [22]
      share: 0.25
      population: 1
  VI_normal:
    title: Scenario VI on standard normal features
    design: normal
    batch_size: 20
    noise: normal
    noise_df: 3.0
    autocorrelation: 0.0
    v2: 0.6
    rho: 0.5
    structure: 0.0
    environment: 0.0
    prevalence: null
    causal: [22, 23, 24, 25]
    additive: [23, 24, 25]
    interactions:
    - [23, 25]
    - [24, 25]
    hubs: 5
    effects: normal
    subpopulation:
      features: [22]
      share: 0.25
      population: 1
  learnt_example: {title: '6 of 300 SNPs, mostly interacting', design: learnt_example,
    batch_size: 10, noise: normal, noise_df: 3.0, autocorrelation: 0.0, v2: 0.6, rho: 0.25,
    structure: 0.0, environment: 0.0, prevalence: null, causal: 6, additive: all,
    interactions: all, hubs: 5, effects: normal, subpopulation: null}
  accuracy_example: {title: Friedman's function, design: accuracy_example, batch_size: 10,
    formula: 10 * sin(pi * x1 * x2) + 20 * (x3 - 0.5) ** 2 + 10 * x4 + 5 * x5, noise: normal,
    noise_df: 3.0, autocorrelation: 0.0, v2: 0.9, rho: 1.0, structure: 0.0, environment: 0.0,
    prevalence: null, causal: 30, additive: all, interactions: all, hubs: 5, effects: normal,
    subpopulation: null}
  noise_unlinked: {title: 'Noise, unlinked', design: unlinked, batch_size: 250, noise: normal,
    noise_df: 3.0, autocorrelation: 0.0, v2: 0.0, rho: 1.0, structure: 0.0, environment: 0.0,
    prevalence: null, causal: 30, additive: all, interactions: all, hubs: 5, effects: normal,
    subpopulation: null}
  noise_linked: {title: 'Noise, linked', design: linked, batch_size: 250, noise: normal,
    noise_df: 3.0, autocorrelation: 0.0, v2: 0.0, rho: 1.0, structure: 0.0, environment: 0.0,
    prevalence: null, causal: 30, additive: all, interactions: all, hubs: 5, effects: normal,
    subpopulation: null}
  polygenic_unlinked: {title: 'Polygenic, unlinked', design: unlinked, batch_size: 250,
    noise: normal, noise_df: 3.0, autocorrelation: 0.0, v2: 0.3, rho: 1.0, structure: 0.0,
    environment: 0.0, prevalence: null, causal: all, additive: all, interactions: all,
    hubs: 5, effects: normal, subpopulation: null}
  polygenic_linked: {title: 'Polygenic, linked', design: linked, batch_size: 250,
    noise: normal, noise_df: 3.0, autocorrelation: 0.0, v2: 0.3, rho: 1.0, structure: 0.0,
    environment: 0.0, prevalence: null, causal: all, additive: all, interactions: all,
    hubs: 5, effects: normal, subpopulation: null}
  sparse_unlinked: {title: '5 causal, unlinked', design: unlinked, batch_size: 250,
    noise: normal, noise_df: 3.0, autocorrelation: 0.0, v2: 0.3, rho: 1.0, structure: 0.0,
    environment: 0.0, prevalence: null, causal: 5, additive: all, interactions: all,
    hubs: 5, effects: normal, subpopulation: null}
  sparse_linked: {title: '5 causal, linked', design: linked, batch_size: 250, noise: normal,
    noise_df: 3.0, autocorrelation: 0.0, v2: 0.3, rho: 1.0, structure: 0.0, environment: 0.0,
    prevalence: null, causal: 5, additive: all, interactions: all, hubs: 5, effects: normal,
    subpopulation: null}
  sparse_stratified: {title: '5 causal, 3 populations', design: linked_demes, batch_size: 250,
    noise: normal, noise_df: 3.0, autocorrelation: 0.0, v2: 0.3, rho: 1.0, structure: 0.0,
    environment: 0.1, prevalence: null, causal: 5, additive: all, interactions: all,
    hubs: 5, effects: normal, subpopulation: null}
  sparse_siblings: {title: '5 causal, siblings', design: linked_families, batch_size: 250,
    noise: normal, noise_df: 3.0, autocorrelation: 0.0, v2: 0.3, rho: 1.0, structure: 0.0,
    environment: 0.1, prevalence: null, causal: 5, additive: all, interactions: all,
    hubs: 5, effects: normal, subpopulation: null}
methods:
  goals: {method: goals, title: 'GOALS, ξ = 1', kernel: rbf, theta: median, noise: auto,
    xi: 1.0, summary: mean, feature_weights: equal, outcome: continuous}
  goals_xi_0.05: {method: goals, title: 'GOALS, ξ = 0.05', kernel: rbf, theta: median,
    noise: auto, xi: 0.05, summary: mean, feature_weights: equal, outcome: continuous}
  goals_xi_0.25: {method: goals, title: 'GOALS, ξ = 0.25', kernel: rbf, theta: median,
    noise: auto, xi: 0.25, summary: mean, feature_weights: equal, outcome: continuous}
  goals_xi_0.5: {method: goals, title: 'GOALS, ξ = 0.5', kernel: rbf, theta: median,
    noise: auto, xi: 0.5, summary: mean, feature_weights: equal, outcome: continuous}
  goals_xi_1.5: {method: goals, title: 'GOALS, ξ = 1.5', kernel: rbf, theta: median,
    noise: auto, xi: 1.5, summary: mean, feature_weights: equal, outcome: continuous}
  goals_xi_2: {method: goals, title: 'GOALS, ξ = 2', kernel: rbf, theta: median, noise: auto,
    xi: 2.0, summary: mean, feature_weights: equal, outcome: continuous}
  goals_rms: {method: goals, title: GOALS rms, kernel: rbf, theta: median, noise: auto,
    xi: 1.0, summary: rms, feature_weights: equal, outcome: continuous}
  goals_learnt: {method: goals, title: 'GOALS, learnt (ours)', kernel: rbf, theta: median,
    noise: auto, xi: 1.0, summary: rms, feature_weights: learn, outcome: continuous}
  goals_adaptive: {method: goals, title: 'GOALS, adaptive (ours)', kernel: adaptive,
    theta: median, noise: auto, xi: 1.0, summary: rms, feature_weights: equal, outcome: continuous}
  goals_test: {method: goals_test, title: GOALS test (ours), test: p_any, outcome: continuous}
  least_squares: {method: least_squares, title: Least squares}
  rate: {method: rate, title: 'RATE, least squares', kernel: rbf, theta: median, noise: auto,
    projection: least_squares}
  rate_covariance: {method: rate, title: 'RATE, covariance', kernel: rbf, theta: median,
    noise: auto, projection: covariance}
  scanone: {method: scanone, title: SCANONE}
  lasso: {method: lasso, title: LASSO, mixing: 1.0, folds: 10, penalty: lambda.1se,
    path: short}
  elastic_net: {method: elastic_net, title: Elastic Net, mixing: 0.5, folds: 10, penalty: lambda.1se,
    path: short}
  rf: {method: rf, title: RF, trees: 500, feature_share: 0.3333333333333333, node_size: 5,
    engine: auto}
  gbm: {method: gbm, title: GBM, trees: 100, depth: 1, splits: 0, learning_rate: 0.1,
    row_share: 0.5, leaf_size: 10, binning: auto}
  bart: {method: bart, title: BART, trees: 200, burn_in: 100, draws: 1000, engine: auto}
  network:
    method: network
    title: GOALS, network
    xi: 1.0
    summary: mean
    hidden: [64, 32]
    penalty: 1.0
    epochs: 200
  permutation:
    method: permutation
    title: Permutation
    estimator: sklearn.ensemble.RandomForestRegressor
    arguments: {}
    folds: 5
    repeats: 3
  tree_shap: {method: tree_shap, title: TreeSHAP, trees: 200, depth: 4, learning_rate: 0.05,
    row_share: 0.8, leaf_size: 5}
models:
  recommended:
    kernel: rbf
    theta: median
    noise: auto
    feature_weights: equal
    solver: auto
    standardize: true
    adjust: true
    estimator: null
    arguments: {}
  adaptive:
    kernel: adaptive
    theta: median
    noise: auto
    feature_weights: equal
    solver: auto
    standardize: true
    adjust: true
    estimator: null
    arguments: {}
  published:
    kernel: rbf
    theta: inverse_features
    noise: 0.001
    feature_weights: equal
    solver: auto
    standardize: false
    adjust: false
    estimator: null
    arguments: {}
comparison:
  scenarios: [additive, additive_structure, interactions, interactions_structure]
  methods: [goals, goals_xi_0.05, goals_xi_0.25, goals_xi_0.5, goals_xi_1.5, goals_xi_2,
    rate, rate_covariance, scanone, lasso, elastic_net, rf, gbm, bart]
  replicates: 3
  reference: goals
learnt_weights:
  scenarios: [learnt_example]
  methods: [goals_learnt, goals, scanone, gbm]
  replicates: 3
  reference: goals_learnt
attribution:
  scenarios: [accuracy_example]
  methods: [goals_rms, tree_shap]
  replicates: 5
  reference: goals_rms
pair_ranking:
  scenarios: [accuracy_example]
  methods: [goals_rms, tree_shap]
  replicates: 5
  reference: goals_rms
selection:
  scenarios: [accuracy_example]
  methods: [goals_test, least_squares, lasso]
  replicates: 20
  reference: goals_test
  level: 0.05
  fdr: 0.1
local_accuracy:
  scenarios: [accuracy_example]
  methods: [goals, goals_learnt]
  replicates: 3
  reference: goals
  xi: 1.0
  shift: inward
proof_of_concept:
  scenarios: [I, II, III, IV, V]
  replicates: 20
  model: recommended
  xi: 1.0
local_example:
  scenario: VI
  features: [8, 22, 25]
  model: recommended
  xi: 1.0
pairs:
  scenarios: [IV_equal]
  replicates: 20
  model: recommended
  xi: 1.0
  top: 50
calibration:
  scenarios: [noise_unlinked, noise_linked, polygenic_unlinked, polygenic_linked,
    sparse_unlinked, sparse_linked, sparse_stratified, sparse_siblings]
  replicates: 500
  model: recommended
  xi: 1.0
  permutations: 99
  level: 0.05
  dependence: true
interaction_tests:
  scenarios: [additive, additive_structure, interactions, interactions_structure]
  replicates: 20
  model: recommended
  level: 0.05
  dependence: true
analyse: [diabetes]
studies:
  diabetes:
    data: {source: diabetes}
    all_targets: false
    traits:
      progression: {column: progression, title: Diabetes progression, figure: diabetes_progression,
        comparison_figure: diabetes_progression_comparison, table: diabetes_progression_scores}
    covariates: []
    group: age_band
    models: [recommended]
    methods: [rate, rf, gbm, bart]
    outcome: continuous
    exposure: null
    event: null
    horizon: null
    weights: null
    scale: null
    cluster: null
    time: null
    space: []
    pcs: 0
    transform: null
    test: auto
    interaction_tests: null
    interact_with: []
    shift: forward
    rank_by: rms
    xi: 1.0
    xi_by_feature: {}
    xi_by_group: {}
    feature_groups: {}
    permutations: 199
    pairs: 10
    folds: 0
    rows: []
    auto: false
    posterior_features: 0
    shapley: true
    all_local: false
    local_figure: diabetes_local
    robustness: []
  mice:
    data: {source: mice}
    all_targets: false
    traits:
      hdl: {column: hdl, title: HDL, figure: fig4, comparison_figure: figS1, table: tableS1}
      body_weight: {column: body_weight, title: Body weight, figure: figS2, comparison_figure: figS3,
        table: tableS2}
      cd8: {column: cd8, title: CD8+, figure: figS4, comparison_figure: figS5, table: tableS3}
    covariates: [sex, age, season, year]
    group: cage
    models: [published, recommended]
    methods: [rate, rate_covariance, rf, gbm, bart]
    outcome: continuous
    exposure: null
    event: null
    horizon: null
    weights: null
    scale: null
    cluster: null
    time: null
    space: []
    pcs: 0
    transform: null
    test: auto
    interaction_tests: null
    interact_with: []
    shift: forward
    rank_by: mean
    xi: 1.0
    xi_by_feature: {}
    xi_by_group: {}
    feature_groups: {}
    permutations: 999
    pairs: 20
    folds: 0
    rows: []
    auto: false
    posterior_features: 0
    shapley: true
    all_local: false
    local_figure: fig5
    robustness: [0.001, 0.01, 0.1, 1.0]
claims:
  main_effects_found:
    claim: GOALS and RATE both find features with additive and interaction effects
      (Figure 1A)
    measure: Lowest AUC of the GOALS mean and RATE in scenario I
    table: proof_of_concept
    where:
      scenario: [I]
      score: [goals_mean, rate]
    column: auc
    summary: min
    holds: {at_least: 0.9}
  mean_beats_rate_on_interactions:
    claim: GOALS separates interaction-only features better than RATE does (Figure
      1B to D)
    measure: Lowest paired z of the GOALS mean's AUC less RATE's, in scenarios II
      to IV
    table: proof_of_concept
    where:
      scenario: [II, III, IV]
      score: [goals_mean]
    column: auc_less_rate_z
    summary: min
    holds: {at_least: 2.0}
    fails: {at_most: -2.0}
  mean_finds_pure_interactions:
    claim: The GOALS mean finds features that act only through interactions (Figure
      1D)
    measure: AUC of the GOALS mean in scenario IV
    table: proof_of_concept
    where:
      scenario: [IV]
      score: [goals_mean]
    column: auc
    summary: min
    holds: {at_least: 0.9}
  rms_finds_pure_interactions:
    claim: Local GOALS scores carry the signal of pure interactions (Figure 1D, summarised
      by rms)
    measure: AUC of the GOALS rms in scenario IV
    table: proof_of_concept
    where:
      scenario: [IV]
      score: [goals_rms]
    column: auc
    summary: min
    holds: {at_least: 0.9}
  calibrated_under_noise:
    claim: Under pure noise GOALS keeps to its null line better than RATE does (Figure
      1E)
    measure: Share of scores above the line in scenario V, the GOALS mean's less RATE's
    table: proof_of_concept
    where:
      scenario: [V]
      score: [goals_mean]
    column: null_above_line_less_rate
    summary: min
    holds: {at_most: -0.01}
  local_scores_find_subpopulation:
    claim: Local GOALS scores single out the samples in which a feature acts (Figure
      2)
    measure: AUC with which the scores of feature 22 tell the two populations apart
    table: local_example
    where:
      method: [goals]
      feature: [22]
    column: population_auc
    summary: min
    holds: {at_least: 0.9}
  shap_separates_less:
    claim: Shapley values show that split less clearly (Figure 2)
    measure: That AUC for the Shapley values of feature 22, less that of GOALS
    table: local_example
    where:
      method: [shap]
      feature: [22]
    column: population_auc_less_goals
    summary: min
    holds: {at_most: -0.01}
  local_scores_are_accurate:
    claim: A local GOALS score measures how much that sample's response changes with
      the feature
    measure: Largest error of the local scores in scenarios I to IV and VI, where
      0 is perfect and 1 is no better than scoring nothing
    table: local_accuracy
    where:
      scenario: [I, II, III, IV, VI]
      method: [goals]
    column: error
    summary: max
    holds: {at_most: 0.25}
    fails: {at_least: 0.5}
  beats_penalised_regression:
    claim: GOALS outperforms the LASSO and the Elastic Net in every scenario (Figure
      3)
    measure: Lowest paired z of the AUC difference
    table: auc_differences
    where:
      reference: [goals]
      scenario: [additive, additive_structure, interactions, interactions_structure]
      method: [lasso, elastic_net]
    column: auc_z
    summary: min
    holds: {at_least: 2.0}
    fails: {at_most: -2.0}
  beats_trees:
    claim: GOALS outperforms RF, GBM and BART in every scenario (Figure 3)
    measure: Lowest paired z of the AUC difference
    table: auc_differences
    where:
      reference: [goals]
      scenario: [additive, additive_structure, interactions, interactions_structure]
      method: [rf, gbm, bart]
    column: auc_z
    summary: min
    holds: {at_least: 2.0}
    fails: {at_most: -2.0}
  competitive_with_scanone_and_rate:
    claim: GOALS is competitive with SCANONE and RATE in every scenario (Figure 3)
    measure: Lowest AUC difference, GOALS less the other
    table: auc_differences
    where:
      reference: [goals]
      scenario: [additive, additive_structure, interactions, interactions_structure]
      method: [scanone, rate, rate_covariance]
    column: auc_difference
    summary: min
    holds: {at_least: -0.02}
  top_under_structure:
    claim: With population structure GOALS is among the best at low false positive
      rates (Figure 3B, D)
    measure: Lowest paired z of the partial-AUC difference from any other method
    table: auc_differences
    where:
      reference: [goals]
      scenario: [additive_structure, interactions_structure]
      method: [rate, rate_covariance, scanone, lasso, elastic_net, rf, gbm, bart]
    column: pauc_z
    summary: min
    holds: {at_least: -2.0}
  insensitive_to_xi:
    claim: The choice of ξ from 0.05 to 2 hardly matters (Figure 3)
    measure: Largest AUC gap from ξ = 1
    table: auc_differences
    where:
      reference: [goals]
      scenario: [additive, additive_structure, interactions, interactions_structure]
      method: [goals_xi_0.05, goals_xi_0.25, goals_xi_0.5, goals_xi_1.5, goals_xi_2]
    column: auc_gap
    summary: max
    holds: {at_most: 0.01}
  faster_than_rate:
    claim: GOALS takes far less time than RATE
    measure: Median time of a RATE fit over that of a GOALS fit, given the design's
      shared factors
    table: timings
    where:
      reference: [goals]
      method: [rate]
    column: relative_time
    summary: min
    holds: {at_least: 10.0}
  hdl_top_snps:
    claim: rs13459070 and rs3721166 lead the GOALS ranking for HDL (Figure 5)
    measure: How many of the two are in the top two
    table: mice_top_hits
    where:
      trait: [hdl]
      method: [goals]
      model: [published]
      rank: [1, 2]
    column: feature
    among: [rs13459070, rs3721166]
    summary: sum
    holds: {at_least: 2.0}
  hdl_chromosomes:
    claim: For HDL, GOALS finds signal on chromosomes 3, 11, 12, 15 and 17 (Figure
      4)
    measure: How many of those five chromosomes hold one of the top ten
    table: mice_top_hits
    where:
      trait: [hdl]
      method: [goals]
      model: [published]
    column: chromosome
    among: [3, 11, 12, 15, 17]
    summary: distinct
    holds: {at_least: 5.0}
  hdl_hits_robust:
    claim: Those HDL hits reflect biology that the other methods miss
    measure: Worst rank of the top two, with σ² estimated, near-duplicate mice dropped,
      or both
    table: mice_robustness
    where:
      trait: [hdl]
      top_in: [published]
      variant: [as_configured, no_near_duplicates]
      noise_setting: [auto, 0.001]
    column: rank
    summary: max
    holds: {at_most: 100.0}
  hdl_hits_without_duplicates:
    claim: Those HDL hits do not rest on a few pairs of nearly identical mice
    measure: Best rank of the top two at the published σ², with one mouse of each
      pair dropped
    table: mice_robustness
    where:
      trait: [hdl]
      top_in: [published]
      variant: [no_near_duplicates]
      noise_setting: [0.001]
    column: rank
    summary: min
    holds: {at_most: 100.0}
  hdl_others_on_1_and_x:
    claim: For HDL, the other methods' hits lie mainly on chromosomes 1 and X (Figures
      4 and S1)
    measure: Lowest share of a top ten that lies there, among RATE, RF, GBM and BART
    table: mice_top_hits
    where:
      trait: [hdl]
      method: [rate, rf, gbm, bart]
    column: chromosome
    among: [1, X]
    summary: mean
    for_each: method
    holds: {at_least: 0.5}
  weight_on_x:
    claim: For body weight, the GOALS signal is on chromosome X (Figure S2)
    measure: How many of the top ten lie there
    table: mice_top_hits
    where:
      trait: [body_weight]
      method: [goals]
      model: [published]
    column: chromosome
    among: [X]
    summary: sum
    holds: {at_least: 5.0}
  weight_on_x_adjusted:
    claim: That X signal stands in a trait corrected for sex, age, season and year
    measure: How many of the top ten lie on X with the recommended model
    table: mice_top_hits
    where:
      trait: [body_weight]
      method: [goals]
      model: [recommended]
    column: chromosome
    among: [X]
    summary: sum
    holds: {at_least: 5.0}
  cd8_on_17:
    claim: For CD8+, all methods find chromosome 17 (Figures S4 and S5)
    measure: Fewest of a top ten that lie there, among GOALS, RATE, RF, GBM and BART
    table: mice_top_hits
    where:
      trait: [cd8]
      method: [goals, rate, rf, gbm, bart]
      model: [published]
    column: chromosome
    among: [17]
    summary: sum
    for_each: method
    holds: {at_least: 1.0}
  cd8_on_4:
    claim: For CD8+, GOALS also ranks a SNP on chromosome 4 in its top ten (Figure
      S4)
    measure: How many of the top ten lie there
    table: mice_top_hits
    where:
      trait: [cd8]
      method: [goals]
      model: [published]
    column: chromosome
    among: [4]
    summary: sum
    holds: {at_least: 1.0}
  weight_overlap:
    claim: GOALS and RATE share 3 of their top ten for body weight
    measure: How many they share (within 2 counts as the same)
    table: mice_top_hits
    where:
      trait: [body_weight]
      method: [rate]
    column: in_goals_top_ten
    summary: sum
    holds: {at_least: 1.0, at_most: 5.0}
  cd8_overlap:
    claim: GOALS and RATE share 9 of their top ten for CD8+
    measure: How many they share (within 2 counts as the same)
    table: mice_top_hits
    where:
      trait: [cd8]
      method: [rate]
    column: in_goals_top_ten
    summary: sum
    holds: {at_least: 7.0}
  local_scores_vary_by_cage:
    claim: The local scores of the top HDL SNPs differ between cages (Figure 5)
    measure: Lowest share of their variance that lies between cages, adjusted for
      chance
    table: fig5_groups
    where:
      trait: [hdl]
      method: [goals]
    column: between_group_share
    summary: min
    holds: {at_least: 0.05}
