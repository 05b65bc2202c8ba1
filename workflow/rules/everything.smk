# Every rule but `all`. Snakemake takes no default target from an included file.

from functools import partial
from pathlib import Path

from snakemake.utils import min_version

min_version("9.0")

# Not `workflow.basedir`, which for a module is the folder of the Snakefile that uses it.
ROOT = Path(str(workflow.current_basedir)).parents[1]


report: "../report/workflow.rst"


include: "common.smk"
include: "run.smk"
include: "simulate.smk"
include: "fit.smk"


for stage in USABLE_STAGES:

    include: f"{stage}.smk"


include: "genome.smk"
include: "studies.smk"
include: "report.smk"
include: "targets.smk"


onstart:
    start_run()


onsuccess:
    finish_run()
