"""From a data set to fits, scores and tests. Nothing here lays out a results folder."""
