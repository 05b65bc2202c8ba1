"""The command of every rule: python -m goals.steps JOB_FILE THREADS."""

import signal
import sys

from goals.steps._warm import delegate

signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C needs no traceback in a job's log
if (status := delegate(*sys.argv[1:])) is not None:
    sys.exit(status)

from goals.steps._job import run_job  # noqa: E402

run_job(sys.argv[1], int(sys.argv[2]))
