# Figure 1: small simulations whose truth can be read off the plot.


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
        settings=settings_path(RESULTS, "proof_of_concept"),
    log:
        f"{RESULTS}/logs/concept_figure.log",
    conda:
        ENVIRONMENT
    params:
        **step("proof_of_concept.figure", lambda w: stage_figure("proof_of_concept")),
    shell:
        COMMAND


STAGE_FILES["proof_of_concept"] = outputs(rules.concept_figure)
