"""The steps of workflow/rules/interaction_tests.smk."""
