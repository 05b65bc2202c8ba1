"""The warm process that `_warm` speaks to. It ends, with its jobs, when its input closes."""

import gc
import json
import os
import select
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import traceback
from contextlib import suppress
from importlib import import_module

from goals.steps._warm import ADDRESS

LIBRARIES = (
    *("pandas", "scipy.stats", "jsonschema", "jinja2", "tqdm", "narwhals", "threadpoolctl"),
    *("sklearn.gaussian_process", "sklearn.neural_network", "sklearn.ensemble", "sklearn.compose"),
    *("matplotlib.figure", "matplotlib.backends.backend_agg", "matplotlib.backends.backend_pdf"),
    *("numba", "pyarrow.parquet"),
)


def start() -> "subprocess.Popen[bytes] | None":
    """Jobs that start later find it through the environment. Forking is safe only on Linux.

    If the environment names one already, as for a series of small runs, that one serves.
    """
    if sys.platform != "linux" or os.path.exists(os.environ.get(ADDRESS, "")):
        return None
    folder = tempfile.mkdtemp(prefix="goals-")  # which only this user can enter
    with socket.socket(socket.AF_UNIX) as listener:
        try:
            listener.bind(address := os.path.join(folder, "socket"))
        except OSError:  # the path is too long for a socket
            os.rmdir(folder)
            return None
        listener.listen(socket.SOMAXCONN)
        os.environ[ADDRESS] = address
        return subprocess.Popen(
            [sys.executable, "-m", __name__, str(listener.fileno())],
            # A fork is safe only from a lone thread, so no library may start one as it loads.
            env=os.environ
            | {"JE_ARROW_MALLOC_CONF": "background_thread:false", "OPENBLAS_NUM_THREADS": "1"},
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            start_new_session=True,
        )


def _serve(listener: socket.socket) -> None:
    try:
        # What the libraries load lives as long as the process. Searching it for garbage would slow
        # the imports, and make every fork copy its pages.
        gc.disable()
        for name in LIBRARIES:
            with suppress(ImportError):  # the job that needs it will say so
                import_module(name)
        gc.freeze()
        gc.enable()
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)
        while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
            with listener.accept()[0] as connection:
                if os.fork() == 0:
                    try:
                        listener.close()
                        connection.sendall(bytes([_run(connection)]))
                    finally:
                        os._exit(0)
    finally:
        shutil.rmtree(os.path.dirname(listener.getsockname()), ignore_errors=True)
        os.killpg(0, signal.SIGKILL)


def _run(connection: socket.socket) -> int:
    from threadpoolctl import threadpool_limits

    from goals.steps._job import log_to_stderr, run_job

    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    for stream, given in zip((1, 2), socket.recv_fds(connection, 1, 2)[1], strict=True):
        os.dup2(given, stream)
    request = json.loads(connection.makefile("rb").readline())
    os.environ.update(request["environment"])
    os.chdir(request["folder"])
    if not sys.flags.safe_path:
        sys.path[0] = request["folder"]  # as `python -m` would have it, for the user's own modules
    threading.Thread(target=_end_with, args=[connection], daemon=True).start()
    try:
        threadpool_limits(request["threads"])  # those loaded already did not see the environment
        log_to_stderr()
        run_job(request["step"], request["path"], request["threads"])
    except SystemExit as stop:
        print(stop.code, file=sys.stderr)
        return 1
    except Exception:
        traceback.print_exc()
        return 1
    finally:
        sys.stdout.flush()
        sys.stderr.flush()
    return 0


def _end_with(connection: socket.socket) -> None:
    """Snakemake stops a job by killing the command that waits for it."""
    with suppress(OSError):
        connection.recv(1)
    os._exit(1)


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
