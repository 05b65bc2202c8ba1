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
LOCAL_FIGURES = {study.entry["local_figure"]: study for study in STUDIES.values() if study.traits}
RATE_LABELS = [label for label, entry in CONFIG["methods"].items() if entry["method"] == "rate"]


rule study_fit:
    input:
        sources=lambda w: by_content(STUDIES[w.study].sources),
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
        **job(
            "studies._fit",
            lambda w: STUDIES[w.study].goals(w.trait, w.model),
            lambda w: STUDIES[w.study].modules,
        ),
    shell:
        "{params.python:q} -m goals.steps studies._fit {params.job:q} {threads} > {log:q} 2>&1"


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
        **job("studies._page", lambda w: {}, lambda w: ["goals.plots._local"]),
    shell:
        "{params.python:q} -m goals.steps studies._page {params.job:q} {threads} > {log:q} 2>&1"


rule study_all_targets:
    input:
        sources=lambda w: by_content(STUDIES[w.study].sources),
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
        **job(
            "studies._many",
            lambda w: STUDIES[w.study].all_targets(w.model),
            lambda w: STUDIES[w.study].modules,
        ),
    shell:
        "{params.python:q} -m goals.steps studies._many {params.job:q} {threads} > {log:q} 2>&1"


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
        **job("studies._rate", lambda w: {"projection": CONFIG["methods"][w.method]["projection"]}),
    shell:
        "{params.python:q} -m goals.steps studies._rate {params.job:q} {threads} > {log:q} 2>&1"


rule study_method:
    input:
        sources=lambda w: by_content(STUDIES[w.study].sources),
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
        **job(
            "studies._method",
            lambda w: STUDIES[w.study].method(w.trait, w.method),
            lambda w: STUDIES[w.study].modules + method_modules(CONFIG["methods"][w.method]),
        ),
    shell:
        "{params.python:q} -m goals.steps studies._method {params.job:q} {threads} > {log:q} 2>&1"


rule study_robustness:
    input:
        sources=lambda w: by_content(STUDIES[w.study].sources),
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
        **job(
            "studies._robustness",
            lambda w: STUDIES[w.study].robustness(w.trait),
            lambda w: STUDIES[w.study].modules,
        ),
    shell:
        "{params.python:q} -m goals.steps studies._robustness {params.job:q} {threads} > {log:q} 2>&1"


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
        **job("studies._figure", lambda w: Study.figure(*TRAIT_FIGURES[w.name])),
    shell:
        "{params.python:q} -m goals.steps studies._figure {params.job:q} {threads} > {log:q} 2>&1"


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
        **job("studies._table", lambda w: study_contents(TRAIT_TABLES[w.name][0])),
    shell:
        "{params.python:q} -m goals.steps studies._table {params.job:q} {threads} > {log:q} 2>&1"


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
        **job(
            "studies._local",
            lambda w: {
                "titles": LOCAL_FIGURES[w.name].titles,
                "group": LOCAL_FIGURES[w.name].entry["group"],
            },
        ),
    shell:
        "{params.python:q} -m goals.steps studies._local {params.job:q} {threads} > {log:q} 2>&1"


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
        **job("studies._overview", lambda w: study_contents(STUDIES[w.study])),
    shell:
        "{params.python:q} -m goals.steps studies._overview {params.job:q} {threads} > {log:q} 2>&1"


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
        study=one_of(STUDIES),
    conda:
        ENVIRONMENT
    params:
        **job(
            "studies._robustness_figure",
            lambda w: {"titles": STUDIES[w.study].titles, "model": STUDIES[w.study].first_model},
        ),
    shell:
        "{params.python:q} -m goals.steps studies._robustness_figure {params.job:q} {threads} > {log:q} 2>&1"


NAMED_RULES = {"figure": rules.study_figure, "table": rules.study_table, "local": rules.study_local}
TARGETS["studies"] = []
for name, study in STUDIES.items():
    files = list(study.pages())
    for output, kind in study.named_outputs().items():
        own = expand(NAMED_RULES[kind].output, name=output)
        files += own
        if re.fullmatch(r"(fig|table)S?\d+", output):  # a name in the paper
            TARGETS[output] = own
    if study.traits:
        files += expand(rules.study_overview.output, study=name)
    if study.entry["robustness"]:
        files += expand(rules.robustness_figure.output, study=name)
    if name in GENOMES:
        scans = rules.genome_gather.output + rules.genome_figure.output
        files += expand(scans, study=name, trait=study.traits)
    if name in CONFIG["analyse"]:
        TARGETS["studies"] += files
