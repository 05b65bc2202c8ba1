# Ours, not the paper's: learnt feature weights beside every method of Figure 3, on the same traits.
# It shares the results folder of paper.yaml, so whichever runs second reuses the other's fits.
name: paper
record: learnt
stages: [learnt_weights, studies]
analyse: [mice_learnt]

designs:
  panel: {samples: 2938, features: 5747, segments: 35}
scenarios:
  hubs: {title: Hubs and partners, rho: 0.5, interactions: hubs}
  disjoint: {title: Disjoint pairs, rho: 0.5, interactions: disjoint}
  polygenic: {title: "Polygenic, 1,000 causal SNPs", causal: 1000}
learnt_weights:
  scenarios: [additive, additive_structure, interactions, interactions_structure, hubs, disjoint,
              polygenic]
  methods: [goals_learnt, goals, rate, rate_covariance, scanone, lasso, elastic_net, rf, gbm, bart]
  replicates: 20

models:
  learnt: {feature_weights: learn}
studies:
  mice_learnt:
    data: {source: mice}
    traits: {hdl: {title: HDL}, body_weight: {title: Body weight}, cd8: {title: CD8+}}
    covariates: [sex, age, season, year]
    models: [learnt, recommended]
    shapley: false
    folds: 5
