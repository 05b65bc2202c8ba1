"""What a rule runs: python -m goals.steps MODULE JOB_FILE THREADS.

MODULE is one of this package's, such as bench._fit, and JOB_FILE holds its settings and paths.
"""

import signal
import sys

from goals.steps._warm import delegate

signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C needs no traceback in a job's log
arguments = f"goals.steps.{sys.argv[1]}", sys.argv[2], int(sys.argv[3])
if (status := delegate(*arguments)) is not None:
    sys.exit(status)

from goals.steps._job import log_to_stderr, run_job  # noqa: E402

log_to_stderr()
run_job(*arguments)
