# A method of your own, in R. It needs Rscript on the PATH, and the package ranger.
# Paths start at the folder of the run, here the root of a checkout.
name: r_method
stages: [comparison]
designs:
  unequal_levels: {kind: normal, samples: 120, features: 5, categories: {x2: 2, x3: 4, x4: 10, x5: 20}, redraw: true}
scenarios:
  two_levels: {title: Only the feature of two levels matters, design: unequal_levels, formula: x2 == 'b', v2: 0.1}
methods:
  impurity:
    method: command
    title: ranger, impurity
    command: [Rscript, config/examples/ranger.R, "{features}", "{target}", "{scores}", "{seed}", impurity]
  shuffled:
    method: command
    title: ranger, permutation
    command: [Rscript, config/examples/ranger.R, "{features}", "{target}", "{scores}", "{seed}", permutation]
comparison: {scenarios: [two_levels], methods: [goals_rms, impurity, shuffled], replicates: 10}
