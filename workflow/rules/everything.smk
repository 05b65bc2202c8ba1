# Every rule but `all`. Snakemake takes no default target from an included file.

from snakemake.utils import min_version

min_version("9.0")


report: "../report/workflow.rst"


include: "common.smk"
include: "run.smk"
include: "bench.smk"
include: "genome.smk"
include: "studies.smk"
include: "report.smk"
include: "targets.smk"


onstart:
    start_run()


onsuccess:
    finish_run()
