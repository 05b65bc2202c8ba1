"""The steps of workflow/rules/comparison.smk."""
