"""Private: ROC curves, error rates and the claims table."""
