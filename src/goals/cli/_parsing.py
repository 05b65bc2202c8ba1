"""How `goals explain` reads its arguments, and lays out its help."""

import math
import re
from pathlib import Path
from typing import Any

import click

from goals.data.genotypes._paths import genotype_files

LIST_OPTIONS = (
    "--target",
    "--covariates",
    "--ignore",
    "--categorical",
    "--missing",
    "--rows",
    "--interact-with",
)
CODE = re.compile(r"-[\d.,]*|--")
SECTIONS = {
    "Start here": "target out auto ignore covariates rows help",
    "The outcome": "outcome case exposure event horizon weights transform scale",
    "A table": "kernel shift folds categorical cluster time space group",
    "A genome": "pheno covar map all-targets test pcs min-maf min-call-rate family keep extract "
    "sample drop-near-duplicates all-local",
    "Reading files": "id missing sheet decimal encoding features-in-rows",
    "Scores and tests": "xi rank-by pairs interaction-tests interact-with permutations seed",
    "The model": "feature-weights theta noise standardize solver max-memory",
}


class ListsCommand(click.Command):
    """Reads `--covariates A B` as `--covariates A --covariates B`, and groups its help."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        records = {each.opts[-1]: each.get_help_record(ctx) for each in self.get_params(ctx)}
        for title, names in SECTIONS.items():
            with formatter.section(title):
                formatter.write_dl([records[f"--{n}"] or ("", "") for n in names.split()], 22)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        expanded: list[str] = []
        option = None
        seen = set()
        for argument in args:
            # A code for "missing" is often negative, or only dashes.
            if argument.startswith("-") and not (
                option == "--missing" and CODE.fullmatch(argument)
            ):
                name = argument.partition("=")[0]
                option = name if name in LIST_OPTIONS else None
                if name in seen and not option and name.startswith("--"):
                    click.echo(f"Note: {name} is given more than once; the last counts.", err=True)
                seen.add(name)
            elif option == "--target" and expanded[-1] != option and _is_data(argument):
                option = None  # as in --target y cohort.csv
            elif option and expanded[-1] != option:
                expanded.append(option)
            expanded.append(argument)
        return super().parse_args(ctx, expanded)


def _is_data(argument: str) -> bool:
    return Path(argument).is_file() or genotype_files(argument) is not None


class WordOrNumber(click.ParamType):
    name = "value"

    def __init__(self, *words: str) -> None:
        self.words = words

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if value in self.words:
            return value
        try:
            if 0 < float(value) < math.inf:
                return float(value)
        except ValueError:
            pass
        self.fail(f"{value!r} is not {', '.join(self.words)} or a positive number.", param, ctx)


def nonzero(ctx: click.Context, param: click.Parameter, value: float) -> float:
    if value == 0 or not math.isfinite(value):
        raise click.BadParameter("it must be a finite number other than 0.")
    return value


def zero_or_from(least: int) -> Any:
    def check(ctx: click.Context, param: click.Parameter, value: int) -> int:
        if value != 0 and value < least:
            raise click.BadParameter(f"it must be 0, or at least {least}.")
        return value

    return check
