"""The steps of workflow/rules/simulate.smk."""
