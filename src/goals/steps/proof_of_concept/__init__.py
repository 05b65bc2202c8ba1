"""The steps of workflow/rules/proof_of_concept.smk."""
