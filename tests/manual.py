"""Follow a page of the manual as its reader would, in a stand-in for a checkout.

A block marked `file=NAME` is saved, a block of `sh` is run, and a block of `text` is what the
commands before it print. Those marked `sh long` work at the paper's size, and so get a dry run.
"""

import os
import re
import subprocess
import sys
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
from configs import ROOT

BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
NUMBER = re.compile(r"(?<![\w.])-?\d[\d,]*\.?\d*(?:e[-+]\d+)?(?!\w)")
TOLERANCE = 0.15  # how far another processor or number of threads may move a number
DOWNLOADS = "https://raw.githubusercontent.com"


class ByFileName(SimpleHTTPRequestHandler):
    def translate_path(self, path):
        return super().translate_path("/" + path.rsplit("/", 1)[-1])


@contextmanager
def serving(folder):
    """The address of a server on this machine, which stands in for the public one."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(ByFileName, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def stand_in(folder):
    """Its scripts use the tests' own environment, so that nothing is installed."""
    for name, arguments in {
        "scripts/run": "-m goals run",
        ".venv/bin/goals": "-m goals",
        ".venv/bin/python": "",
    }.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f'#!/bin/sh\nexec "{sys.executable}" {arguments} "$@"\n')
        path.chmod(0o755)
    (folder / "results").mkdir()
    for name in ("config", "results/published"):
        (folder / name).symlink_to(ROOT / name)


def section(page, title):
    text = (ROOT / page).read_text(encoding="utf-8")
    (found,) = (part for part in text.split("\n## ") if part.startswith(title))
    return found


def follow(text, folder, data=None):
    """Gives all that was printed. `data` is the folder from which downloads are served."""
    stand_in(folder)
    printed = []
    with serving(data or folder) as address:
        for language, mark, body in BLOCK.findall(text):
            if mark.startswith("file="):
                Path(folder, mark.removeprefix("file=")).write_text(body, encoding="utf-8")
            elif language == "sh":
                script = f"{body.rstrip()} --dry-run" if mark == "long" else body
                printed.append(_run(script.replace(DOWNLOADS, address), folder))
            elif language == "text":
                check_output(body, printed[-1])
    return "".join(printed)


def _run(script, folder):
    done = subprocess.run(
        ["bash", "-e", "-c", script],
        cwd=folder,
        env=os.environ | {"no_proxy": "127.0.0.1"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert done.returncode == 0, done.stdout
    return done.stdout


def check_output(shown, printed):
    """Every line that is shown must have been printed, in that order. `...` skips some."""
    lines = iter(printed.splitlines())
    for line in shown.splitlines():
        if line != "...":
            found = any(_agree(line, other) for other in lines)
            assert found, f"{line}\n{printed}"


def _agree(first, second):
    """In their words, and in their numbers up to the tolerance."""
    if NUMBER.sub("#", first).split() != NUMBER.sub("#", second).split():
        return False
    shown, printed = (
        [float(number.replace(",", "")) for number in NUMBER.findall(line)]
        for line in (first, second)
    )
    return np.allclose(shown, printed, rtol=TOLERANCE, atol=0)
