# Studies of real data. Figures and tables take the names that the config gives them.

TRAIT_FIGURES = {
    entry[which]: (study, trait, which)
    for study in STUDIES.values()
    for trait, entry in study.traits.items()
    for which in study.figure_methods()
}
TRAIT_TABLES = {
    entry["table"]: (study, trait)
    for study in STUDIES.values()
    for trait, entry in study.traits.items()
}
BY_TRAIT = {name: study for name, study in STUDIES.items() if study.traits}
LOCAL_FIGURES = {study.entry["local_figure"]: study for study in BY_TRAIT.values()}
ROBUST_STUDIES = [name for name, study in STUDIES.items() if study.entry["robustness"]]
RATE_LABELS = [label for label, entry in CONFIG["methods"].items() if entry["method"] == "rate"]


rule study_fit:
    input:
        after=lambda w: STUDIES[w.study].sources,
    output:
        folder=directory(f"{RESULTS}/studies/{{study}}/{{trait}}/fits/{{model}}"),
    log:
        f"{RESULTS}/logs/studies/{{study}}/{{trait}}/fits/{{model}}.log",
    conda:
        ENVIRONMENT
    threads: study_threads
    resources:
        mem_mb=growing(study_memory),
        runtime=growing(lambda w: STUDIES[w.study].fit_minutes(w.model)),
    params:
        **step(
            "studies.fit",
            lambda w: STUDIES[w.study].goals(w.trait, w.model),
            lambda w: STUDIES[w.study].modules,
        ),
    shell:
        COMMAND


rule study_goals:
    input:
        fit=rules.study_fit.output.folder,
    output:
        folder=directory(f"{RESULTS}/studies/{{study}}/{{trait}}/goals/{{model}}"),
    log:
        f"{RESULTS}/logs/studies/{{study}}/{{trait}}/goals/{{model}}.log",
    conda:
        ENVIRONMENT
    params:
        # A result loads its plots by name, so they cannot be found from its imports.
        **step("studies.page", lambda w: {}, lambda w: ["goals.plots._local"]),
    shell:
        COMMAND


rule study_all_targets:
    input:
        after=lambda w: STUDIES[w.study].sources,
    output:
        folder=directory(f"{RESULTS}/studies/{{study}}/.all_targets/{{model}}"),
    log:
        f"{RESULTS}/logs/studies/{{study}}/all_targets/{{model}}.log",
    conda:
        ENVIRONMENT
    threads: ALGEBRA_THREADS
    resources:
        mem_mb=growing(study_memory),
        runtime=growing(lambda w: 20 * STUDIES[w.study].fit_minutes(w.model)),
    params:
        **step(
            "studies.many",
            lambda w: STUDIES[w.study].all_targets(w.model),
            lambda w: STUDIES[w.study].modules,
        ),
    shell:
        COMMAND


use rule study_goals as study_all_targets_page with:
    input:
        fit=rules.study_all_targets.output.folder,
    output:
        folder=directory(f"{RESULTS}/studies/{{study}}/all_targets/{{model}}"),
    log:
        f"{RESULTS}/logs/studies/{{study}}/all_targets/{{model}}_page.log",


rule study_rate:
    input:
        fit=lambda w: STUDIES[w.study].model_folder(w.trait, STUDIES[w.study].first_model),
    output:
        scores=f"{RESULTS}/studies/{{study}}/{{trait}}/methods/{{method}}.tsv",
    log:
        f"{RESULTS}/logs/studies/{{study}}/{{trait}}/methods/{{method}}.log",
    wildcard_constraints:
        method=one_of(RATE_LABELS),
    conda:
        ENVIRONMENT
    params:
        **step("studies.rate", lambda w: {"projection": CONFIG["methods"][w.method]["projection"]}),
    shell:
        COMMAND


rule study_method:
    input:
        after=lambda w: STUDIES[w.study].sources,
    output:
        scores=f"{RESULTS}/studies/{{study}}/{{trait}}/methods/{{method}}.tsv",
    log:
        f"{RESULTS}/logs/studies/{{study}}/{{trait}}/methods/{{method}}.log",
    wildcard_constraints:
        method=one_of(label for label in CONFIG["methods"] if label not in RATE_LABELS),
    conda:
        ENVIRONMENT
    threads: study_threads
    resources:
        mem_mb=growing(study_memory),
        runtime=growing(lambda w: minutes(STUDIES[w.study].shape, products=20, passes=20_000)),
    params:
        **step(
            "studies.method",
            lambda w: STUDIES[w.study].method(w.trait, w.method),
            lambda w: STUDIES[w.study].modules + method_modules(CONFIG, w.method),
        ),
    shell:
        COMMAND


rule study_robustness:
    input:
        after=lambda w: STUDIES[w.study].sources,
    output:
        table=f"{RESULTS}/studies/{{study}}/{{trait}}/robustness.tsv",
    log:
        f"{RESULTS}/logs/studies/{{study}}/{{trait}}/robustness.log",
    conda:
        ENVIRONMENT
    threads: study_threads
    resources:
        mem_mb=growing(study_memory),
        runtime=growing(lambda w: minutes(STUDIES[w.study].shape, products=60)),
    params:
        **step(
            "studies.robustness",
            lambda w: STUDIES[w.study].robustness(w.trait),
            lambda w: STUDIES[w.study].modules,
        ),
    shell:
        COMMAND


rule study_figure:
    input:
        unpack(trait_figure_inputs),
    output:
        **figure("{name}", "study_figure", "Studies"),
    log:
        f"{RESULTS}/logs/studies/figures/{{name}}.log",
    wildcard_constraints:
        name=one_of(TRAIT_FIGURES),
    conda:
        ENVIRONMENT
    params:
        **step("studies.figure", lambda w: Study.figure(*TRAIT_FIGURES[w.name])),
    shell:
        COMMAND


rule study_table:
    input:
        unpack(lambda w: trait_inputs(TRAIT_TABLES[w.name][0], [TRAIT_TABLES[w.name][1]])),
    output:
        tsv=table("{name}", "study_table", "Studies"),
        xlsx=f"{RESULTS}/tables/{{name}}.xlsx",
    log:
        f"{RESULTS}/logs/studies/tables/{{name}}.log",
    wildcard_constraints:
        name=one_of(TRAIT_TABLES),
    conda:
        ENVIRONMENT
    params:
        **step("studies.table", lambda w: study_contents(TRAIT_TABLES[w.name][0])),
    shell:
        COMMAND


rule study_local:
    input:
        models=lambda w: LOCAL_FIGURES[w.name].first_folders(),
    output:
        **figure("{name}", "study_local", "Studies"),
        table=table("{name}_groups", "study_groups", "Studies"),
    log:
        f"{RESULTS}/logs/studies/figures/{{name}}.log",
    wildcard_constraints:
        name=one_of(LOCAL_FIGURES),
    conda:
        ENVIRONMENT
    params:
        **step(
            "studies.local",
            lambda w: {
                "titles": LOCAL_FIGURES[w.name].titles,
                "group": LOCAL_FIGURES[w.name].entry["group"],
            },
        ),
    shell:
        COMMAND


rule study_overview:
    input:
        unpack(lambda w: trait_inputs(STUDIES[w.study], STUDIES[w.study].traits)),
    output:
        **figure("{study}_qq", "study_qq", "Studies"),
        top_hits=table("{study}_top_hits", "study_top_hits", "Studies"),
        fits=table("{study}_fits", "study_fits", "Studies"),
    log:
        f"{RESULTS}/logs/studies/{{study}}/overview.log",
    wildcard_constraints:
        study=one_of(STUDIES),
    conda:
        ENVIRONMENT
    params:
        **step("studies.overview", lambda w: study_contents(STUDIES[w.study])),
    shell:
        COMMAND


rule robustness_figure:
    input:
        tables=lambda w: expand(
            rules.study_robustness.output.table, study=w.study, trait=STUDIES[w.study].traits
        ),
    output:
        **figure("{study}_robustness", "robustness", "Studies"),
        table=table("{study}_robustness", "robustness", "Studies"),
    log:
        f"{RESULTS}/logs/studies/{{study}}/robustness.log",
    wildcard_constraints:
        study=one_of(ROBUST_STUDIES),
    conda:
        ENVIRONMENT
    params:
        **step(
            "studies.robustness_figure",
            lambda w: {"titles": STUDIES[w.study].titles, "model": STUDIES[w.study].first_model},
        ),
    shell:
        COMMAND


STAGE_FILES["studies"] = [
    *(
        path
        for name in GENOMES
        for path in expand(
            rules.genome_gather.output + rules.genome_figure.output,
            study=name,
            trait=STUDIES[name].traits,
        )
    ),
    *(folder for study in STUDIES.values() for folder in study.pages()),
    *expand(rules.study_figure.output, name=TRAIT_FIGURES),
    *expand(rules.study_table.output, name=TRAIT_TABLES),
    *expand(rules.study_local.output, name=LOCAL_FIGURES),
    *expand(rules.study_overview.output, study=BY_TRAIT),
    *expand(rules.robustness_figure.output, study=ROBUST_STUDIES),
]
