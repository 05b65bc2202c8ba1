"""Private: the analysis of one real trait, which `goals explain` and the studies share."""
