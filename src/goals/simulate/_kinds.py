"""Where each kind of design is built, and the config keys that it reads."""

from dataclasses import dataclass, field

from goals.utils._types import Settings


@dataclass(frozen=True)
class Kind:
    """`module` has a function of the kind's name. It takes the `required` keys, which the user or
    the config's schema fills in, and the `optional` ones, whose defaults are here."""

    module: str
    required: tuple[str, ...]
    optional: Settings = field(default_factory=dict)

    @property
    def keys(self) -> tuple[str, ...]:
        return (*self.required, *self.optional)


SIZE = ("samples", "features")
TABLE_SHAPE: Settings = {
    "correlation": 0.0,
    "skewed": [],
    "flags": [],
    "flag_share": 0.5,
    "categories": {},
    "clusters": None,
    "cluster_share": 0.5,
    "drift": 0.0,
    "gaps": 0.0,
    "gaps_in": "all",
    "redraw": False,
}
FILE_OPTIONS: Settings = {
    "samples": None,
    "clusters": None,
    "ignore": [],
    "categorical": [],
    "missing": [],
    "id": None,
    "encoding": None,
    "decimal": None,
    "sheet": None,
    "features_in_rows": False,
    "outcomes": [],  # no key of a config: the targets of the design's plasmodes
}
_GENOTYPES = "goals.simulate._synthetic"
KINDS = {
    "normal": Kind("goals.simulate._random_table", SIZE, TABLE_SHAPE),
    "uniform": Kind("goals.simulate._random_table", SIZE, TABLE_SHAPE | {"range": [0.0, 1.0]}),
    "table": Kind("goals.simulate._user_table", ("path",), FILE_OPTIONS),
    "public": Kind("goals.simulate._user_table", ("table",), {"samples": None}),
    "independent": Kind(_GENOTYPES, (*SIZE, "min_maf")),
    "populations": Kind(_GENOTYPES, (*SIZE, "populations", "fst", "min_maf")),
    "coalescent": Kind(_GENOTYPES, (*SIZE, "populations", "fst", "segments", "min_maf")),
    "families": Kind(_GENOTYPES, (*SIZE, "siblings", "segments", "min_maf")),
    "mice": Kind("goals.simulate._real", ("min_maf", "chromosomes")),
    "plink": Kind("goals.simulate._real", ("path", "min_maf", "chromosomes")),
}


def design_options(design: Settings) -> Settings:
    """The arguments of the function that builds a design."""
    return {key: design[key] for key in KINDS[design["kind"]].keys if key != "redraw"}


def is_redrawn(design: Settings) -> bool:
    return "redraw" in KINDS[design["kind"]].keys and design["redraw"]


def is_papers(design: Settings) -> bool:
    """Whether it holds genotypes or independent normal columns, as the paper's designs do."""
    if design["kind"] == "normal":
        return all(design[key] == default for key, default in TABLE_SHAPE.items())
    return design["kind"] not in ("uniform", "table", "public")
