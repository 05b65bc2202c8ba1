# A table as the design: its rows keep their correlations, skew and gaps, and the trait is simulated.
# patients.csv is made up. Paths start at the folder of the run, here the root of a checkout.
name: own_table
stages: [comparison, local_accuracy]
designs:
  clinic: {kind: table, path: config/examples/patients.csv, ignore: [ldl]}
scenarios:
  risk: {title: "Age, and BMI in smokers", design: clinic, formula: "age / 10 + bmi / 4 * (smoker == 'yes')", noise: t}
comparison: {scenarios: [risk], methods: [goals_rms, permutation, tree_shap], replicates: 10}
local_accuracy: {scenarios: [risk], methods: [goals, goals_learnt, rf], replicates: 10}
