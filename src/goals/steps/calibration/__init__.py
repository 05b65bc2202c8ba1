"""The steps of workflow/rules/calibration.smk."""
