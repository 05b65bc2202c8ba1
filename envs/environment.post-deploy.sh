#!/usr/bin/env bash
# Snakemake runs this in the new conda environment. The workflow sets GOALS_CHECKOUT.
set -euo pipefail
python -m pip install --requirement "$GOALS_CHECKOUT/envs/requirements.txt" --editable "$GOALS_CHECKOUT"
