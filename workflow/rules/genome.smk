# A genome in chunks: a study is fitted once, and each chunk of its `scan` is a job for all traits.

GENOMES = {name: Genome(study) for name, study in STUDIES.items() if "scan" in study.entry}
SCAN = f"{RESULTS}/studies/{{study}}/{{trait}}/scan"


rule genome_listing:
    input:
        sources=lambda w: by_content(GENOMES[w.study].sources(w.file)),
    output:
        listing=f"{RESULTS}/studies/{{study}}/.listings/{{file}}.parquet",
    log:
        f"{RESULTS}/logs/studies/{{study}}/listing_{{file}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(genome_memory),
    params:
        **job("genome._listing", lambda w: GENOMES[w.study].file(w.file)),
    shell:
        "{params.python:q} -m goals.steps genome._listing {params.job:q} {threads} > {log:q} 2>&1"


rule genome_chunk:
    input:
        fits=lambda w: STUDIES[w.study].first_folders(),
        listing=lambda w: GENOMES[w.study].listing(w.chunk),
        sources=lambda w: by_content(GENOMES[w.study].sources(w.chunk)),
    output:
        table=f"{RESULTS}/studies/{{study}}/.chunks/{{chunk}}.parquet",
    log:
        f"{RESULTS}/logs/studies/{{study}}/chunks/{{chunk}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(genome_memory),
        runtime=growing(lambda w: GENOMES[w.study].chunk_minutes(w.chunk)),
    params:
        **job("genome._chunk", lambda w: GENOMES[w.study].chunk(w.chunk)),
    shell:
        "{params.python:q} -m goals.steps genome._chunk {params.job:q} {threads} > {log:q} 2>&1"


rule genome_gather:
    input:
        chunks=lambda w: GENOMES[w.study].chunk_files(),
    output:
        table=f"{SCAN}/global.tsv",
        ssf=f"{SCAN}/gwas_ssf.tsv",
        not_ssf=f"{SCAN}/gwas_ssf_left_out.tsv",
        left_out=f"{SCAN}/left_out.tsv",
    log:
        f"{RESULTS}/logs/studies/{{study}}/{{trait}}/scan.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(genome_memory),
    params:
        **job("genome._gather", lambda w: {"trait": w.trait}),
    shell:
        "{params.python:q} -m goals.steps genome._gather {params.job:q} {threads} > {log:q} 2>&1"


rule genome_figure:
    input:
        table=rules.genome_gather.output.table,
    output:
        png=f"{SCAN}/manhattan.png",
        pdf=f"{SCAN}/manhattan.pdf",
    log:
        f"{RESULTS}/logs/studies/{{study}}/{{trait}}/scan_figure.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(genome_memory),
    params:
        **job("genome._figure", lambda w: {"title": STUDIES[w.study].titles[w.trait]}),
    shell:
        "{params.python:q} -m goals.steps genome._figure {params.job:q} {threads} > {log:q} 2>&1"
