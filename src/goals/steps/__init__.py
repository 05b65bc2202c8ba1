"""Private: what the rules run. Each folder serves the rule file of its name."""
