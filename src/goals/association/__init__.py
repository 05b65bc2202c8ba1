"""Private: null models, the tests against them, thresholds and loci."""
