"""The command of every rule: python -m goals.steps JOB_FILE THREADS."""

import sys

from goals.steps._warm import delegate

if (status := delegate(*sys.argv[1:])) is not None:
    sys.exit(status)

from goals.steps._job import run_job

run_job(sys.argv[1], int(sys.argv[2]))
