"""Private: the `goals` command and the steps that rules call."""
