# Ours, not the paper's: learnt feature weights beside other methods, on the same traits.


FITS["learnt_weights"] = SIMULATION.stage_inputs(
    "learnt_weights", "scores", CONFIG["learnt_weights"]["methods"]
)


rule learnt_tables:
    input:
        after=FITS["learnt_weights"],
    output:
        auc=table("learnt_weights", "auc", "Learnt weights"),
        differences=table("learnt_weights_differences", "auc_differences", "Learnt weights"),
        curves=f"{RESULTS}/tables/learnt_weights_curves.tsv",
        failures=failure_list("learnt_weights"),
        settings=settings_path(RESULTS, "learnt_weights"),
    log:
        f"{RESULTS}/logs/learnt_tables.log",
    conda:
        ENVIRONMENT
    params:
        **step("learnt_weights.evaluate", lambda w: stage_tables("learnt_weights")),
    shell:
        COMMAND


rule learnt_figure:
    input:
        auc=rules.learnt_tables.output.auc,
        curves=rules.learnt_tables.output.curves,
    output:
        **figure("learnt_weights", "learnt_weights", "Learnt weights"),
    log:
        f"{RESULTS}/logs/learnt_figure.log",
    conda:
        ENVIRONMENT
    params:
        **step("learnt_weights.figure", lambda w: SIMULATION.labels("learnt_weights")),
    shell:
        COMMAND


STAGE_FILES["learnt_weights"] = outputs(rules.learnt_tables, rules.learnt_figure)
