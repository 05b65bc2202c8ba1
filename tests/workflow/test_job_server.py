"""The warm process that local jobs are forked from."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from goals.steps import _server
from goals.steps._warm import ADDRESS

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="jobs are forked on Linux only")
CLIENT = """
import signal, sys
from goals.steps._warm import delegate

signal.signal(signal.SIGINT, signal.SIG_DFL)
sys.exit(delegate("step", "job.json", 2))
"""
STEP = """
import os, time, pathlib, threadpoolctl
from goals.utils._errors import InputError

def run(job):
    threads = {pool["num_threads"] for pool in threadpoolctl.threadpool_info()}
    print(os.getpid(), os.getppid(), *threads, flush=True)
    if job.settings["do"] == "refuse":
        raise InputError("the cause")
    {"end": int, "fail": lambda: 1 / 0, "wait": lambda: time.sleep(60)}[job.settings["do"]]()
"""


@pytest.fixture
def server(tmp_path, monkeypatch):
    (tmp_path / "step.py").write_text(STEP)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(ADDRESS, "")
    with _server.start() as process:
        yield process


def submit(what):
    """The command of a rule; and the numbers of its job, that job's parent and its threads."""
    job = {"settings": {"do": what}, "input": {}, "output": {}}
    Path("job.json").write_text(json.dumps(job | {"record": "record.json", "memory_gb": None}))
    command = [sys.executable, "-c", CLIENT]
    client = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    return client, *map(int, client.stdout.readline().split())


def ends(number):
    for _ in range(200):
        try:
            if psutil.Process(number).status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.05)
    return False


def test_a_job_that_fails_says_why_and_spoils_no_other(server):
    for what, status, words in (
        ("fail", 1, "ZeroDivisionError"),
        ("refuse", 1, "Error: the cause"),
        ("end", 0, ""),
    ):
        client, _, parent, threads = submit(what)
        assert words in client.communicate()[1] and client.returncode == status
        assert (parent, threads) == (server.pid, 2) and Path("record.json").exists() == (not status)
    assert psutil.Process(server.pid).num_threads() == 1  # or a fork could deadlock


def test_a_job_ends_with_its_command_and_with_its_run(server):
    client, job, *_ = submit("wait")
    client.send_signal(signal.SIGINT)
    assert ends(job) and "Traceback" not in client.communicate()[1]
    client, job, *_ = submit("wait")
    os.kill(job, signal.SIGKILL)
    assert "the job was killed" in client.communicate()[1]
    client, job, *_ = submit("wait")
    server.stdin.close()  # as the system does when the run's process dies
    assert ends(job) and ends(server.pid) and not Path(os.environ[ADDRESS]).exists()
    assert client.communicate() and client.returncode == 1
