"""Private: learn a weight for each feature of the RBF kernel. This is ours, not the paper's."""
