"""Run a batch's fits in a process of their own, so that none can hang or end the job."""

import multiprocessing
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from typing import Any

import numpy as np

from goals.steps._job import Job
from goals.utils._errors import InputError
from goals.utils._types import Arrays

# Given the job, it loads what the fits share, and returns the function that makes one of them.
Preparation = Callable[[Job], Callable[[int], Arrays]]
LONGEST_CAUSE = 400  # characters
READY = "ready"


class JobFault(InputError):
    """What is wrong with the job itself, and not with the method that it fits."""


class NoResult(InputError):
    """A fit ended well, and gave nothing that can be measured."""


@dataclass(frozen=True)
class Outcome:
    """A fit's `results`, or else the `cause` of its failure. Running out of time is no crash."""

    results: Arrays = field(default_factory=dict)
    seconds: float = np.nan
    cause: str = ""
    crashed: bool = False


def isolated_fits(job: Job, prepare: Preparation, count: int) -> list[Outcome]:
    """One process makes all the fits, and is replaced if one of them ends it or times out."""
    outcomes: list[Outcome] = []
    while len(outcomes) < count:
        outcomes += _from_one_process(job, prepare, range(len(outcomes), count))
    return outcomes


def _from_one_process(job: Job, prepare: Preparation, indices: range) -> Iterator[Outcome]:
    context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    receiver, sender = context.Pipe(duplex=False)
    worker = context.Process(target=_work, args=(job, prepare, indices, sender))
    worker.start()
    sender.close()
    limit = job.settings["timeout"]
    prepared = False
    try:
        prepared = _received(receiver) == READY
        for _ in indices:
            if not receiver.poll(limit):
                yield Outcome(cause=f"it timed out after {limit:g} s.")
                return
            yield _received(receiver)
    except EOFError:
        worker.join()
        killed = worker.exitcode == -getattr(signal, "SIGKILL", 9)
        # A scheduler may try the job again with more memory, but only if the job fails.
        if not prepared or (killed and job.settings["built_in"]):
            raise InputError(f"{_ending(worker.exitcode)} Was it out of memory?") from None
        yield Outcome(cause=_ending(worker.exitcode), crashed=True)
    finally:
        _kill_group(worker.pid)
        worker.kill()
        worker.join()


def _received(receiver: Connection) -> Any:
    message = receiver.recv()
    if isinstance(message, JobFault):
        raise message
    return message


def _ending(status: int) -> str:
    if status < 0:
        return f"its process was ended by signal {-status} ({signal.strsignal(-status)})."
    return f"its process ended with status {status}."


def _work(job: Job, prepare: Preparation, indices: range, sender: Connection) -> None:
    if sys.platform != "win32":
        os.setpgid(0, 0)  # so that the programs that a method starts can be ended along with it
    threading.Thread(target=_end_with_parent, daemon=True).start()
    try:
        fit = prepare(job)
        sender.send(READY)
        for index in indices:
            outcome = _attempt(fit, index, job.settings["built_in"])
            sys.stdout.flush()
            sender.send(outcome)
    except InputError as error:
        sender.send(JobFault(str(error)))


def _attempt(fit: Callable[[int], Arrays], index: int, built_in: bool) -> Outcome:
    start = _cpu_seconds()
    try:
        return Outcome(fit(index), _cpu_seconds() - start)
    except JobFault:
        raise
    except (Exception, SystemExit) as error:
        if built_in and isinstance(error, MemoryError):
            raise JobFault(f"The fit ran out of memory. {error}") from None
        traceback.print_exc()
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        cause = " ".join(f"{kind}{error}".split())[:LONGEST_CAUSE]
        return Outcome(cause=cause, crashed=not isinstance(error, NoResult))


def _cpu_seconds() -> float:
    """With those of the programs that a method has run."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent
    parent.join()
    _kill_group(os.getpid())
    os._exit(1)


def _kill_group(leader: int) -> None:
    if sys.platform != "win32":
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(leader, signal.SIGKILL)
