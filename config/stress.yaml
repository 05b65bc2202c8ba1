# Ours, not the paper's: the tests' error rates and power on awkward tables, a scenario for each kind.
# In tables/calibration.tsv, goals_z, goals_any and goals_interaction are p, p_any and p_interaction.
# The tests are told of clusters and time, as --cluster and --time would. To see what happens when
# they are not, set `dependence: false`.
name: stress
stages: [calibration]
batch_size: 100

designs:
  rows_30: {kind: normal, samples: 30, features: 15, redraw: true}
  rows_16: {kind: normal, samples: 16, features: 6, redraw: true}
  rows_25: {kind: normal, samples: 25, features: 5, redraw: true}
  wide: {kind: normal, samples: 24, features: 20, correlation: 0.7, redraw: true}
  rare_flags: {kind: normal, samples: 400, features: 5, flags: [1, 3], flag_share: 0.02, redraw: true}
  gappy: {kind: normal, samples: 300, features: 5, correlation: 0.8, gaps: 0.3, gaps_in: [1], redraw: true}
  subjects: {kind: normal, samples: 300, features: 5, clusters: 30, cluster_share: 0.95, redraw: true}
  drifting: {kind: normal, samples: 300, features: 5, drift: 0.9, redraw: true}
  proxies: {kind: normal, samples: 200, features: 6, correlation: 0.9, redraw: true}
  mixed: {kind: normal, samples: 200, features: 6, skewed: [1, 2], categories: {x5: 4, x6: 12}, redraw: true}

scenarios:
  noise_30: {title: "Pure noise, 30 × 15", design: rows_30, causal: 1, v2: 0.0}
  noise_16: {title: "Pure noise, 16 × 6", design: rows_16, causal: 1, v2: 0.0}
  small_line: {title: A line in 25 rows, design: rows_25, formula: x1, v2: 0.96}
  wide: {title: 20 correlated features in 24 rows, design: wide, formula: x10, v2: 0.7}
  rare_flag: {title: A flag with 8 carriers, design: rare_flags, formula: 10 * x1 + x2, v2: 0.75}
  gaps: {title: A cause with gaps and a proxy, design: gappy, formula: x1, v2: 0.8}
  repeated: {title: 30 subjects seen 10 times, design: subjects, formula: x1, v2: 0.3, environment: 0.35}
  series: {title: Drifting series, design: drifting, formula: x1, v2: 0.5, autocorrelation: 0.9}
  proxies: {title: A curve with close proxies, design: proxies, formula: x3 + x3 ** 2 / 2, v2: 0.6}
  outliers: {title: "Skewed features, categories and heavy tails", design: mixed, formula: log(x1), noise: t}
  uneven: {title: Skewed noise of uneven variance, design: mixed, formula: x3, noise: lognormal, noise_scale: exp(x4 / 2)}

calibration:
  scenarios: [noise_30, noise_16, small_line, wide, rare_flag, gaps, repeated, series, proxies, outliers, uneven]
  replicates: 400
  permutations: 19
