# The work that a design's replicates share, and each method's fits.


rule factor:
    input:
        design=f"{RESULTS}/designs/{{design}}/design.npz",
        factors=lambda w: SIMULATION.factor_files(w.design, SIMULATION.factor_needs(w.factor)),
    output:
        factor=f"{RESULTS}/designs/{{design}}/factors/{{factor}}.npz",
    log:
        f"{RESULTS}/logs/factor/{{design}}/{{factor}}.log",
    conda:
        ENVIRONMENT
    threads: lambda w: ALGEBRA_THREADS if SIMULATION.shape(w.design)[0] > 1000 else 1
    resources:
        mem_mb=growing(lambda w: memory_mb(SIMULATION.shape(w.design), squares=8, matrices=7)),
        runtime=growing(lambda w: minutes(SIMULATION.shape(w.design), products=20)),
    params:
        **step("fit.factor", lambda w: SIMULATION.factor(w.factor)),
    shell:
        COMMAND


rule fit:
    input:
        design=lambda w: SIMULATION.design_file(w.scenario),
        traits=rules.traits.output.traits,
        factors=lambda w: SIMULATION.factor_files(
            SIMULATION.design_of(w.scenario), SIMULATION.method_factors(w.method)
        ),
    output:
        scores=f"{RESULTS}/scores/{{scenario}}/{{method}}/{{batch}}.npz",
    log:
        f"{RESULTS}/logs/fit/{{scenario}}/{{method}}/{{batch}}.log",
    conda:
        ENVIRONMENT
    # Batches run side by side, which uses cores better than threads within a fit.
    threads: 1
    resources:
        mem_mb=growing(lambda w: memory_mb(scenario_shape(w), squares=6, matrices=8)),
        runtime=growing(lambda w: minutes(scenario_shape(w), passes=2000 * batch_size(w))),
    params:
        **step(
            "fit.scores",
            lambda w: SIMULATION.fit(w.scenario, w.method, w.batch),
            lambda w: method_modules(CONFIG, w.method),
        ),
    shell:
        COMMAND
