"""`goals explain`: from a researcher's files to a folder of results."""

import math
import re
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from goals.data.genotypes._paths import genotype_files
from goals.mixed_model.families._by_name import FAMILIES, SCALES, check_analysis
from goals.models._settings import (
    ADAPTIVE,
    MODEL_SETTINGS,
    NO_ADAPTIVE_THRESHOLDS,
    NO_PERMUTATIONS,
    NO_THRESHOLDS,
    SOLVERS,
    check_adaptive,
    check_learnable,
    suits_linear_solver,
)
from goals.utils._errors import InputError

LIST_OPTIONS = (
    "--target",
    "--covariates",
    "--ignore",
    "--categorical",
    "--missing",
    "--interact-with",
)
MANY_FEATURES = 100  # from about here, one feature moves the kernel too little to bend it
OF_OUTCOME = (
    *("outcome", "case", "exposure", "event", "horizon", "weights"),
    *("cluster", "time", "pcs", "transform"),
)
CODE = re.compile(r"-[\d.,]*|--")


class _ListsCommand(click.Command):
    """Reads `--covariates A B` as `--covariates A --covariates B`."""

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


class _WordOrNumber(click.ParamType):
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


def _nonzero(ctx: click.Context, param: click.Parameter, value: float) -> float:
    if value == 0 or not math.isfinite(value):
        raise click.BadParameter("it must be a finite number other than 0.")
    return value


def _zero_or_from(least: int) -> Any:
    def check(ctx: click.Context, param: click.Parameter, value: int) -> int:
        if value != 0 and value < least:
            raise click.BadParameter(f"it must be 0, or at least {least}.")
        return value

    return check


@click.command(cls=_ListsCommand, context_settings={"show_default": True})
@click.argument("path", metavar="DATA…", nargs=-1, required=True)
@click.option("--target", multiple=True, metavar="NAME …", help="The columns to explain.")
@click.option("--all-targets", is_flag=True, help="Explain every column of --pheno.")
@click.option(
    "--out", required=True, type=click.Path(path_type=Path), help="The folder for results."
)
@click.option("--pheno", "phenotypes", metavar="FILE", help="A separate table of phenotypes.")
@click.option(
    "--covar", "covariates", metavar="FILE", help="A table of covariates; all, unless named."
)
@click.option("--map", metavar="FILE", help="Each feature's chromosome and position.")
@click.option("--sample", metavar="FILE", help="A BGEN file's .sample, if it has another stem.")
@click.option("--keep", metavar="FILE", help="Use only these samples: FID and IID, or IID.")
@click.option("--extract", metavar="FILE", help="Use only these features.")
@click.option(
    "--outcome",
    type=click.Choice(list(FAMILIES)),
    default="continuous",
    help="What the target holds. For survival, it is the time of follow-up.",
)
@click.option(
    "--case", metavar="LABEL", help="The label of the cases, the event, or a class to plot."
)
@click.option("--exposure", metavar="COLUMN", help="For counts: the time or number at risk.")
@click.option("--event", metavar="COLUMN", help="For survival: whether the event was seen.")
@click.option(
    "--horizon",
    type=click.FloatRange(0, min_open=True),
    metavar="T",
    help="For survival: score the risk by this time.  [default: the median follow-up]",
)
@click.option("--weights", metavar="COLUMN", help="Sampling weights, as in a survey.")
@click.option(
    "--scale",
    type=click.Choice(SCALES),
    help="link scores the log odds, log rate or log hazard, and not a probability, rate or risk.",
)
@click.option("--features-in-rows", is_flag=True, help="DATA has a column per sample.")
@click.option("--missing", multiple=True, metavar="CODE …", help="Cells that mean missing.")
@click.option("--id", metavar="COLUMN", help="The sample identifier, if it is not recognised.")
@click.option("--covariates", "adjust_for", multiple=True, metavar="A B …", help="Fixed effects.")
@click.option("--group", metavar="COLUMN", help="Summarise local scores by this label.")
@click.option(
    "--cluster", metavar="COLUMN", help="Rows with one label, such as a subject, share noise."
)
@click.option(
    "--time", metavar="COLUMN", help="Rows that are near in this number or date share noise."
)
@click.option(
    "--space", nargs=2, metavar="COLUMN COLUMN", help="Rows that are near on this map share noise."
)
@click.option(
    "--pcs",
    type=click.IntRange(0, 100),
    default=0,
    help="Add so many of a genome's principal components as covariates.",
)
@click.option(
    "--transform",
    type=click.Choice(["log", "rank"]),
    help="Analyse the target's logarithm, or its normal scores.",
)
@click.option("--family", metavar="COLUMN", help="Impute within these families, such as FID.")
@click.option("--ignore", multiple=True, metavar="A B …", help="Columns that are not features.")
@click.option("--categorical", multiple=True, metavar="A B …", help="Read these as labels.")
@click.option("--encoding", metavar="NAME", help="The code page of files that are not Unicode.")
@click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark, if ambiguous.")
@click.option("--sheet", metavar="NAME", help="The sheet, where a workbook has several.")
@click.option("--min-maf", type=click.FloatRange(0, 0.5), default=0.0, help="Drop rarer variants.")
@click.option(
    "--min-call-rate", type=click.FloatRange(0, 1), default=0.0, help="Drop gappier features."
)
@click.option(
    "--drop-near-duplicates", is_flag=True, help="Keep the first of near-identical samples."
)
@click.option(
    "--kernel",
    type=click.Choice(MODEL_SETTINGS["kernel"]["enum"]),
    default="rbf",
    help="rbf is the paper's. adaptive is ours, and gives the truest local scores in a table.",
)
@click.option(
    "--theta",
    type=_WordOrNumber("median", "inverse_features"),
    default="median",
    help="median, inverse_features or a number.",
)
@click.option("--noise", type=_WordOrNumber("auto"), default="auto", help="σ²: auto or a number.")
@click.option("--standardize/--no-standardize", default=True, help="Make ξ a number of sds.")
@click.option(
    "--feature-weights",
    default="equal",
    metavar="equal|learn|FILE",
    help="learn finds the features that matter, and stays nonlinear among thousands.",
)
@click.option(
    "--solver",
    type=click.Choice(SOLVERS),
    default="auto",
    help="auto is exact where that fits in memory, but for genomes of over 4,000 samples.",
)
@click.option("--folds", default=0, callback=_zero_or_from(2), help="Cross-validate R² in so many.")
@click.option("--xi", default=1.0, callback=_nonzero, help="The shift ξ.")
@click.option(
    "--shift",
    type=click.Choice(["forward", "inward"]),
    default="forward",
    help="inward keeps each row within a feature's observed range.",
)
@click.option(
    "--test",
    type=click.Choice(["auto", "conditional", "sparse", "background"]),
    default="auto",
    help="auto leaves the feature, or its chromosome, out of the null model. sparse also puts the "
    "other chromosomes' leads in it, for more power. conditional tests dosages as a table.",
)
@click.option(
    "--interaction-tests/--no-interaction-tests",
    default=None,
    help="Test whether each feature matters at all, and whether it interacts.  [default: on]",
)
@click.option(
    "--interact-with", multiple=True, metavar="COVARIATE …", help="Test each feature against these."
)
@click.option("--rank-by", type=click.Choice(["rms", "mean"]), default="rms")
@click.option("--permutations", default=0, callback=_zero_or_from(19), help="For 5% thresholds.")
@click.option(
    "--pairs",
    default=0,
    callback=_zero_or_from(2),
    help="Score and test the pairs among this many top features.",
)
@click.option("--all-local", is_flag=True, help="Write local scores for all of many features.")
@click.option("--seed", type=click.IntRange(0), default=0, help="Seeds permutations and folds.")
@click.option(
    "--max-memory",
    "max_memory_gb",
    type=click.FloatRange(0, min_open=True),
    metavar="GB",
    help="The memory to plan for, instead of what is free.",
)
def explain(
    target: tuple[str, ...],
    all_targets: bool,
    out: Path,
    adjust_for: tuple[str, ...],
    group: str | None,
    **given: Any,
) -> None:
    """Rank the features in DATA: a CSV, TSV, XLSX, Parquet, .bed, .pgen, BGEN or VCF file.

    Genotypes may come as several files, such as one a chromosome.
    """
    from goals.data._spec import DataSpec, Roles
    from goals.data._weights import read_weights
    from goals.importance._significance import DESCRIPTIONS
    from goals.study.analysis._data import load_dataset
    from goals.study.analysis._fit import ModelSpec, Options
    from goals.study.analysis._one_trait import analyse
    from goals.study.analysis.many._routes import check_options
    from goals.study.writing._effects import fit_measures, quantity
    from goals.study.writing._findings import findings
    from goals.study.writing._folder import replacing
    from goals.study.writing._page import write_page
    from goals.study.writing._tables import write_tables
    from goals.study.writing._traits_page import write_traits_page
    from goals.study.writing._traits_tables import write_traits
    from goals.utils._memory import MemoryEstimate
    from goals.utils._numbers import as_text

    def build(kind: Any) -> Any:
        return kind(**{f.name: given[f.name] for f in fields(kind) if f.name in given})

    if bool(target) == all_targets:
        raise click.UsageError("Give either --target or --all-targets.")
    if many := len(target) != 1:
        check_options(build(Options), group)
    check_analysis(given, "--{}".format, many)
    if given["permutations"] and (given["cluster"] or given["time"] or given["space"]):
        raise InputError(f"--permutations: {NO_PERMUTATIONS}")
    check_adaptive(given, "--kernel adaptive: ")
    if (adaptive := given["kernel"] == ADAPTIVE) and given["permutations"]:
        raise InputError(f"--permutations: {NO_ADAPTIVE_THRESHOLDS}")
    if (weights := given["feature_weights"]) == "learn":
        check_learnable(given["kernel"], given["theta"], "--feature-weights learn: ")
        if given["permutations"]:
            raise InputError(f"--permutations: {NO_THRESHOLDS}")
    elif weights != "equal" and not Path(weights).is_file():
        raise InputError(f"--feature-weights: {weights!r} is not equal, learn or a file.")
    with replacing(out) as folder:
        roles = Roles(
            None if many else target[0],
            adjust_for,
            group,
            others=target * many,
            environments=given["interact_with"],
            space=given["space"] or (),
            **{key: given[key] for key in OF_OUTCOME},
        )
        needs = MemoryEstimate(
            all_local=given["all_local"],
            solver="approximate" if adaptive else given["solver"],  # whose memory it needs
            learning=weights == "learn",
            by_time=suits_linear_solver(given["kernel"], given | {"group": group}),
        )
        data = load_dataset(build(DataSpec), roles, needs)
        samples, features = data.X.shape
        click.echo(f"Fitting {samples:,} samples × {features:,} features.", err=True)
        if weights not in ("equal", "learn"):
            given["feature_weights"] = read_weights(weights, build(DataSpec), data.log)
        if many:
            traits = write_traits(data, build(ModelSpec), build(Options), folder)
            write_traits_page(folder)
            shown = (
                traits.sort_values("p")
                .filter(["trait", "samples", "loo_r2", "loci", "feature", "p"])
                .head(10)
            )
            click.echo(f"{data.log.text()}\n\n{as_text(shown)}")
            click.echo(f"\nOpen {out / 'summary.html'}")
            return
        analysis = analyse(data, build(ModelSpec), build(Options))
        drawn = given["permutations"] or any(
            k.startswith(("cv_", "trees_")) for k in analysis.facts
        )
        if given["seed"] and not drawn:
            data.log.notice("--seed has no effect: only --permutations and --folds draw at random.")
        write_tables(analysis, folder)
        for notice in write_page(folder):
            data.log.notice(notice)
    click.echo(data.log.text())
    click.echo()
    for name, value in fit_measures(analysis.facts).items():
        click.echo(f"{name} = {value:.3f}")
    if weights == "learn" and data.family.is_linear and not given["folds"]:
        click.echo("For R², add --folds 5, which learns the weights afresh in each fold.")
    shown = analysis.table.head(10).drop(
        columns=["sd", "lfsr", "q_any", "q_interaction"] * ("p_any" in analysis.table),
        errors="ignore",
    )
    if data.roles.kind.ratio:
        click.echo(f"A score is a change in the {quantity(analysis.facts)}.")
    click.echo(as_text(shown.reset_index()))
    click.echo(f"\nz, p and q test each feature {DESCRIPTIONS[analysis.facts['test']]}.")
    for sentence in findings(
        analysis.table, analysis.extras.get, data.positions, analysis.facts, analysis.caveats
    ):
        click.echo(sentence)
    if (loci := analysis.extras.get("loci")) is not None:
        click.echo(f"loci.tsv lists {len(loci)} independent lead variant(s).")
    if (sets := analysis.extras.get("sets")) is not None:
        click.echo(f"sets.tsv lists {len(sets)} signal(s), with the features that could be each.")
    if weights == "equal" and not adaptive and features > MANY_FEATURES:
        click.echo(
            "Among this many features, equal weights give a nearly linear fit. "
            "--feature-weights learn finds nonlinear effects and interactions."
        )
    click.echo(f"\nOpen {out / 'summary.html'}")
