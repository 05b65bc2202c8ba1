# The comparison of methods: its tables, and Figure 3.

COMPARED = {label: CONFIG["methods"][label] for label in CONFIG["comparison"]["methods"]}


rule evaluate:
    input:
        after=rules.scores.input,
        code=code("evaluate"),
    output:
        auc=table("auc", "auc", "Comparison"),
        auc_differences=table("auc_differences", "auc_differences", "Comparison"),
        timings=table("timings", "timings", "Comparison"),
        auc_replicates=f"{RESULTS}/tables/auc_replicates.tsv",
        roc=f"{RESULTS}/tables/roc.tsv",
    log:
        f"{RESULTS}/logs/evaluate.log",
    params:
        settings=settings(lambda w: SIMULATION.stage_summary("comparison")),
        files=files,
    shell:
        step("evaluate")


rule roc_figure:
    input:
        auc=rules.evaluate.output.auc,
        roc=rules.evaluate.output.roc,
        code=code("roc_figure"),
    output:
        **figure("fig3", "fig3", "Comparison"),
    log:
        f"{RESULTS}/logs/roc_figure.log",
    params:
        settings=settings(
            lambda w: {
                "scenarios": SIMULATION.scenario_titles("comparison"),
                "titles": {label: entry["title"] for label, entry in COMPARED.items()},
                "kinds": {label: entry["method"] for label, entry in COMPARED.items()},
            }
        ),
        files=files,
    shell:
        step("roc_figure")


rule comparison:
    input:
        rules.evaluate.output,
        rules.roc_figure.output,
