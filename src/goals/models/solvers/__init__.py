"""Private: from a task to a posterior, exactly or approximately."""
