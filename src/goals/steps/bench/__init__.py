"""Private: the one route of every simulated stage: design, traits, fit, tabulate and plot."""
