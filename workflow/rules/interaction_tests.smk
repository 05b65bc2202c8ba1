# Ours, not the paper's: error rates and power of the tests of interactions.


rule test_interactions:
    input:
        **stage_inputs("interaction_tests"),
    output:
        scores=f"{RESULTS}/interaction_tests/{{scenario}}/{{batch}}.npz",
    log:
        f"{RESULTS}/logs/test_interactions/{{scenario}}/{{batch}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(lambda w: memory_mb(scenario_shape(w), squares=12, matrices=4)),
        runtime=growing(lambda w: minutes(scenario_shape(w), products=30 * batch_size(w))),
    params:
        **step(
            "interaction_tests.tests",
            lambda w: SIMULATION.stage_batch("interaction_tests", w.scenario, w.batch),
        ),
    shell:
        COMMAND


rule interaction_figure:
    input:
        after=SIMULATION.stage_inputs("interaction_tests", "interaction_tests"),
    output:
        **figure("interaction_tests", "interaction_tests", "Interactions"),
        table=table("interaction_tests", "interaction_tests", "Interactions"),
        settings=settings_path(RESULTS, "interaction_tests"),
    log:
        f"{RESULTS}/logs/interaction_figure.log",
    conda:
        ENVIRONMENT
    params:
        **step("interaction_tests.figure", lambda w: stage_figure("interaction_tests")),
    shell:
        COMMAND


STAGE_FILES["interaction_tests"] = outputs(rules.interaction_figure)
