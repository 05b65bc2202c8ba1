"""GOALS: run `snakemake --cores N`, with `--configfile FILE` for anything but the quick default."""

from pathlib import Path

from snakemake.utils import min_version

min_version("9.0")


configfile: str(Path(workflow.basedir, "config", "config.yaml"))


include: "workflow/rules/common.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/fit.smk"


rule all:
    default_target: True
    input:
        SIMULATION.stage_inputs("comparison", "scores", CONFIG["comparison"]["methods"]),
