"""Private: local scores, for each kind of model."""
