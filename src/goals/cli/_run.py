"""Start Snakemake, with a calm display in place of its own."""

import signal

from snakemake import cli
from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry

from goals.cli import _display
from goals.pipeline.config._files import check_config_file

OWN_OUTPUT = "--snakemake-output"
RETRY = "--retry-failed"
# With any of these, Snakemake's own output is what was asked for.
SPEAKS = (
    *("verbose", "debug_dag", "printshellcmds", "logger", "lint", "report", "reporter", "dag"),
    *("rulegraph", "filegraph", "d3dag", "summary", "detailed_summary", "list_rules", "archive"),
    *("list_target_rules", "list_changes", "list_input_changes", "list_params_changes"),
    *("list_untracked", "list_conda_envs", "delete_all_output", "delete_temp_output", "unlock"),
    *("cleanup_metadata", "conda_create_envs_only", "conda_cleanup_envs", "containerize"),
    *("generate_unit_tests", "print_compilation", "cleanup_shadow", "stdout"),
)
# Options that take a list, of which Snakemake keeps only the last if one is repeated.
LISTS = {
    "--configfile": "--configfile",
    "--configfiles": "--configfile",
    "--config": "--config",
    "-C": "--config",
    "--resources": "--resources",
}


def run_workflow(arguments: list[str]) -> None:
    retry = ["--config", "retry_failed=True"] * (RETRY in arguments)
    given = _joined_repeats(
        [*(word for word in arguments if word not in (OWN_OUTPUT, RETRY)), *retry]
    )
    registry = LoggerPluginRegistry()
    registry.register_plugin(f"{registry.module_prefix}goals", _display)
    options = vars(cli.get_argument_parser().parse_args(given))
    for path in options.get("configfile") or []:  # Snakemake's own error names no file or line
        check_config_file(path)
    calm = OWN_OUTPUT not in arguments
    # On a cluster, this machine's cores must not cap the jobs.
    if not any(options.get(name) for name in ("cores", "jobs", "profile", "executor")):
        given = ["--cores", "all", *given]
    if calm and not any(options.get(name) for name in SPEAKS) and options.get("quiet") is None:
        given = ["--logger", "goals", *given]
    signal.signal(signal.SIGINT, _interrupt)
    try:
        cli.main(given)
    finally:
        if _display.LogHandler.interrupted:
            raise KeyboardInterrupt


def _joined_repeats(arguments: list[str]) -> list[str]:
    """`--configfile a --configfile b` becomes `--configfile a b`."""
    groups: list[list[str]] = [[]]
    lists: dict[str, list[str]] = {}
    current = groups[0]
    for argument in arguments:
        flag, _, value = argument.partition("=")
        if flag in LISTS:
            if LISTS[flag] not in lists:
                groups.append(lists.setdefault(LISTS[flag], [LISTS[flag]]))
            current = lists[LISTS[flag]]
            current += [value] if value else []
        elif argument.startswith("-"):
            groups.append(current := [argument])
        else:
            current.append(argument)
    return [argument for group in groups for argument in group]


def _interrupt(number: int, frame: object) -> None:
    """Snakemake stops its jobs, and would then report them as failures."""
    _display.LogHandler.interrupted = True
    raise KeyboardInterrupt
