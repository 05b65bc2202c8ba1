"""The steps of workflow/rules/learnt_weights.smk."""
