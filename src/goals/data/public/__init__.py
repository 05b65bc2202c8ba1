"""Private: the bundled public data sets."""
