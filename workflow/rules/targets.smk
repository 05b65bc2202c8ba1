# What can be asked for by name. Each stage's target also brings the record and the page up to date.

ACCOUNT = [*RECORD.values(), PAGE, *([CHECKED] if COMPARING else [])]


for stage in TARGETS:

    rule:
        name:
            stage
        input:
            # A stage that is not listed may have settings that cannot work. Naming it is an error.
            partial(refuse, stage),
            STAGE_FILES.get(stage, []),
            ACCOUNT,
