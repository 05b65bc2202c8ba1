# Six growth traits of a yeast cross whose loci are known. This is ours, not the paper's.
# The study is defined in config.yaml.
name: yeast
stages: [studies]
analyse: [yeast]
