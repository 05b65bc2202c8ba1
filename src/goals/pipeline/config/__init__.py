"""Private: read a config, check it, fill in its defaults, and note what has no effect."""
