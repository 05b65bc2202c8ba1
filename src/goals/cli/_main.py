"""The `goals` command."""

import io
import shlex
import sys
from pathlib import Path

import click

from goals.cli._explain import explain
from goals.utils._errors import InputError
from goals.utils._root import workflow_root


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise click.ClickException(str(error)) from error
        except BrokenPipeError:
            raise
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(f"{place}{error.strerror or error}.") from error
        except MemoryError as error:
            raise click.ClickException(f"The machine ran out of memory. {error}") from error


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="goals-workflow")
def main() -> None:
    """Local and global variable importance in nonlinear regression."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a terminal may lack the letters of a name
        sys.stdout.reconfigure(errors="backslashreplace")


main.add_command(explain)


@main.command(context_settings={"ignore_unknown_options": True, "allow_interspersed_args": False})
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED)
def run(arguments: tuple[str, ...]) -> None:
    """Run the workflow in this folder, on all cores. ARGUMENTS go to Snakemake.

    For example: goals run --configfile goals.yaml

    --snakemake-output shows Snakemake's own output in place of the progress bar.
    --retry-failed makes the fits that failed again.
    """
    try:
        from goals.cli._run import run_workflow

        run_workflow(_located(arguments))
    except KeyboardInterrupt:
        click.echo("Interrupted. Repeat the command to resume.", err=True)
        sys.exit(130)


def _located(arguments: tuple[str, ...]) -> list[str]:
    """With the Snakefile, and the places of the bundled profiles and configs."""
    root = workflow_root()
    given = list(arguments)
    for i, argument in enumerate(given[:-1]):
        bundled = root / "profiles" / given[i + 1]
        if argument == "--profile" and not Path(given[i + 1]).exists() and bundled.is_dir():
            given[i + 1] = str(bundled)
    for i, argument in enumerate(given):
        # Lets `--configfile config/paper.yaml` work where there is no checkout.
        if (
            argument.startswith("config/")
            and not Path(argument).exists()
            and (root / argument).is_file()
        ):
            given[i] = str(root / argument)
    return ["--snakefile", str(root / "Snakefile"), *given]


@main.command()
@click.argument("path", type=click.Path(path_type=Path), default="goals.yaml")
def init(path: Path) -> None:
    """Write a config to edit (default: goals.yaml)."""
    from goals.utils._files import write_text

    if path.exists():
        raise InputError(f"{path}: the file exists already. Name another, or remove it.")
    write_text(path, (workflow_root() / "config/examples/starter.yaml").read_text(encoding="utf-8"))
    click.echo(f"Wrote {path}. Edit it, then run: goals run --configfile {shlex.quote(str(path))}")
