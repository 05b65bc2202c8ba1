"""The user's own method, as a program in any language. It reads and writes TSV files."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from goals.data._log import QualityLog
from goals.data._spec import DataSpec
from goals.data.tables._readers import read_cells
from goals.data.tables._table import Table
from goals.ground._errors import InputError, suggestion
from goals.ground._schema import choice
from goals.ground._tables import write_tsv
from goals.ground._types import Array, Settings
from goals.methods._design import Design, Predictor
from goals.methods._returned import feature_scores

TITLE = "Your command"
CITATION = "The user's own"
_COMMAND: Settings = {
    "type": "array",
    "items": {"type": "string"},
    "minItems": 1,
    "description": 'a list of words in quotes, such as [Rscript, mine.R, "{features}", "{scores}"]',
}
SETTINGS = {
    "command": _COMMAND,
    "local": _COMMAND,
    "files": {"type": "array", "items": {"type": "string"}, "default": []},
    "gaps": choice("fill", "keep"),
}
# By key: the placeholders that it may hold. The last is the file that it must write.
PLACEHOLDERS = {
    "command": ("features", "target", "seed", "scores"),
    "local": ("features", "target", "seed", "rows", "predictions"),
}
PLACEHOLDER = re.compile(r"\{(\w+)\}")
SCRIPT = re.compile(r"[^\s{}=]+\.(py|r|jl|sh|m|pl|js|do)", re.IGNORECASE)
EXACT_DIGITS = 17  # with which every float is read back as it was
ERROR_LINES = 3


def check(*, files: list[str], **options: Any) -> None:
    commands = {key: options[key] for key in PLACEHOLDERS if key in options}
    if not commands:
        raise InputError("it needs `command`, a list of words.")
    for key, words in commands.items():
        if shutil.which(words[0]) is None:
            raise InputError(f"{key}: there is no program {words[0]!r} that can be run.")
        used = PLACEHOLDER.findall(" ".join(words))
        # Braces within a longer word may be the program's own, as in `python -c`.
        for word in filter(PLACEHOLDER.fullmatch, words):
            if word[1:-1] not in PLACEHOLDERS[key]:
                hint = suggestion(word[1:-1], PLACEHOLDERS[key])
                raise InputError(f"{key}: {word} is not a placeholder. {hint}")
        if (output := PLACEHOLDERS[key][-1]) not in used:
            raise InputError(f'{key}: it needs "{{{output}}}", the file that it must write.')
        for script in filter(SCRIPT.fullmatch, words[1:]):
            if not Path(script).is_file():
                raise InputError(f"{key}: there is no file {script!r}.")
    for path in files:
        if not Path(path).is_file():
            raise InputError(f"files: there is no file {path!r}.")


def user_files(*, files: list[str], **options: Any) -> list[Path]:
    """Those listed, and every word of a command that names a file."""
    words = [word for key in PLACEHOLDERS for word in options.get(key, [])]
    return [Path(word) for word in (*words, *files) if os.path.isfile(word)]


def score(design: Design, y: Array, *, seed: int, command: list[str], **options: Any) -> Array:
    with _finished(command, _training(design, y, options), seed, "scores") as table:
        if table.find("feature") is None or table.find("score") is None:
            raise InputError("{scores} needs a header with the columns `feature` and `score`.")
        scores = pd.Series(_numbers(table, "score"), table.text(table.find("feature")))
    return feature_scores(scores, design.frame.columns)


def predictor(
    design: Design, y: Array, *, seed: int, local: list[str], **options: Any
) -> Predictor:
    def predict(rows: pd.DataFrame) -> Array:
        given = _training(design, y, options) | {"rows": rows}
        with _finished(local, given, seed, "predictions") as table:
            return np.array([_numbers(table, name) for name in table.columns if name])

    return predict


def _training(design: Design, y: Array, options: Settings) -> dict[str, pd.DataFrame]:
    features = design.with_gaps if options["gaps"] == "keep" else design.frame
    return {"features": features, "target": pd.DataFrame({"y": y})}


@contextmanager
def _finished(
    words: list[str], inputs: dict[str, pd.DataFrame], seed: int, output: str
) -> Iterator[Table]:
    """Run the command, without a shell, and yield the table that it wrote."""
    with tempfile.TemporaryDirectory(prefix="goals-") as folder:
        places = {name: f"{folder}/{name}.tsv" for name in (*inputs, output)}
        for name, table in inputs.items():
            write_tsv(places[name], table, digits=EXACT_DIGITS)
        values = places | {"seed": str(seed)}
        _run([PLACEHOLDER.sub(lambda m: values.get(m[1], m[0]), word) for word in words])
        if not Path(places[output]).is_file():
            raise InputError(f"it ended without writing {{{output}}}.")
        try:
            spec, log = DataSpec(), QualityLog()
            yield read_cells(places[output], spec, log).table(spec, log)
        except InputError as error:
            raise InputError(str(error).replace(places[output], f"{{{output}}}")) from None


def _run(words: list[str]) -> None:
    done = subprocess.run(
        words, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, errors="replace"
    )
    print(done.stderr, end="", flush=True)  # for the job's log
    if done.returncode:
        last = " ".join(done.stderr.strip().splitlines()[-ERROR_LINES:])
        raise InputError(f"{words[0]} ended with status {done.returncode}. {last}".strip())


def _numbers(table: Table, name: str) -> Array:
    values = table.numbers(table.find(name) or name)
    if values is None:
        raise InputError(f"{table.path}: the column {name!r} does not hold numbers.")
    return values
