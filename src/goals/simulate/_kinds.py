"""Where each kind of design is built, and the config keys that it reads."""

SIZE = ("samples", "features")
KINDS = {
    "normal": ("goals.simulate._synthetic", SIZE),
    "independent": ("goals.simulate._synthetic", (*SIZE, "min_maf")),
    "populations": ("goals.simulate._synthetic", (*SIZE, "populations", "fst", "min_maf")),
    "coalescent": (
        "goals.simulate._synthetic",
        (*SIZE, "populations", "fst", "segments", "min_maf"),
    ),
    "families": ("goals.simulate._synthetic", (*SIZE, "siblings", "segments", "min_maf")),
    "mice": ("goals.simulate._real", ("min_maf", "chromosomes")),
    "plink": ("goals.simulate._real", ("path", "min_maf", "chromosomes")),
}
