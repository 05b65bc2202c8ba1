"""Private: each stage's figure. A stage's module has `parts(shown)`, and the others are shared."""
