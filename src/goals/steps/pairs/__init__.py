"""The steps of workflow/rules/pairs.smk."""
