# Six growth traits of a yeast cross whose loci are known. This is ours, not the paper's.
name: yeast
stages: [studies]
analyse: [yeast]
models:
  learnt: {feature_weights: learn}
studies:
  yeast:
    data: {source: yeast}
    traits:
      cadmium: {column: Cadmium_Chloride, title: Cadmium chloride}
      caffeine: {column: Caffeine}
      copper: {column: Copper}
      lactose: {column: Lactose}
      maltose: {column: Maltose}
      zeocin: {column: Zeocin}
    shapley: false
    pairs: 20
    models: [recommended, learnt]
