"""The commands behind scripts/publish and scripts/verify."""

import os
import secrets
import sys
from pathlib import Path

import click
from publishing.publish import publish
from publishing.runs import ROOT, Run, published_runs
from publishing.verify import ABSOLUTE, RELATIVE, verify

from goals.utils._errors import InputError

DIFFERS, INCOMPLETE = 1, 2


@click.group()
def main() -> None:
    os.chdir(ROOT)  # where the workflow keeps its results, and configs look for their files


@main.command("publish")
@click.argument("runs", nargs=-1)
@click.option("--only", multiple=True, help="A method, stage or study. The rest stays as it is.")
def publish_runs(runs: tuple[str, ...], only: tuple[str, ...]) -> None:
    """Make whatever RUNS lack, and publish them. The default is every published run."""
    for name in runs or published_runs():
        publish(Run(Path(name).name), only)  # the name of a run is also that of its folder
    print("Published. Read `git diff` of the docs: the words around a new number may not hold.")


@main.command("verify")
@click.argument("runs", nargs=-1)
@click.option("--seed", type=click.IntRange(0), help="Repeats a sample. The default is a new one.")
@click.option("--replicates", type=click.IntRange(1), default=2, help="To draw from each stage.")
def verify_runs(runs: tuple[str, ...], seed: int | None, replicates: int) -> None:
    """Exit with 0 if all agree, 1 if a value differs, and 2 if something could not be checked."""
    seed = secrets.randbelow(10**6) if seed is None else seed
    print(f"Seed {seed}. Values agree within {RELATIVE:g} of their size, plus {ABSOLUTE:g}.")
    findings = [verify(Run(name), seed, replicates) for name in runs or published_runs()]
    if any(found.differences for found in findings):
        sys.exit(DIFFERS)
    if any(found.unchecked for found in findings):
        sys.exit(INCOMPLETE)


try:
    main()
except InputError as error:
    sys.exit(f"Error: {error}")
