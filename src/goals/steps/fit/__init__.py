"""The steps of workflow/rules/fit.smk."""
