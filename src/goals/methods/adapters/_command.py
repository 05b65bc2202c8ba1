"""The user's own method, as a program in any language. It reads and writes TSV files."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from goals.methods._design import Design, Predictor
from goals.methods._returned import feature_scores
from goals.utils._errors import InputError, examples, suggestion
from goals.utils._schema import choice
from goals.utils._tables import write_tsv
from goals.utils._types import Array, Settings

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
MISSING = ("", "NA", "missing")  # as pandas, R and Julia write it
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
    table = _output_of(command, _training(design, y, options), seed, "scores")
    if not {"feature", "score"} <= set(table.columns):
        raise InputError(
            f"{{scores}} needs a header with the columns `feature` and `score`, separated by a "
            f"tab, but it has {examples(table.columns)}."
        )
    scores = pd.Series(_numbers(table["score"], "scores"), table["feature"].to_numpy(dtype=object))
    return feature_scores(scores, design.frame.columns)


def predictor(
    design: Design, y: Array, *, seed: int, local: list[str], **options: Any
) -> Predictor:
    def predict(rows: pd.DataFrame) -> Array:
        given = _training(design, y, options) | {"rows": rows}
        table = _output_of(local, given, seed, "predictions")
        return np.array([_numbers(column, "predictions") for name, column in table.items()])

    return predict


def _training(design: Design, y: Array, options: Settings) -> dict[str, pd.DataFrame]:
    features = design.with_gaps if options["gaps"] == "keep" else design.frame
    return {"features": features, "target": pd.DataFrame({"y": y})}


def _output_of(
    words: list[str], inputs: dict[str, pd.DataFrame], seed: int, output: str
) -> pd.DataFrame:
    """Run the command, without a shell, and read the table that it wrote as text."""
    with tempfile.TemporaryDirectory(prefix="goals-") as folder:
        places = {name: f"{folder}/{name}.tsv" for name in (*inputs, output)}
        for name, table in inputs.items():
            write_tsv(places[name], table, digits=EXACT_DIGITS)
        values = places | {"seed": str(seed)}
        _run([PLACEHOLDER.sub(lambda m: values.get(m[1], m[0]), word) for word in words])
        if not Path(places[output]).is_file():
            raise InputError(f"it ended without writing {{{output}}}.")
        try:
            table = pd.read_csv(places[output], sep="\t", dtype=str, keep_default_na=False)
        except ValueError as error:
            raise InputError(f"{{{output}}} is not a TSV table in UTF-8: {error}") from None
    # R and pandas write their row names under an empty header.
    return table.drop(columns="Unnamed: 0", errors="ignore").rename(columns=str.strip)


def _run(words: list[str]) -> None:
    done = subprocess.run(
        words, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, errors="replace"
    )
    print(done.stderr, end="", flush=True)  # for the job's log
    if done.returncode:
        last = " ".join(done.stderr.strip().splitlines()[-ERROR_LINES:])
        raise InputError(f"{words[0]} ended with status {done.returncode}. {last}".strip())


def _numbers(column: pd.Series, output: str) -> Array:
    cells = column.str.strip()
    try:
        return cells.mask(cells.isin(MISSING), "nan").to_numpy(dtype=object).astype(float)
    except ValueError as error:
        raise InputError(f"{{{output}}}, column {column.name!r}: {error}.") from None
