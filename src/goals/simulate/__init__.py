"""Private: simulated designs and traits."""
