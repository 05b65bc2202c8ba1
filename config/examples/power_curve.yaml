# A power curve: how many rows each method needs to find a threshold and a product.
name: power_curve
stages: [comparison]
designs:
  chain: {kind: normal, samples: 300, features: 20, correlation: 0.5, redraw: true}
scenarios:
  curve:
    title: A threshold and a product
    design: chain
    formula: (x1 > 0.5) + x5 * x9 / 2
    sweep: {samples: [50, 100, 200, 400], v2: [0.15, 0.4]}
comparison: {scenarios: [curve], methods: [goals_rms, scanone, tree_shap], replicates: 20}
