# Designs and traits.


rule design:
    input:
        after=lambda w: SIMULATION.design_sources(w.design),
    output:
        design=f"{RESULTS}/designs/{{design}}/design.npz",
    log:
        f"{RESULTS}/logs/design/{{design}}.log",
    conda:
        ENVIRONMENT
    # One thread keeps the principal components, and so the traits, the same to the last bit.
    threads: 1
    resources:
        mem_mb=growing(lambda w: memory_mb(SIMULATION.shape(w.design), squares=3, matrices=4)),
        runtime=growing(lambda w: minutes(SIMULATION.shape(w.design), products=3, passes=500)),
    params:
        **step(
            "simulate.design",
            lambda w: SIMULATION.design(w.design),
            lambda w: [SIMULATION.design(w.design)["module"]],
        ),
    shell:
        COMMAND


rule traits:
    input:
        design=lambda w: SIMULATION.design_file(w.scenario),
    output:
        traits=f"{RESULTS}/traits/{{scenario}}/{{batch}}.npz",
    log:
        f"{RESULTS}/logs/traits/{{scenario}}/{{batch}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(lambda w: memory_mb(scenario_shape(w), matrices=3)),
        runtime=growing(lambda w: minutes(scenario_shape(w), passes=batch_size(w))),
    params:
        **step("simulate.traits", lambda w: SIMULATION.traits(w.scenario, w.batch)),
    shell:
        COMMAND
