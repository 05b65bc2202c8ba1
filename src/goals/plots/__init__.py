"""Private: one file per kind of figure."""
