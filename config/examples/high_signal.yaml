# Figure 3 with v² = 0.6, the value in the paper's caption.
# For the paper's sizes: --configfile config/paper.yaml config/examples/high_signal.yaml
name: high_signal
stages: [comparison]
scenario_defaults: {v2: 0.6}
