# The account of a run: the paper's claims against its numbers, and what it was made from.

CLAIM_TABLES = {f"{RESULTS}/tables/{claim['table']}.tsv" for claim in CONFIG["claims"].values()}


rule judge_claims:
    input:
        tables=[
            str(path)
            for stage in CONFIG["stages"]
            if stage != "claims"
            for path in getattr(rules, stage).input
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


rule claims:
    input:
        rules.judge_claims.output,


rule provenance:
    output:
        config=record_path(CONFIG, "config.resolved.yaml"),
        seeds=record_path(CONFIG, "seeds.tsv"),
        citations=record_path(CONFIG, "citations.tsv"),
        versions=record_path(CONFIG, "versions.tsv"),
    log:
        f"{RESULTS}/logs/provenance.log",
    conda:
        ENVIRONMENT
    params:
        **step("account.provenance", lambda w: {"config": CONFIG}),
    shell:
        COMMAND


rule page:
    input:
        [getattr(rules, stage).input for stage in CONFIG["stages"]],
    output:
        page=PAGE,
    log:
        f"{RESULTS}/logs/page.log",
    conda:
        ENVIRONMENT
    params:
        **step("account.page", lambda w: page(CONFIG["stages"])),
    shell:
        COMMAND
