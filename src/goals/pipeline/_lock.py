"""One run of a name at a time. The system frees the lock when its holder ends, even by a kill."""

import os
import socket
import sys
from pathlib import Path

from goals.utils._errors import InputError
from goals.utils._files import take_lock


def hold_lock(results: str) -> bool:
    """Keep it until this process ends. False where the file system has no locks."""
    if sys.platform == "win32":
        return False
    path = Path(results, ".lock")
    path.parent.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        if not take_lock(descriptor):
            return False
    except BlockingIOError:
        holder = os.read(descriptor, 200).decode(errors="replace")
        raise InputError(
            f"{results} is being written by another run ({holder}). Wait for it, or give this one "
            f"another name with --config name=NAME."
        ) from None
    os.truncate(descriptor, 0)
    os.write(descriptor, f"process {os.getpid()} on {socket.gethostname()}".encode())
    return True
