"""Private: readers, sample matching and quality control."""
