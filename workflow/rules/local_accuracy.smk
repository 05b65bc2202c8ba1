# Ours, not the paper's: each method's local scores against the true ones.

FITS["local_accuracy"] = SIMULATION.stage_inputs(
    "local_accuracy", "local_scores", CONFIG["local_accuracy"]["methods"]
)


rule local_fit:
    input:
        design=lambda w: SIMULATION.design_file(w.scenario),
        traits=f"{RESULTS}/traits/{{scenario}}/{{batch}}.npz",
        factors=lambda w: SIMULATION.factor_files(
            SIMULATION.design_of(w.scenario), SIMULATION.local_factors(w.method)
        ),
    output:
        scores=f"{RESULTS}/local_scores/{{scenario}}/{{method}}/{{batch}}.npz",
    log:
        f"{RESULTS}/logs/local_fit/{{scenario}}/{{method}}/{{batch}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(lambda w: memory_mb(scenario_shape(w), squares=16, matrices=12)),
        runtime=growing(lambda w: minutes(scenario_shape(w), products=200 * batch_size(w))),
    params:
        **step(
            "local_accuracy.scores",
            lambda w: SIMULATION.local_fit(w.scenario, w.method, w.batch),
            lambda w: method_modules(CONFIG, w.method),
        ),
    shell:
        COMMAND


rule local_accuracy_tables:
    input:
        after=FITS["local_accuracy"],
    output:
        table=table("local_accuracy", "local_accuracy", "Local accuracy"),
        replicates=f"{RESULTS}/tables/local_accuracy_replicates.tsv",
        failures=failure_list("local_accuracy"),
        settings=settings_path(RESULTS, "local_accuracy"),
    log:
        f"{RESULTS}/logs/local_accuracy_tables.log",
    conda:
        ENVIRONMENT
    params:
        **step("local_accuracy.evaluate", lambda w: stage_tables("local_accuracy")),
    shell:
        COMMAND


rule local_accuracy_figure:
    input:
        table=rules.local_accuracy_tables.output.table,
        after=FITS["local_accuracy"],
    output:
        **figure("local_accuracy", "local_accuracy", "Local accuracy"),
    log:
        f"{RESULTS}/logs/local_accuracy_figure.log",
    conda:
        ENVIRONMENT
    params:
        **step("local_accuracy.figure", lambda w: stage_figure("local_accuracy")),
    shell:
        COMMAND


STAGE_FILES["local_accuracy"] = outputs(rules.local_accuracy_tables, rules.local_accuracy_figure)
