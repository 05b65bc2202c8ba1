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
LOCAL_FIGURES = {study.entry["local_figure"]: study for study in STUDIES.values()}
ROBUST_STUDIES = [name for name, study in STUDIES.items() if study.entry["robustness"]]
# A result loads these by name, so they cannot be found from its imports.
RESULT_MODULES = ["goals._saved", "goals.plots._groups", "goals.plots._local"]


def study_threads(wildcards):
    return ALGEBRA_THREADS if STUDIES[wildcards.study].shape[0] > 2000 else 1


def study_memory(wildcards):
    study = STUDIES[wildcards.study]
    return memory_mb(study.shape, squares=14, matrices=study.arrays_held(wildcards.get("method")))


def trait_figure_inputs(wildcards):
    study, trait, which = TRAIT_FIGURES[wildcards.name]
    return {
        "model": study.model_folder(trait, study.first_model),
        "methods": study.method_files(trait, study.figure_methods()[which]),
    }


def trait_inputs(study, traits):
    return {
        "models": [study.model_folder(trait, model) for trait in traits for model in study.models],
        "methods": [path for trait in traits for path in study.method_files(trait, study.methods)],
    }


def study_contents(study):
    return {"titles": study.titles, "models": study.models, "methods": study.methods}


rule study_goals:
    input:
        after=lambda w: STUDIES[w.study].sources,
        code=lambda w: code("study_goals", *STUDIES[w.study].modules, *RESULT_MODULES),
    output:
        folder=directory(f"{RESULTS}/studies/{{study}}/{{trait}}/goals/{{model}}"),
    log:
        f"{RESULTS}/logs/studies/{{study}}/{{trait}}/goals/{{model}}.log",
    threads: study_threads
    resources:
        mem_mb=growing(study_memory),
        runtime=growing(
            lambda w: minutes(STUDIES[w.study].shape, products=STUDIES[w.study].products)
        ),
    params:
        settings=settings(lambda w: STUDIES[w.study].goals(w.trait, w.model)),
        files=files,
    shell:
        step("study_goals")


rule study_method:
    input:
        after=lambda w: STUDIES[w.study].sources,
        code=lambda w: code(
            "study_method", *STUDIES[w.study].modules, *method_modules(CONFIG, w.method)
        ),
    output:
        scores=f"{RESULTS}/studies/{{study}}/{{trait}}/methods/{{method}}.tsv",
    log:
        f"{RESULTS}/logs/studies/{{study}}/{{trait}}/methods/{{method}}.log",
    threads: study_threads
    resources:
        mem_mb=growing(study_memory),
        runtime=growing(lambda w: minutes(STUDIES[w.study].shape, products=20, passes=20_000)),
    params:
        settings=settings(lambda w: STUDIES[w.study].method(w.trait, w.method)),
        files=files,
    shell:
        step("study_method")


rule study_robustness:
    input:
        after=lambda w: STUDIES[w.study].sources,
        code=lambda w: code("study_robustness", *STUDIES[w.study].modules),
    output:
        table=f"{RESULTS}/studies/{{study}}/{{trait}}/robustness.tsv",
    log:
        f"{RESULTS}/logs/studies/{{study}}/{{trait}}/robustness.log",
    threads: study_threads
    resources:
        mem_mb=growing(study_memory),
        runtime=growing(lambda w: minutes(STUDIES[w.study].shape, products=60)),
    params:
        settings=settings(lambda w: STUDIES[w.study].robustness(w.trait)),
        files=files,
    shell:
        step("study_robustness")


rule study_figure:
    input:
        unpack(trait_figure_inputs),
        code=code("study_figure"),
    output:
        **figure("{name}", "study_figure", "Studies"),
    log:
        f"{RESULTS}/logs/studies/figures/{{name}}.log",
    wildcard_constraints:
        name=one_of(TRAIT_FIGURES),
    params:
        settings=settings(lambda w: Study.figure(*TRAIT_FIGURES[w.name])),
        files=files,
    shell:
        step("study_figure")


rule study_table:
    input:
        unpack(lambda w: trait_inputs(TRAIT_TABLES[w.name][0], [TRAIT_TABLES[w.name][1]])),
        code=code("study_table"),
    output:
        tsv=table("{name}", "study_table", "Studies"),
        xlsx=f"{RESULTS}/tables/{{name}}.xlsx",
    log:
        f"{RESULTS}/logs/studies/tables/{{name}}.log",
    wildcard_constraints:
        name=one_of(TRAIT_TABLES),
    params:
        settings=settings(lambda w: study_contents(TRAIT_TABLES[w.name][0])),
        files=files,
    shell:
        step("study_table")


rule study_local:
    input:
        models=lambda w: LOCAL_FIGURES[w.name].first_folders(),
        code=code("study_local"),
    output:
        **figure("{name}", "study_local", "Studies"),
        table=table("{name}_groups", "study_groups", "Studies"),
    log:
        f"{RESULTS}/logs/studies/figures/{{name}}.log",
    wildcard_constraints:
        name=one_of(LOCAL_FIGURES),
    params:
        settings=settings(
            lambda w: {
                "titles": LOCAL_FIGURES[w.name].titles,
                "group": LOCAL_FIGURES[w.name].entry["group"],
            }
        ),
        files=files,
    shell:
        step("study_local")


rule study_overview:
    input:
        unpack(lambda w: trait_inputs(STUDIES[w.study], STUDIES[w.study].traits)),
        code=code("study_overview"),
    output:
        **figure("{study}_qq", "study_qq", "Studies"),
        top_hits=table("{study}_top_hits", "study_top_hits", "Studies"),
        fits=table("{study}_fits", "study_fits", "Studies"),
    log:
        f"{RESULTS}/logs/studies/{{study}}/overview.log",
    wildcard_constraints:
        study=one_of(STUDIES),
    params:
        settings=settings(lambda w: study_contents(STUDIES[w.study])),
        files=files,
    shell:
        step("study_overview")


rule robustness_figure:
    input:
        tables=lambda w: expand(
            rules.study_robustness.output.table, study=w.study, trait=STUDIES[w.study].traits
        ),
        code=code("robustness_figure"),
    output:
        **figure("{study}_robustness", "robustness", "Studies"),
        table=table("{study}_robustness", "robustness", "Studies"),
    log:
        f"{RESULTS}/logs/studies/{{study}}/robustness.log",
    wildcard_constraints:
        study=one_of(ROBUST_STUDIES),
    params:
        settings=settings(
            lambda w: {"titles": STUDIES[w.study].titles, "model": STUDIES[w.study].first_model}
        ),
        files=files,
    shell:
        step("robustness_figure")


rule studies:
    input:
        expand(rules.study_figure.output, name=TRAIT_FIGURES),
        expand(rules.study_table.output, name=TRAIT_TABLES),
        expand(rules.study_local.output, name=LOCAL_FIGURES),
        expand(rules.study_overview.output, study=STUDIES),
        expand(rules.robustness_figure.output, study=ROBUST_STUDIES),
