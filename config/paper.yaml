# Every figure and table of the paper, at the paper's sizes.
name: paper
stages: [comparison, proof_of_concept, local_example, local_accuracy, pairs, calibration, studies, claims]

comparison: {replicates: 100}
proof_of_concept: {replicates: 100}
# Ours: how near the truth the local scores are, in the paper's scenarios and with its shift.
local_accuracy: {scenarios: [I, II, III, IV, VI], methods: [goals, goals_adaptive], replicates: 20, shift: forward}
pairs: {replicates: 100}
calibration: {replicates: 250}
analyse: [mice]

designs:
  panel: {samples: 2938, features: 5747, segments: 35}
  normal: {samples: 2000}
  two_populations: {samples: 2000}
