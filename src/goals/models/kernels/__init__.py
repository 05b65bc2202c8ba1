"""Private: kernels, and the work on X that every trait can share."""
