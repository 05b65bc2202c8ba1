# The expression of 6,216 yeast genes, all in one pass. This is ours, not the paper's.
name: expression
stages: [studies]
analyse: [expression]
studies:
  expression:
    data: {source: expression}
    all_targets: true
