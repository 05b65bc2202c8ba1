# Figure 3 with the real mouse genotypes (1,814 × 10,346) as the design, cut down to minutes.
name: mouse_genotypes
stages: [comparison]
scenario_defaults: {design: mice}
methods:
  rf: {trees: 100}
  bart: {trees: 50}
comparison:
  scenarios: [additive, interactions_structure]
  methods: [goals, rate, rate_covariance, scanone, lasso, elastic_net, rf, gbm, bart]
  replicates: 2
