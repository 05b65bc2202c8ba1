# The comparison of methods: its tables, and Figure 3.


FITS["comparison"] = SIMULATION.stage_inputs(
    "comparison", "scores", CONFIG["comparison"]["methods"]
)


rule scores:
    input:
        FITS["comparison"],


rule simulate:
    input:
        SIMULATION.stage_inputs("comparison", "traits"),


rule evaluate:
    input:
        after=FITS["comparison"],
    output:
        auc=table("auc", "auc", "Comparison"),
        auc_differences=table("auc_differences", "auc_differences", "Comparison"),
        timings=table("timings", "timings", "Comparison"),
        auc_replicates=f"{RESULTS}/tables/auc_replicates.tsv",
        roc=f"{RESULTS}/tables/roc.tsv",
        feature_ranks=table("feature_ranks", "feature_ranks", "Comparison"),
        failures=failure_list("comparison"),
        settings=settings_path(RESULTS, "comparison"),
    log:
        f"{RESULTS}/logs/evaluate.log",
    conda:
        ENVIRONMENT
    params:
        **step("comparison.evaluate", lambda w: stage_tables("comparison")),
    shell:
        COMMAND


rule roc_figure:
    input:
        auc=rules.evaluate.output.auc,
        roc=rules.evaluate.output.roc,
    output:
        **figure("fig3", "fig3", "Comparison"),
    log:
        f"{RESULTS}/logs/roc_figure.log",
    conda:
        ENVIRONMENT
    params:
        **step("comparison.figure", lambda w: SIMULATION.labels("comparison")),
    shell:
        COMMAND


STAGE_FILES["comparison"] = outputs(rules.evaluate, rules.roc_figure)
