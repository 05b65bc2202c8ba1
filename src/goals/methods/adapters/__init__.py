"""One module for each compared method, which gives it the interface that `_registry` describes."""
