# Ours, not the paper's: learnt feature weights beside other methods, on the same traits.


rule learnt_tables:
    input:
        after=SIMULATION.stage_inputs(
            "learnt_weights", "scores", CONFIG["learnt_weights"]["methods"]
        ),
    output:
        auc=table("learnt_weights", "auc", "Learnt weights"),
        differences=table("learnt_weights_differences", "auc_differences", "Learnt weights"),
        curves=f"{RESULTS}/tables/learnt_weights_curves.tsv",
    log:
        f"{RESULTS}/logs/learnt_tables.log",
    conda:
        ENVIRONMENT
    params:
        **step("learnt_weights.evaluate", lambda w: SIMULATION.stage_summary("learnt_weights")),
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


rule learnt_weights:
    input:
        rules.learnt_tables.output,
        rules.learnt_figure.output,
