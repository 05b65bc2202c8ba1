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
        code=code("claims"),
    output:
        table=table("claims", "claims", "Claims"),
    log:
        f"{RESULTS}/logs/claims.log",
    params:
        settings=settings(lambda w: {"claims": CONFIG["claims"]}),
        files=files,
    shell:
        step("claims")


rule claims:
    input:
        rules.judge_claims.output,


rule provenance:
    input:
        code=code("provenance"),
    output:
        config=f"{RESULTS}/config.resolved.yaml",
        seeds=f"{RESULTS}/seeds.tsv",
        citations=f"{RESULTS}/citations.tsv",
        versions=f"{RESULTS}/versions.tsv",
    log:
        f"{RESULTS}/logs/provenance.log",
    params:
        settings=settings(lambda w: {"config": CONFIG}),
        files=files,
    shell:
        step("provenance")
