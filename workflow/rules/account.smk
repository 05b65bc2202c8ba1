# The account of a run: the paper's claims against its numbers, and what it was made from.

CLAIM_TABLES = {f"{RESULTS}/tables/{claim['table']}.tsv" for claim in CONFIG["claims"].values()}
COMPARING = [stage for stage in RUNNING if stage in COMPARING_STAGES]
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
            "account.claims",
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
        **step("account.provenance", lambda w: provenance_settings()),
    shell:
        COMMAND


rule failures:
    input:
        after=[failure_list(stage) for stage in COMPARING],
    output:
        table=table("failures", "failures", "Failures"),
    log:
        f"{RESULTS}/logs/failures.log",
    conda:
        ENVIRONMENT
    params:
        **step("account.failures", lambda w: {"lists": list(map(failure_list, COMPARING_STAGES))}),
    shell:
        COMMAND


rule page:
    input:
        [STAGE_FILES[stage] for stage in RUNNING],
        rules.failures.output if COMPARING else [],
    output:
        page=PAGE,
    log:
        f"{RESULTS}/logs/page.log",
    conda:
        ENVIRONMENT
    params:
        **step("account.page", lambda w: page_of_run()),
    shell:
        COMMAND


rule check_fits:
    input:
        failures=rules.failures.output.table,
        after=[PAGE, *(path for stage in COMPARING for path in FITS[stage])],
    output:
        checked=CHECKED,
    log:
        f"{RESULTS}/logs/check_fits.log",
    conda:
        ENVIRONMENT
    params:
        **step("account.check", lambda w: {"results": RESULTS, "stages": COMPARING}),
    shell:
        COMMAND
