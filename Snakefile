# GOALS: run `snakemake --cores N`, with `--configfile FILE` for anything but the quick default.


include: "workflow/rules/everything.smk"


rule all:
    default_target: True
    input:
        final_files,
