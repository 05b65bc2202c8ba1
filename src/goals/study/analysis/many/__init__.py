"""Private: many traits of the same samples, in one run."""
