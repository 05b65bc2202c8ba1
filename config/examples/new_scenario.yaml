# A scenario of your own: five hubs interact with fifteen partners.
name: new_scenario
stages: [comparison]
scenarios:
  hubs: {title: Five hubs, v2: 0.5, rho: 0.3, causal: 20, interactions: hubs, hubs: 5}
methods:
  deep_gbm: {method: gbm, depth: 3, title: "GBM, depth 3"}
comparison:
  scenarios: [hubs]
  methods: [goals, goals_rms, scanone, gbm, deep_gbm, network]
  replicates: 10
