# Every simulated stage takes one route: design, factors, traits, fits, tables and figure.

# Each stage's values of every replicate, from which alone its tables and its figure are made.
REPLICATES = f"{RESULTS}/replicates/{{stage}}.parquet"


rule design:
    """The features on which traits are simulated."""
    input:
        sources=lambda w: by_content(SIMULATION.design_sources(w.design)),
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
        **job(
            "bench._design",
            lambda w: SIMULATION.design(w.design),
            lambda w: [SIMULATION.design(w.design)["module"]],
        ),
    shell:
        "{params.python:q} -m goals.steps bench._design {params.job:q} {threads} > {log:q} 2>&1"


rule factor:
    """Work on a design that all its traits share, such as a kernel's eigenvectors."""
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
        **job("bench._factor", lambda w: SIMULATION.factor(w.factor)),
    shell:
        "{params.python:q} -m goals.steps bench._factor {params.job:q} {threads} > {log:q} 2>&1"


rule traits:
    """A batch of replicates of a scenario, each with its truth."""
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
        **job("bench._traits", lambda w: SIMULATION.traits(w.scenario, w.batch)),
    shell:
        "{params.python:q} -m goals.steps bench._traits {params.job:q} {threads} > {log:q} 2>&1"


rule fit:
    """One method on a batch. The folder is scores, local_scores, or a stage that fits one model."""
    input:
        design=lambda w: SIMULATION.design_file(w.scenario),
        traits=f"{RESULTS}/traits/{{scenario}}/{{batch}}.npz",
        factors=lambda w: SIMULATION.factor_files(
            SIMULATION.design_of(w.scenario), SIMULATION.factors(w.folder, w.method)
        ),
    output:
        fits=f"{RESULTS}/{{folder}}/{{scenario}}/{{method}}/{{batch}}.npz",
    log:
        f"{RESULTS}/logs/fit/{{scenario}}/{{method}}/{{batch}}.{{folder}}.log",
    wildcard_constraints:
        folder=one_of(sorted(set(map(folder_of, STAGES)))),
    conda:
        ENVIRONMENT
    # Batches run side by side, which uses cores better than threads within a fit.
    threads: 1
    resources:
        mem_mb=growing(fit_memory),
        runtime=growing(fit_minutes),
    params:
        **job(
            "bench._fit",
            lambda w: SIMULATION.fit(w.folder, w.scenario, w.method, w.batch),
            lambda w: SIMULATION.fit_modules(w.folder, w.method),
        ),
    shell:
        "{params.python:q} -m goals.steps bench._fit {params.job:q} {threads} > {log:q} 2>&1"


for stage in SIMULATION.stages:

    rule:
        name:
            f"{stage}_tables"
        input:
            traits=SIMULATION.trait_files(stage),
            fits=SIMULATION.fit_files(stage),
        output:
            tables=stage_tables(stage),
            replicates=REPLICATES.format(stage=stage),
            failures=f"{RESULTS}/logs/failures/{stage}.tsv",
            settings=settings_path(RESULTS, stage),
        log:
            f"{RESULTS}/logs/{stage}_tables.log",
        conda:
            ENVIRONMENT
        params:
            **job(
                "bench._tabulate",
                lambda w, s=stage: SIMULATION.tabulation(s) | {"described": DESCRIBED[s]},
                lambda w, s=stage: [SIMULATION.drawing(s)["measures"]],
            ),
        shell:
            "{params.python:q} -m goals.steps bench._tabulate {params.job:q} {threads} > {log:q} 2>&1"

    rule:
        name:
            f"{stage}_figure"
        input:
            replicates=REPLICATES.format(stage=stage),
        output:
            **stage_figure(stage),
        log:
            f"{RESULTS}/logs/{stage}_figure.log",
        conda:
            ENVIRONMENT
        params:
            **job(
                "bench._plot",
                lambda w, s=stage: SIMULATION.drawing(s),
                lambda w, s=stage: [SIMULATION.drawing(s)[key] for key in ("measures", "figure")],
            ),
        shell:
            "{params.python:q} -m goals.steps bench._plot {params.job:q} {threads} > {log:q} 2>&1"

    TARGETS[stage] = [*stage_tables(stage), *stage_figure(stage).values()]
    if STAGES[stage].paper:
        TARGETS[figure_names(stage)[-1]] = TARGETS[stage]
