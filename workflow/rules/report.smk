# The account of a run: the paper's claims against its numbers, and what it was made from.

CLAIM_TABLES = {f"{RESULTS}/tables/{claim['table']}.tsv" for claim in CONFIG["claims"].values()}


rule judge_claims:
    input:
        tables=[str(path) for path in files_of(CONFIG["stages"]) if path in CLAIM_TABLES],
    output:
        table=table("claims", "claims", "Claims"),
        latex=f"{RESULTS}/tables/claims.tex",
    log:
        f"{RESULTS}/logs/claims.log",
    conda:
        ENVIRONMENT
    params:
        **job(
            "report._claims",
            lambda w: {"claims": CONFIG["claims"], "small_tables": small_tables(CONFIG)},
        ),
    shell:
        "{params.python:q} -m goals.steps report._claims {params.job:q} {threads} > {log:q} 2>&1"


TARGETS["claims"] = list(rules.judge_claims.output)


# These three depend on the targets, which a cluster's node is not told. So they are local rules.
rule provenance:
    """The resolved config, the seeds, the citations and the libraries' versions."""
    output:
        **RECORD,
    log:
        f"{RESULTS}/logs/provenance.log",
    # First, so that a run that stops midway leaves no new result beside an old record.
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    params:
        **job("report._provenance", lambda w: provenance_settings()),
    shell:
        "{params.python:q} -m goals.steps report._provenance {params.job:q} {threads} > {log:q} 2>&1"


rule page:
    """It also gathers tables/failures.tsv, from whichever stages have results."""
    input:
        results=lambda w: files_of(requested()),
    output:
        page=PAGE,
    log:
        f"{RESULTS}/logs/page.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        **job("report._page", lambda w: page_of_run()),
    shell:
        "{params.python:q} -m goals.steps report._page {params.job:q} {threads} > {log:q} 2>&1"


rule check_fits:
    """Fails the run, once it has its tables and its page, if a built-in method crashed."""
    input:
        page=PAGE,
        fits=lambda w: [path for stage in fitted_stages() for path in SIMULATION.fit_files(stage)],
    output:
        checked=CHECKED,
    log:
        f"{RESULTS}/logs/check_fits.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        **job("report._check", lambda w: {"results": RESULTS, "stages": fitted_stages()}),
    shell:
        "{params.python:q} -m goals.steps report._check {params.job:q} {threads} > {log:q} 2>&1"
