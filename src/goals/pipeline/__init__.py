"""Private: what the Snakefile needs to check a config and plan its jobs."""
