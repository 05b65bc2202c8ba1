"""Private: GOALS, its posterior, pairs, RATE and Shapley values."""
