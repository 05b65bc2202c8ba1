# Ours, not the paper's: error and power of the tests of interactions, on the traits of Figure 3.
name: interactions
stages: [interaction_tests]
designs:
  panel: {samples: 2938, features: 5747, segments: 35}
interaction_tests:
  scenarios: [additive, additive_structure, interactions, interactions_structure]
  replicates: 20
