# Figure 2: the local scores of one trait.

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
        settings=settings_path(RESULTS, "local_example"),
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
                "described": DESCRIBED["local_example"],
            },
        ),
    shell:
        COMMAND


STAGE_FILES["local_example"] = outputs(rules.local_figure)
