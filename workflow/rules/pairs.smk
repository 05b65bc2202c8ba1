# Pair scores against the simulated true pairs.


rule pair_scores:
    input:
        **stage_inputs("pairs"),
    output:
        scores=f"{RESULTS}/pairs/{{scenario}}/{{batch}}.npz",
    log:
        f"{RESULTS}/logs/pair_scores/{{scenario}}/{{batch}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(lambda w: memory_mb(scenario_shape(w), squares=8, matrices=4)),
        runtime=growing(lambda w: minutes(scenario_shape(w), products=5 * batch_size(w))),
    params:
        **step("pairs.scores", lambda w: SIMULATION.stage_batch("pairs", w.scenario, w.batch)),
    shell:
        COMMAND


rule pair_figure:
    input:
        after=SIMULATION.stage_inputs("pairs", "pairs"),
    output:
        **figure("pairs", "pairs", "Pairs"),
        table=table("pairs", "pairs", "Pairs"),
        settings=settings_path(RESULTS, "pairs"),
    log:
        f"{RESULTS}/logs/pair_figure.log",
    conda:
        ENVIRONMENT
    params:
        **step("pairs.figure", lambda w: stage_figure("pairs")),
    shell:
        COMMAND


STAGE_FILES["pairs"] = outputs(rules.pair_figure)
