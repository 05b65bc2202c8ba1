"""Run `goals` in a process that is forked with Snakemake loaded, which saves two seconds a run.

The tests of the manual, of signals and of a moved checkout start the command afresh.
"""

import multiprocessing
import os
import sys
import tempfile
from pathlib import Path

from goals.cli._main import main

PROCESSES = multiprocessing.get_context("forkserver")
PROCESSES.set_forkserver_preload(
    [
        *("goals.cli._main", "goals.cli._run", "goals.pipeline.config._resolve"),
        *("goals.pipeline.config._notes", "goals.pipeline.jobs._genome"),
        *("goals.pipeline.jobs._simulation", "goals.pipeline._described"),
        *("sklearn.compose", "sklearn.ensemble"),  # for a config that names a model
        *("snakemake.report", "smart_open"),  # which Snakemake loads only once it has started
    ]
)


def goals_in(folder, arguments, fails=False):
    """What `goals ARGUMENTS` printed."""
    with tempfile.NamedTemporaryFile() as output:
        process = PROCESSES.Process(
            target=_goals, args=(folder, arguments, dict(os.environ), output.name)
        )
        process.start()
        process.join()
        printed = Path(output.name).read_text(encoding="utf-8")
    assert (process.exitcode != 0) == fails, printed
    return printed


def _goals(folder, arguments, environment, output):
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    with open(output, "ab") as stream:
        for descriptor in (1, 2):
            os.dup2(stream.fileno(), descriptor)
    sys.argv = ["goals", *map(str, arguments)]
    sys.path[0] = str(folder)  # as `python -m goals` has it, for a user's own modules
    main()
