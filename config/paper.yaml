# Every figure and table of the paper, at the paper's sizes.
name: paper
stages: [comparison, proof_of_concept, local_example, pairs, calibration, studies, claims]

comparison: {replicates: 100}
proof_of_concept: {replicates: 100}
pairs: {replicates: 100}
calibration: {replicates: 250}
analyse: [mice]

designs:
  panel: {samples: 2938, features: 5747, segments: 35}
  normal: {samples: 2000}
  two_populations: {samples: 2000}
