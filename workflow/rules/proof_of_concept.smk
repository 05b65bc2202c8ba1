# Figures 1 and 2: small simulations whose truth can be read off the plot.


rule concept_scores:
    input:
        **stage_inputs("proof_of_concept"),
    output:
        scores=f"{RESULTS}/concept/{{scenario}}/{{batch}}.npz",
    log:
        f"{RESULTS}/logs/concept_scores/{{scenario}}/{{batch}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(lambda w: memory_mb(scenario_shape(w), squares=8, matrices=4)),
        runtime=growing(lambda w: minutes(scenario_shape(w), products=20 * batch_size(w))),
    params:
        **step(
            "proof_of_concept.scores",
            lambda w: SIMULATION.stage_batch("proof_of_concept", w.scenario, w.batch),
        ),
    shell:
        COMMAND


rule concept_figure:
    input:
        after=SIMULATION.stage_inputs("proof_of_concept", "concept"),
    output:
        **figure("fig1", "fig1", "Proof of concept"),
        table=table("proof_of_concept", "proof_of_concept", "Proof of concept"),
    log:
        f"{RESULTS}/logs/concept_figure.log",
    conda:
        ENVIRONMENT
    params:
        **step("proof_of_concept.figure", lambda w: stage_figure("proof_of_concept")),
    shell:
        COMMAND


rule proof_of_concept:
    input:
        rules.concept_figure.output,


EXAMPLE = CONFIG["local_example"]["scenario"]
EXAMPLE_BATCH = SIMULATION.batches(EXAMPLE, 1)[0]
EXAMPLE_DESIGN = SIMULATION.design_of(EXAMPLE)


rule local_scores:
    input:
        design=SIMULATION.design_file(EXAMPLE),
        traits=f"{RESULTS}/traits/{EXAMPLE}/{EXAMPLE_BATCH}.npz",
        factors=SIMULATION.factor_files(EXAMPLE_DESIGN, SIMULATION.stage_factors("local_example")),
    output:
        scores=f"{RESULTS}/concept/local_example.npz",
    log:
        f"{RESULTS}/logs/local_scores.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(
            lambda w: memory_mb(SIMULATION.shape(EXAMPLE_DESIGN), squares=16, matrices=4)
        ),
        runtime=growing(lambda w: minutes(SIMULATION.shape(EXAMPLE_DESIGN), products=100)),
    params:
        **step(
            "proof_of_concept.local_scores",
            lambda w: SIMULATION.stage_batch("local_example", EXAMPLE, EXAMPLE_BATCH),
        ),
    shell:
        COMMAND


rule local_figure:
    input:
        design=rules.local_scores.input.design,
        traits=rules.local_scores.input.traits,
        scores=rules.local_scores.output.scores,
    output:
        **figure("fig2", "fig2", "Proof of concept"),
        table=table("local_example", "local_example", "Proof of concept"),
    log:
        f"{RESULTS}/logs/local_figure.log",
    conda:
        ENVIRONMENT
    params:
        **step(
            "proof_of_concept.local_figure",
            lambda w: {
                "features": CONFIG["local_example"]["features"],
                "subpopulation": CONFIG["scenarios"][EXAMPLE]["subpopulation"],
            },
        ),
    shell:
        COMMAND


rule local_example:
    input:
        rules.local_figure.output,
