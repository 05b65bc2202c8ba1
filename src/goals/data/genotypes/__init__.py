"""Private: read genotype formats and marker maps."""
