"""The steps of workflow/rules/studies.smk."""
