"""The steps of workflow/rules/genome.smk."""
