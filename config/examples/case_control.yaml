# A disease: the highest fifth of a simulated liability are cases.
name: case_control
stages: [comparison]
designs: {cohort: {kind: coalescent, samples: 1000, features: 500, segments: 5, min_maf: 0.05}}
scenarios:
  disease: {title: "Cases and controls, 20% prevalence", design: cohort, v2: 0.5, causal: 10, prevalence: 0.2}
methods:
  goals_binary: {method: goals, outcome: binary, title: "GOALS, classifier (ours)"}
  goals_binary_learnt: {method: goals, outcome: binary, feature_weights: learn, summary: rms,
                        title: "The same, learnt (ours)"}
comparison:
  scenarios: [disease]
  methods: [goals, goals_binary, goals_binary_learnt, scanone, rf]
  replicates: 5
