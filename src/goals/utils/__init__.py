"""Private: what every other package stands on. It knows nothing of models or of data formats."""
