# A genome in chunks: a study is fitted once, and each chunk of its `scan` is a job for all traits.

GENOMES = {name: Genome(study) for name, study in STUDIES.items() if "scan" in study.entry}
SCAN = f"{RESULTS}/studies/{{study}}/{{trait}}/scan"


rule genome_listing:
    input:
        after=lambda w: GENOMES[w.study].sources(w.file),
    output:
        listing=f"{RESULTS}/studies/{{study}}/.listings/{{file}}.parquet",
    log:
        f"{RESULTS}/logs/studies/{{study}}/listing_{{file}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(genome_memory),
    params:
        **step("genome.listing", lambda w: {"path": GENOMES[w.study].file(w.file)}),
    shell:
        COMMAND


rule genome_chunk:
    input:
        fits=lambda w: STUDIES[w.study].first_folders(),
        listing=lambda w: GENOMES[w.study].listing(w.chunk),
        after=lambda w: GENOMES[w.study].sources(w.chunk),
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
        **step("genome.chunk", lambda w: GENOMES[w.study].chunk(w.chunk)),
    shell:
        COMMAND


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
        **step("genome.gather", lambda w: {"trait": w.trait}),
    shell:
        COMMAND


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
        **step("genome.figure", lambda w: {"title": STUDIES[w.study].titles[w.trait]}),
    shell:
        COMMAND
