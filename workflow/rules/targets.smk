# What can be asked for by name. Each also brings the record and the page up to date.

if "comparison" in CONFIG:
    TARGETS["simulate"] = SIMULATION.trait_files("comparison")
    TARGETS["scores"] = SIMULATION.fit_files("comparison")

for target in dict.fromkeys([*TARGETS, *NEEDS]):

    rule:
        name:
            target
        input:
            # A stage that is not listed may have settings that cannot work. Naming it is an error.
            partial(refuse, target),
            final_files,


announce(sorted(TARGETS))
