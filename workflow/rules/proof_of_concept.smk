# Figures 1 and 2: small simulations whose truth can be read off the plot.


rule concept_scores:
    input:
        **stage_inputs("proof_of_concept"),
        code=code("concept_scores"),
    output:
        scores=f"{RESULTS}/concept/{{scenario}}/{{batch}}.npz",
    log:
        f"{RESULTS}/logs/concept_scores/{{scenario}}/{{batch}}.log",
    threads: 1
    resources:
        mem_mb=growing(lambda w: memory_mb(scenario_shape(w), squares=8, matrices=4)),
        runtime=growing(lambda w: minutes(scenario_shape(w), products=20 * batch_size(w))),
    params:
        settings=settings(lambda w: SIMULATION.stage_batch("proof_of_concept", w.scenario, w.batch)),
        files=files,
    shell:
        step("concept_scores")


rule concept_figure:
    input:
        after=SIMULATION.stage_inputs("proof_of_concept", "concept"),
        code=code("concept_figure"),
    output:
        **figure("fig1", "fig1", "Proof of concept"),
        table=table("proof_of_concept", "proof_of_concept", "Proof of concept"),
    log:
        f"{RESULTS}/logs/concept_figure.log",
    params:
        settings=settings(lambda w: stage_figure("proof_of_concept")),
        files=files,
    shell:
        step("concept_figure")


rule proof_of_concept:
    input:
        rules.concept_figure.output,


EXAMPLE = CONFIG["local_example"]["scenario"]
EXAMPLE_BATCH = SIMULATION.batches(EXAMPLE, 1)[0]
EXAMPLE_DESIGN = SIMULATION.design_of(EXAMPLE)


rule local_figure:
    input:
        design=SIMULATION.design_file(EXAMPLE),
        traits=f"{RESULTS}/traits/{EXAMPLE}/{EXAMPLE_BATCH}.npz",
        factors=SIMULATION.factor_files(EXAMPLE_DESIGN, SIMULATION.stage_factors("local_example")),
        code=code("local_example"),
    output:
        **figure("fig2", "fig2", "Proof of concept"),
        table=table("local_example", "local_example", "Proof of concept"),
    log:
        f"{RESULTS}/logs/local_figure.log",
    threads: 1
    resources:
        mem_mb=growing(
            lambda w: memory_mb(SIMULATION.shape(EXAMPLE_DESIGN), squares=16, matrices=4)
        ),
        runtime=growing(lambda w: minutes(SIMULATION.shape(EXAMPLE_DESIGN), products=100)),
    params:
        settings=settings(
            lambda w: SIMULATION.stage_batch("local_example", EXAMPLE, EXAMPLE_BATCH)
            | {"subpopulation": CONFIG["scenarios"][EXAMPLE]["subpopulation"]}
        ),
        files=files,
    shell:
        step("local_example")


rule local_example:
    input:
        rules.local_figure.output,
