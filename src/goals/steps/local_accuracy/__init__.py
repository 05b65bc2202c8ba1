"""The steps of workflow/rules/local_accuracy.smk."""
