"""Run a local job as a fork of a process that has the libraries loaded.

Importing them takes longer than most small jobs. Only libraries are loaded ahead, never this
package's own work, so each job still reads today's code and shares no state with another.
"""

import json
import os
import socket
import sys

ADDRESS = "GOALS_WARM_SOCKET"


def delegate(step: str, path: str, threads: int) -> int | None:
    """The job's exit status, or None if no warm process is there to run it."""
    if ADDRESS not in os.environ:
        return None
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(os.environ[ADDRESS])
        except OSError:
            return None
        request = {
            "step": step,
            "path": path,
            "threads": threads,
            "folder": os.getcwd(),
            "environment": dict(os.environ),
        }
        socket.send_fds(connection, [b"."], [sys.stdout.fileno(), sys.stderr.fileno()])
        connection.sendall(json.dumps(request).encode() + b"\n")
        if status := connection.recv(1):
            return status[0]
    print("Error: the job was killed, perhaps for lack of memory.", file=sys.stderr)
    return 1
