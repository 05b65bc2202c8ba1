# A config to edit. It runs as it stands: goals run --configfile goals.yaml
# It is merged over the defaults, so it need hold only what differs.
name: my_run                  # results go to results/my_run/
stages: [comparison, studies]

# A simulation of your own.
scenarios:
  my_scenario: {title: My scenario, v2: 0.5, rho: 0.5, causal: 10}
comparison:
  scenarios: [my_scenario]
  methods: [goals, goals_rms, rate, scanone, lasso, rf]
  replicates: 5

# A study of your own data: put your files in place of `source`.
analyse: [my_study]
studies:
  my_study:
    data:
      source: diabetes
      # path: genotypes.bed         # or a CSV, TSV, XLSX, Parquet or VCF file
      # phenotypes: phenotypes.csv  # if the traits are in another file
    traits:
      my_trait: {column: progression, title: Diabetes progression}
    covariates: [age, sex]
    group: age_band
    models: [adaptive]            # ours, for tables; `recommended` is the paper's kernel
    shift: inward
    methods: [rf]
    pairs: 10
