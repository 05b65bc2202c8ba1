# The account of a run: the paper's claims against its numbers, and what it was made from.

CLAIM_TABLES = {f"{RESULTS}/tables/{claim['table']}.tsv" for claim in CONFIG["claims"].values()}
CHECKED = f"{RESULTS}/logs/checked.txt"


rule judge_claims:
    input:
        tables=[
            str(path)
            for stage in CONFIG["stages"]
            if stage != "claims"
            for path in STAGE_FILES[stage]
            if path in CLAIM_TABLES
        ],
    output:
        table=table("claims", "claims", "Claims"),
    log:
        f"{RESULTS}/logs/claims.log",
    conda:
        ENVIRONMENT
    params:
        **step(
            "report.claims",
            lambda w: {"claims": CONFIG["claims"], "small_tables": small_tables(CONFIG)},
        ),
    shell:
        COMMAND


STAGE_FILES["claims"] = outputs(rules.judge_claims)


rule provenance:
    output:
        **RECORD,
    log:
        f"{RESULTS}/logs/provenance.log",
    # First, so that a run that stops midway leaves no new result beside an old record.
    priority: 1
    conda:
        ENVIRONMENT
    params:
        **step("report.provenance", lambda w: provenance_settings()),
    shell:
        COMMAND


rule failures:
    input:
        after=lambda w: list(map(failure_list, awaited_stages(COMPARING_STAGES))),
    output:
        table=table("failures", "failures", "Failures"),
    log:
        f"{RESULTS}/logs/failures.log",
    conda:
        ENVIRONMENT
    params:
        **step("report.failures", lambda w: {"lists": list(map(failure_list, COMPARING_STAGES))}),
    shell:
        COMMAND


rule page:
    input:
        lambda w: [path for stage in awaited_stages() for path in STAGE_FILES[stage]],
        lambda w: rules.failures.output if awaited_stages(COMPARING_STAGES) else [],
    output:
        page=PAGE,
    log:
        f"{RESULTS}/logs/page.log",
    conda:
        ENVIRONMENT
    params:
        **step("report.page", lambda w: page_of_run()),
    shell:
        COMMAND


rule check_fits:
    input:
        failures=rules.failures.output.table,
        page=PAGE,
        after=lambda w: [path for stage in awaited_stages(FITS) for path in FITS[stage]],
    output:
        checked=CHECKED,
    log:
        f"{RESULTS}/logs/check_fits.log",
    conda:
        ENVIRONMENT
    params:
        **step("report.check", lambda w: {"results": RESULTS, "stages": requested_stages()}),
    shell:
        COMMAND
