# GOALS: run `snakemake --cores N`, with `--configfile FILE` for anything but the quick default.

from functools import partial
from pathlib import Path

from snakemake.utils import min_version

min_version("9.0")


configfile: str(Path(workflow.basedir, "config", "config.yaml"))
configfile: str(Path(workflow.basedir, "config", "claims.yaml"))


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/fit.smk"


for stage in STAGES:

    include: f"workflow/rules/{stage}.smk"


# A stage that is not listed may have settings that cannot work. Only naming it is an error.
for stage in UNUSABLE.keys() - {"studies"}:

    rule:
        name:
            stage
        input:
            partial(refuse, stage),


include: "workflow/rules/genome.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/account.smk"


rule all:
    default_target: True
    input:
        rules.page.input,
        rules.page.output,
        rules.provenance.output,


onstart:
    start_run()


onsuccess:
    finish_run()
