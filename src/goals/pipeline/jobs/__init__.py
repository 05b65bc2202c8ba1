"""Private: plan the jobs of a resolved config: what each reads, and its slice of the config."""
