"""Private: kernels and the models that GOALS explains."""
