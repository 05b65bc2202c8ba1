# Designs and traits.


rule design:
    input:
        after=lambda w: SIMULATION.design_sources(w.design),
        code=lambda w: code("design", SIMULATION.design(w.design)["module"]),
    output:
        design=f"{RESULTS}/designs/{{design}}/design.npz",
    log:
        f"{RESULTS}/logs/design/{{design}}.log",
    # One thread keeps the principal components, and so the traits, the same to the last bit.
    threads: 1
    resources:
        mem_mb=growing(lambda w: memory_mb(SIMULATION.shape(w.design), squares=3, matrices=4)),
        runtime=growing(lambda w: minutes(SIMULATION.shape(w.design), products=3, passes=500)),
    params:
        settings=settings(lambda w: SIMULATION.design(w.design)),
        files=files,
    shell:
        step("design")


rule traits:
    input:
        design=lambda w: SIMULATION.design_file(w.scenario),
        code=code("traits"),
    output:
        traits=f"{RESULTS}/traits/{{scenario}}/{{batch}}.npz",
    log:
        f"{RESULTS}/logs/traits/{{scenario}}/{{batch}}.log",
    threads: 1
    resources:
        mem_mb=growing(lambda w: memory_mb(scenario_shape(w), matrices=3)),
        runtime=growing(lambda w: minutes(scenario_shape(w), passes=batch_size(w))),
    params:
        settings=settings(lambda w: SIMULATION.traits(w.scenario, w.batch)),
        files=files,
    shell:
        step("traits")


rule simulate:
    input:
        SIMULATION.stage_inputs("comparison", "traits"),
