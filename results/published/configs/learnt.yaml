# GOALS run, format version 1
name: paper
record: learnt
stages: [learnt_weights, studies]
analyse: [mice_learnt]
designs:
  panel:
    populations: 3
    fst: 0.02
    siblings: 5
    segments: 35
    min_maf: 0.01
    chromosomes: []
    samples: 2938
    features: 5747
    kind: coalescent
  normal:
    populations: 3
    fst: 0.02
    siblings: 5
    segments: 35
    min_maf: 0.01
    chromosomes: []
    kind: normal
    samples: 1000
    features: 25
  two_populations:
    populations: 2
    fst: 0.25
    siblings: 5
    segments: 35
    min_maf: 0.1
    chromosomes: []
    kind: populations
    samples: 1000
    features: 25
  unlinked:
    populations: 3
    fst: 0.02
    siblings: 5
    segments: 35
    min_maf: 0.05
    chromosomes: []
    kind: independent
    samples: 300
    features: 200
  linked:
    populations: 3
    fst: 0.02
    siblings: 5
    segments: 2
    min_maf: 0.05
    chromosomes: []
    kind: coalescent
    samples: 300
    features: 200
  linked_demes:
    populations: 3
    fst: 0.1
    siblings: 5
    segments: 10
    min_maf: 0.05
    chromosomes: []
    kind: coalescent
    samples: 300
    features: 1000
  linked_families:
    populations: 3
    fst: 0.02
    siblings: 5
    segments: 10
    min_maf: 0.05
    chromosomes: []
    kind: families
    samples: 300
    features: 1000
  learnt_example:
    populations: 3
    fst: 0.02
    siblings: 5
    segments: 35
    min_maf: 0.1
    chromosomes: []
    kind: independent
    samples: 500
    features: 300
  mice:
    populations: 3
    fst: 0.02
    siblings: 5
    segments: 35
    min_maf: 0.01
    chromosomes: []
    kind: mice
scenarios:
  hubs: {batch_size: 10, design: panel, v2: 0.3, rho: 0.5, structure: 0.0, environment: 0.0,
    causal: 30, additive: all, interactions: hubs, hubs: 5, effects: normal, subpopulation: null,
    title: Hubs and partners}
  disjoint: {batch_size: 10, design: panel, v2: 0.3, rho: 0.5, structure: 0.0, environment: 0.0,
    causal: 30, additive: all, interactions: disjoint, hubs: 5, effects: normal, subpopulation: null,
    title: Disjoint pairs}
  polygenic: {batch_size: 10, design: panel, v2: 0.3, rho: 1.0, structure: 0.0, environment: 0.0,
    causal: 1000, additive: all, interactions: all, hubs: 5, effects: normal, subpopulation: null,
    title: 'Polygenic, 1,000 causal SNPs'}
  additive: {batch_size: 10, design: panel, v2: 0.3, rho: 1.0, structure: 0.0, environment: 0.0,
    causal: 30, additive: all, interactions: all, hubs: 5, effects: normal, subpopulation: null,
    title: Additive}
  additive_structure: {batch_size: 10, design: panel, v2: 0.3, rho: 1.0, structure: 0.1,
    environment: 0.0, causal: 30, additive: all, interactions: all, hubs: 5, effects: normal,
    subpopulation: null, title: 'Additive, with structure'}
  interactions: {batch_size: 10, design: panel, v2: 0.3, rho: 0.5, structure: 0.0,
    environment: 0.0, causal: 30, additive: all, interactions: all, hubs: 5, effects: normal,
    subpopulation: null, title: Additive and interactions}
  interactions_structure: {batch_size: 10, design: panel, v2: 0.3, rho: 0.5, structure: 0.1,
    environment: 0.0, causal: 30, additive: all, interactions: all, hubs: 5, effects: normal,
    subpopulation: null, title: 'Additive and interactions, with structure'}
  I:
    batch_size: 50
    design: normal
    v2: 0.6
    rho: 0.5
    structure: 0.0
    environment: 0.0
    causal: [8, 9, 10, 23, 24, 25]
    additive: [23, 24, 25]
    interactions:
    - [23, 25]
    - [24, 25]
    hubs: 5
    effects: normal
    subpopulation: null
    title: 'Scenario I: additive features also interact'
  II:
    batch_size: 50
    design: normal
    v2: 0.6
    rho: 0.5
    structure: 0.0
    environment: 0.0
    causal: [8, 9, 10, 23, 24, 25]
    additive: [23, 24, 25]
    interactions:
    - [8, 10]
    - [9, 10]
    hubs: 5
    effects: normal
    subpopulation: null
    title: 'Scenario II: some add, others interact'
  III:
    batch_size: 50
    design: normal
    v2: 0.6
    rho: 0.5
    structure: 0.0
    environment: 0.0
    causal: [8, 9, 10, 23, 24, 25]
    additive: [23, 24, 25]
    interactions:
    - [8, 10]
    - [9, 25]
    hubs: 5
    effects: normal
    subpopulation: null
    title: 'Scenario III: the two sets overlap'
  IV:
    batch_size: 50
    design: normal
    v2: 0.6
    rho: 0.0
    structure: 0.0
    environment: 0.0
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
    title: 'Scenario IV: interactions only'
  IV_equal:
    batch_size: 50
    design: normal
    v2: 0.6
    rho: 0.0
    structure: 0.0
    environment: 0.0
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
    title: Scenario IV with equal effects
  V:
    batch_size: 50
    design: normal
    v2: 0.0
    rho: 0.5
    structure: 0.0
    environment: 0.0
    causal: [8, 9, 10, 23, 24, 25]
    additive: [23, 24, 25]
    interactions: all
    hubs: 5
    effects: normal
    subpopulation: null
    title: 'Scenario V: noise only'
  VI:
    batch_size: 50
    design: two_populations
    v2: 0.6
    rho: 0.5
    structure: 0.0
    environment: 0.0
    causal: [22, 23, 24, 25]
    additive: [23, 24, 25]
    interactions:
    - [23, 25]
    - [24, 25]
    hubs: 5
    effects: normal
    subpopulation:
      population: 1
      features: [22]
      share: 0.25
    title: 'Scenario VI: feature 22 acts in one population'
  VI_normal:
    batch_size: 50
    design: normal
    v2: 0.6
    rho: 0.5
    structure: 0.0
    environment: 0.0
    causal: [22, 23, 24, 25]
    additive: [23, 24, 25]
    interactions:
    - [23, 25]
    - [24, 25]
    hubs: 5
    effects: normal
    subpopulation:
      population: 1
      features: [22]
      share: 0.25
    title: Scenario VI on standard normal features
  learnt_example: {batch_size: 10, design: learnt_example, v2: 0.6, rho: 0.25, structure: 0.0,
    environment: 0.0, causal: 6, additive: all, interactions: all, hubs: 5, effects: normal,
    subpopulation: null, title: '6 of 300 SNPs, mostly interacting'}
  noise_unlinked: {batch_size: 250, design: unlinked, v2: 0.0, rho: 1.0, structure: 0.0,
    environment: 0.0, causal: 30, additive: all, interactions: all, hubs: 5, effects: normal,
    subpopulation: null, title: 'Noise, unlinked'}
  noise_linked: {batch_size: 250, design: linked, v2: 0.0, rho: 1.0, structure: 0.0,
    environment: 0.0, causal: 30, additive: all, interactions: all, hubs: 5, effects: normal,
    subpopulation: null, title: 'Noise, linked'}
  polygenic_unlinked: {batch_size: 250, design: unlinked, v2: 0.3, rho: 1.0, structure: 0.0,
    environment: 0.0, causal: all, additive: all, interactions: all, hubs: 5, effects: normal,
    subpopulation: null, title: 'Polygenic, unlinked'}
  polygenic_linked: {batch_size: 250, design: linked, v2: 0.3, rho: 1.0, structure: 0.0,
    environment: 0.0, causal: all, additive: all, interactions: all, hubs: 5, effects: normal,
    subpopulation: null, title: 'Polygenic, linked'}
  sparse_unlinked: {batch_size: 250, design: unlinked, v2: 0.3, rho: 1.0, structure: 0.0,
    environment: 0.0, causal: 5, additive: all, interactions: all, hubs: 5, effects: normal,
    subpopulation: null, title: '5 causal, unlinked'}
  sparse_linked: {batch_size: 250, design: linked, v2: 0.3, rho: 1.0, structure: 0.0,
    environment: 0.0, causal: 5, additive: all, interactions: all, hubs: 5, effects: normal,
    subpopulation: null, title: '5 causal, linked'}
  sparse_stratified: {batch_size: 250, design: linked_demes, v2: 0.3, rho: 1.0, structure: 0.0,
    environment: 0.1, causal: 5, additive: all, interactions: all, hubs: 5, effects: normal,
    subpopulation: null, title: '5 causal, 3 populations'}
  sparse_siblings: {batch_size: 250, design: linked_families, v2: 0.3, rho: 1.0, structure: 0.0,
    environment: 0.1, causal: 5, additive: all, interactions: all, hubs: 5, effects: normal,
    subpopulation: null, title: '5 causal, siblings'}
learnt_weights:
  scenarios: [additive, additive_structure, interactions, interactions_structure,
    hubs, disjoint, polygenic]
  methods: [goals_learnt, goals, rate, rate_covariance, scanone, lasso, elastic_net,
    rf, gbm, bart]
  replicates: 20
  reference: goals_learnt
models:
  learnt:
    kernel: rbf
    theta: median
    noise: auto
    feature_weights: learn
    solver: auto
    standardize: true
    adjust: true
    estimator: null
    arguments: {}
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
studies:
  mice_learnt:
    all_targets: false
    traits:
      hdl: {title: HDL, column: hdl, figure: mice_learnt_hdl, comparison_figure: mice_learnt_hdl_comparison,
        table: mice_learnt_hdl_scores}
      body_weight: {title: Body weight, column: body_weight, figure: mice_learnt_body_weight,
        comparison_figure: mice_learnt_body_weight_comparison, table: mice_learnt_body_weight_scores}
      cd8: {title: CD8+, column: cd8, figure: mice_learnt_cd8, comparison_figure: mice_learnt_cd8_comparison,
        table: mice_learnt_cd8_scores}
    covariates: [sex, age, season, year]
    group: null
    models: [learnt, recommended]
    methods: []
    outcome: continuous
    scale: null
    test: auto
    interaction_tests: null
    interact_with: []
    shift: forward
    rank_by: rms
    xi: 1.0
    xi_by_feature: {}
    xi_by_group: {}
    feature_groups: {}
    permutations: 0
    pairs: 0
    folds: 5
    posterior_features: 0
    shapley: false
    all_local: false
    robustness: []
    data: {source: mice}
    local_figure: mice_learnt_local
  diabetes:
    all_targets: false
    traits:
      progression: {title: Diabetes progression, column: progression, figure: diabetes_progression,
        comparison_figure: diabetes_progression_comparison, table: diabetes_progression_scores}
    covariates: []
    group: age_band
    models: [recommended]
    methods: [rate, rf, gbm, bart]
    outcome: continuous
    scale: null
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
    posterior_features: 0
    shapley: true
    all_local: false
    robustness: []
    data: {source: diabetes}
    local_figure: diabetes_local
  mice:
    all_targets: false
    traits:
      hdl: {title: HDL, figure: fig4, comparison_figure: figS1, table: tableS1, column: hdl}
      body_weight: {title: Body weight, figure: figS2, comparison_figure: figS3, table: tableS2,
        column: body_weight}
      cd8: {title: CD8+, figure: figS4, comparison_figure: figS5, table: tableS3,
        column: cd8}
    covariates: [sex, age, season, year]
    group: cage
    models: [published, recommended]
    methods: [rate, rate_covariance, rf, gbm, bart]
    outcome: continuous
    scale: null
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
    posterior_features: 0
    shapley: true
    all_local: false
    robustness: [0.001, 0.01, 0.1, 1.0]
    data: {source: mice}
    local_figure: fig5
seed: 1
batch_size: 10
comparison:
  scenarios: [additive, additive_structure, interactions, interactions_structure]
  methods: [goals, goals_xi_0.05, goals_xi_0.25, goals_xi_0.5, goals_xi_1.5, goals_xi_2,
    rate, rate_covariance, scanone, lasso, elastic_net, rf, gbm, bart]
  replicates: 3
  reference: goals
proof_of_concept:
  xi: 1.0
  scenarios: [I, II, III, IV, V]
  replicates: 20
  model: recommended
local_example:
  xi: 1.0
  scenario: VI
  features: [8, 22, 25]
  model: recommended
pairs:
  xi: 1.0
  top: 50
  scenarios: [IV_equal]
  replicates: 20
  model: recommended
calibration:
  xi: 1.0
  scenarios: [noise_unlinked, noise_linked, polygenic_unlinked, polygenic_linked,
    sparse_unlinked, sparse_linked, sparse_stratified, sparse_siblings]
  replicates: 500
  permutations: 99
  level: 0.05
  model: recommended
interaction_tests:
  scenarios: [additive, learnt_example]
  replicates: 3
  level: 0.05
  model: recommended
scenario_defaults: {design: panel, v2: 0.3, rho: 1.0, structure: 0.0, environment: 0.0,
  causal: 30, additive: all, interactions: all, hubs: 5, effects: normal, subpopulation: null}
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
claims:
  main_effects_found:
    where:
      scenario: [I]
      score: [goals_mean, rate]
    summary: min
    claim: GOALS and RATE both find features with additive and interaction effects
      (Figure 1A)
    measure: Lowest AUC of the GOALS mean and RATE in scenario I
    table: proof_of_concept
    column: auc
    holds: {at_least: 0.9}
  mean_beats_rate_on_interactions:
    where:
      scenario: [II, III, IV]
      score: [goals_mean]
    summary: min
    holds: {at_least: 2}
    fails: {at_most: -2}
    claim: GOALS separates interaction-only features better than RATE does (Figure
      1B to D)
    measure: Lowest paired z of the GOALS mean's AUC less RATE's, in scenarios II
      to IV
    table: proof_of_concept
    column: auc_less_rate_z
  mean_finds_pure_interactions:
    where:
      scenario: [IV]
      score: [goals_mean]
    summary: min
    claim: The GOALS mean finds features that act only through interactions (Figure
      1D)
    measure: AUC of the GOALS mean in scenario IV
    table: proof_of_concept
    column: auc
    holds: {at_least: 0.9}
  rms_finds_pure_interactions:
    where:
      scenario: [IV]
      score: [goals_rms]
    summary: min
    claim: Local GOALS scores carry the signal of pure interactions (Figure 1D, summarised
      by rms)
    measure: AUC of the GOALS rms in scenario IV
    table: proof_of_concept
    column: auc
    holds: {at_least: 0.9}
  calibrated_under_noise:
    where:
      scenario: [V]
      score: [goals_mean]
    summary: min
    claim: Under pure noise GOALS keeps to its null line better than RATE does (Figure
      1E)
    measure: Share of scores above the line in scenario V, the GOALS mean's less RATE's
    table: proof_of_concept
    column: null_above_line_less_rate
    holds: {at_most: -0.01}
  local_scores_find_subpopulation:
    where:
      method: [goals]
      feature: [22]
    summary: min
    claim: Local GOALS scores single out the samples in which a feature acts (Figure
      2)
    measure: AUC with which the scores of feature 22 tell the two populations apart
    table: local_example
    column: population_auc
    holds: {at_least: 0.9}
  shap_separates_less:
    where:
      method: [shap]
      feature: [22]
    summary: min
    claim: Shapley values show that split less clearly (Figure 2)
    measure: That AUC for the Shapley values of feature 22, less that of GOALS
    table: local_example
    column: population_auc_less_goals
    holds: {at_most: -0.01}
  beats_penalised_regression:
    where:
      reference: [goals]
      scenario: [additive, additive_structure, interactions, interactions_structure]
      method: [lasso, elastic_net]
    summary: min
    holds: {at_least: 2}
    fails: {at_most: -2}
    claim: GOALS outperforms the LASSO and the Elastic Net in every scenario (Figure
      3)
    measure: Lowest paired z of the AUC difference
    table: auc_differences
    column: auc_z
  beats_trees:
    where:
      reference: [goals]
      scenario: [additive, additive_structure, interactions, interactions_structure]
      method: [rf, gbm, bart]
    summary: min
    holds: {at_least: 2}
    fails: {at_most: -2}
    claim: GOALS outperforms RF, GBM and BART in every scenario (Figure 3)
    measure: Lowest paired z of the AUC difference
    table: auc_differences
    column: auc_z
  competitive_with_scanone_and_rate:
    where:
      reference: [goals]
      scenario: [additive, additive_structure, interactions, interactions_structure]
      method: [scanone, rate, rate_covariance]
    summary: min
    claim: GOALS is competitive with SCANONE and RATE in every scenario (Figure 3)
    measure: Lowest AUC difference, GOALS less the other
    table: auc_differences
    column: auc_difference
    holds: {at_least: -0.02}
  top_under_structure:
    where:
      reference: [goals]
      scenario: [additive_structure, interactions_structure]
      method: [rate, rate_covariance, scanone, lasso, elastic_net, rf, gbm, bart]
    summary: min
    claim: With population structure GOALS is among the best at low false positive
      rates (Figure 3B, D)
    measure: Lowest paired z of the partial-AUC difference from any other method
    table: auc_differences
    column: pauc_z
    holds: {at_least: -2}
  insensitive_to_xi:
    where:
      reference: [goals]
      scenario: [additive, additive_structure, interactions, interactions_structure]
      method: [goals_xi_0.05, goals_xi_0.25, goals_xi_0.5, goals_xi_1.5, goals_xi_2]
    summary: max
    claim: The choice of ξ from 0.05 to 2 hardly matters (Figure 3)
    measure: Largest AUC gap from ξ = 1
    table: auc_differences
    column: auc_gap
    holds: {at_most: 0.01}
  faster_than_rate:
    where:
      reference: [goals]
      method: [rate]
    summary: min
    claim: GOALS takes far less time than RATE
    measure: Median time of a RATE fit over that of a GOALS fit, given the design's
      shared factors
    table: timings
    column: relative_time
    holds: {at_least: 10}
  hdl_top_snps:
    where:
      trait: [hdl]
      method: [goals]
      model: [published]
      rank: [1, 2]
    summary: sum
    claim: rs13459070 and rs3721166 lead the GOALS ranking for HDL (Figure 5)
    measure: How many of the two are in the top two
    table: mice_top_hits
    column: feature
    among: [rs13459070, rs3721166]
    holds: {at_least: 2}
  hdl_chromosomes:
    where:
      trait: [hdl]
      method: [goals]
      model: [published]
    summary: distinct
    table: mice_top_hits
    column: chromosome
    claim: For HDL, GOALS finds signal on chromosomes 3, 11, 12, 15 and 17 (Figure
      4)
    measure: How many of those five chromosomes hold one of the top ten
    among: [3, 11, 12, 15, 17]
    holds: {at_least: 5}
  hdl_hits_robust:
    where:
      trait: [hdl]
      top_in: [published]
      variant: [as_configured, no_near_duplicates]
      noise_setting: [auto, 0.001]
    summary: max
    claim: Those HDL hits reflect biology that the other methods miss
    measure: Worst rank of the top two, with σ² estimated, near-duplicate mice dropped,
      or both
    table: mice_robustness
    column: rank
    holds: {at_most: 100}
  hdl_hits_without_duplicates:
    where:
      trait: [hdl]
      top_in: [published]
      variant: [no_near_duplicates]
      noise_setting: [0.001]
    summary: min
    claim: Those HDL hits do not rest on a few pairs of nearly identical mice
    measure: Best rank of the top two at the published σ², with one mouse of each
      pair dropped
    table: mice_robustness
    column: rank
    holds: {at_most: 100}
  hdl_others_on_1_and_x:
    where:
      trait: [hdl]
      method: [rate, rf, gbm, bart]
    summary: mean
    table: mice_top_hits
    column: chromosome
    claim: For HDL, the other methods' hits lie mainly on chromosomes 1 and X (Figures
      4 and S1)
    measure: Lowest share of a top ten that lies there, among RATE, RF, GBM and BART
    among: [1, X]
    for_each: method
    holds: {at_least: 0.5}
  weight_on_x:
    where:
      trait: [body_weight]
      method: [goals]
      model: [published]
    summary: sum
    table: mice_top_hits
    column: chromosome
    claim: For body weight, the GOALS signal is on chromosome X (Figure S2)
    measure: How many of the top ten lie there
    among: [X]
    holds: {at_least: 5}
  weight_on_x_adjusted:
    where:
      trait: [body_weight]
      method: [goals]
      model: [recommended]
    summary: sum
    table: mice_top_hits
    column: chromosome
    claim: That X signal stands in a trait corrected for sex, age, season and year
    measure: How many of the top ten lie on X with the recommended model
    among: [X]
    holds: {at_least: 5}
  cd8_on_17:
    where:
      trait: [cd8]
      method: [goals, rate, rf, gbm, bart]
      model: [published]
    summary: sum
    table: mice_top_hits
    column: chromosome
    claim: For CD8+, all methods find chromosome 17 (Figures S4 and S5)
    measure: Fewest of a top ten that lie there, among GOALS, RATE, RF, GBM and BART
    among: [17]
    for_each: method
    holds: {at_least: 1}
  cd8_on_4:
    where:
      trait: [cd8]
      method: [goals]
      model: [published]
    summary: sum
    table: mice_top_hits
    column: chromosome
    claim: For CD8+, GOALS also ranks a SNP on chromosome 4 in its top ten (Figure
      S4)
    measure: How many of the top ten lie there
    among: [4]
    holds: {at_least: 1}
  weight_overlap:
    where:
      trait: [body_weight]
      method: [rate]
    summary: sum
    table: mice_top_hits
    column: in_goals_top_ten
    claim: GOALS and RATE share 3 of their top ten for body weight
    measure: How many they share (within 2 counts as the same)
    holds: {at_least: 1, at_most: 5}
  cd8_overlap:
    where:
      trait: [cd8]
      method: [rate]
    summary: sum
    table: mice_top_hits
    column: in_goals_top_ten
    claim: GOALS and RATE share 9 of their top ten for CD8+
    measure: How many they share (within 2 counts as the same)
    holds: {at_least: 7}
  local_scores_vary_by_cage:
    where:
      trait: [hdl]
      method: [goals]
    summary: min
    claim: The local scores of the top HDL SNPs differ between cages (Figure 5)
    measure: Lowest share of their variance that lies between cages, adjusted for
      chance
    table: fig5_groups
    column: between_group_share
    holds: {at_least: 0.05}
