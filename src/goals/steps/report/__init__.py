"""The steps of workflow/rules/account.smk."""
