"""scripts/setup.sh, with interpreters that only pretend to install."""

import subprocess
from pathlib import Path

import pytest

SETUP = Path(__file__).parents[2] / "scripts/setup.sh"
PRETENDER = """#!/bin/bash
case "$1 $2" in
    -c*) exit {unsupported} ;;
    --version*) echo "Python {version}" ;;
    "-m venv") venv="${{@: -1}}"; [ "$3" != --clear ] || rm -rf "$venv"
        mkdir -p "$venv/bin"; cp "$0" "$venv/bin/python"; echo venv {version} ;;
    "-m pip") [ "$3" != install ] || echo install ;;
esac
"""


@pytest.fixture
def checkout(tmp_path):
    root = tmp_path / "my checkout"
    for name in ("scripts/setup.sh", "envs/requirements.txt", "pyproject.toml"):
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(SETUP.read_text())
    for name, version in (("python3", "3.14"), ("python3.13", "3.13")):
        (tmp_path / name).write_text(
            PRETENDER.format(version=version, unsupported=int(version > "3.13"))
        )
        (tmp_path / name).chmod(0o755)
    return root


def set_up(root, **variables):
    script = "set -euo pipefail; source scripts/setup.sh; install requirements"
    environment = {"PATH": f"{root.parent}:/usr/bin:/bin"} | variables
    return subprocess.run(
        ["bash", "-c", script], cwd=root, env=environment, capture_output=True, text=True
    )


def test_a_supported_python_is_picked_and_used_once(checkout):
    assert set_up(checkout).stdout.split() == ["venv", "3.13", "install"]
    assert set_up(checkout).stdout == ""


def test_a_python_without_wheels_is_named(checkout):
    done = set_up(checkout, PYTHON="python3")
    assert done.returncode == 1 and "Python 3.14" in done.stderr and "3.13" in done.stderr
    assert not (checkout / ".venv").exists()


def test_a_moved_or_half_made_environment_is_mended(checkout):
    set_up(checkout)
    moved = checkout.rename(checkout.with_name("my checkout 2"))
    assert set_up(moved).stdout.split() == ["venv", "3.13", "install"]
    (moved / ".venv/installed-requirements").unlink()
    assert set_up(moved).stdout.split() == ["install"]
    (moved / ".venv/bin/python").unlink()
    assert set_up(moved).stdout.split() == ["venv", "3.13", "install"]
