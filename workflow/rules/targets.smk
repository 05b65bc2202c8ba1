# What can be asked for by name. Each stage's target also brings the record and the page up to date.


def final_files(wildcards):
    results = [path for stage in awaited_stages() for path in STAGE_FILES[stage]]
    checked = [CHECKED] if awaited_stages(COMPARING_STAGES) else []
    return [*results, *RECORD.values(), PAGE, *checked]


for stage in TARGETS:

    rule:
        name:
            stage
        input:
            # A stage that is not listed may have settings that cannot work. Naming it is an error.
            partial(refuse, stage),
            STAGE_FILES.get(stage, []),
            final_files,
