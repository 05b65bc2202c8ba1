"""The user's own method, as a program in any language. It reads and writes TSV files."""

import os
import re
import shutil
import tempfile
from collections.abc import Collection
from pathlib import Path
from typing import Any

import pandas as pd

from goals.methods._design import Design, Predictor
from goals.methods._returned import MethodResult, as_arrays
from goals.utils._errors import InputError, examples, suggestion
from goals.utils._programs import run_program
from goals.utils._schema import choice
from goals.utils._tables import write_tsv
from goals.utils._types import Array, Arrays, Settings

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
    "arguments": {"type": "object", "x-free": True, "default": {}},
    "files": {"type": "array", "items": {"type": "string"}, "default": []},
    "gaps": choice("fill", "keep"),
}
TAKES_OUTCOMES = True
GIVES = ("p", "selected", "attributions", "pairs")
# By key: the placeholders of what it is given, and those of the files that it may write.
INPUTS = {
    "command": ("features", "target", "seed"),
    "local": ("features", "target", "seed", "rows"),
}
OUTPUTS = {"command": ("scores", "attributions", "pairs"), "local": ("predictions",)}
PLACEHOLDER = re.compile(r"\{(\w+)\}")
SCRIPT = re.compile(r"[^\s{}=]+\.(py|r|jl|sh|m|pl|js|do)", re.IGNORECASE)
MISSING = ("", "NA", "missing")  # as pandas, R and Julia write it
EXACT_DIGITS = 17  # with which every float is read back as it was
TRUTH_VALUES = {"true": "1", "false": "0", "yes": "1", "no": "0"}


def check(*, files: list[str], arguments: Settings, **options: Any) -> None:
    commands = {key: options[key] for key in INPUTS if key in options}
    if not commands:
        raise InputError("it needs `command`, a list of words.")
    for name in arguments:
        if not any(f"{{{name}}}" in word for words in commands.values() for word in words):
            raise InputError(f'arguments: no command holds "{{{name}}}", so it would not get it.')
    for key, words in commands.items():
        known = (*INPUTS[key], *OUTPUTS[key])
        for name in set(known) & set(arguments):
            raise InputError(f"arguments: {name!r} is given by the workflow. Choose another name.")
        if shutil.which(words[0]) is None:
            raise InputError(f"{key}: there is no program {words[0]!r} that can be run.")
        used = PLACEHOLDER.findall(" ".join(words))
        # Braces within a longer word may be the program's own, as in `python -c`.
        for word in filter(PLACEHOLDER.fullmatch, words):
            if word[1:-1] not in (*known, *arguments):
                hint = suggestion(word[1:-1], (*known, *arguments))
                raise InputError(f"{key}: {word} is not a placeholder. {hint}")
        if not set(used) & set(OUTPUTS[key]):
            raise InputError(
                f'{key}: it needs "{{{OUTPUTS[key][0]}}}", the file that it must write.'
            )
        for script in filter(SCRIPT.fullmatch, words[1:]):
            if not Path(script).is_file():
                raise InputError(f"{key}: there is no file {script!r}.")
    for path in files:
        if not Path(path).is_file():
            raise InputError(f"files: there is no file {path!r}.")


def user_files(*, files: list[str], **options: Any) -> list[Path]:
    """Those listed, and every word of a command that names a file."""
    words = [word for key in INPUTS for word in options.get(key, [])]
    return [Path(word) for word in (*words, *files) if os.path.isfile(word)]


def result(
    design: Design, y: Array, wanted: Collection[str], *, command: list[str], **options: Any
) -> Arrays:
    written = _outputs_of(command, _training(design, y, options), OUTPUTS["command"], options)
    parts = _by_feature(written.pop("scores")) if "scores" in written else {}
    for name, table in written.items():
        if name == "pairs" and table.shape[1] > len(table):  # its first column names the rows
            table = table.set_index(table.columns[0])
        elif name == "pairs" and table.shape[1] == len(table):
            labelled = set(table.index) == set(table.columns)
            table = table if labelled else table.set_axis(table.columns)
        else:
            table = _without_row_names(table)
        parts[name] = table.apply(_numbers, output=name)
    return as_arrays(MethodResult(**parts), design.frame)


def predictor(design: Design, y: Array, *, local: list[str], **options: Any) -> Predictor:
    def predict(rows: pd.DataFrame) -> Array:
        given = _training(design, y, options) | {"rows": rows}
        table = _outputs_of(local, given, OUTPUTS["local"], options)["predictions"]
        return _without_row_names(table).apply(_numbers, output="predictions").to_numpy().T

    return predict


def _training(design: Design, y: Array, options: Settings) -> dict[str, pd.DataFrame]:
    features = design.with_gaps if options["gaps"] == "keep" else design.frame
    return {"features": features, "target": pd.DataFrame({"y": y} | design.beside)}


def _by_feature(table: pd.DataFrame) -> Settings:
    columns = [name for name in ("score", "p", "selected") if name in table]
    if "feature" not in table or not columns:
        raise InputError(
            f"{{scores}} needs a header with the columns `feature` and `score` (or `p`, or "
            f"`selected`), separated by a tab, but it has {examples(table.columns)}."
        )
    table = table.set_axis(table["feature"].to_numpy(dtype=object))
    parts = {name: _numbers(table[name], "scores") for name in columns}
    if "selected" in parts:
        if not parts["selected"].isin((0, 1)).all():
            raise InputError("{scores}, column 'selected': each cell must be 0, 1, FALSE or TRUE.")
        parts["selected"] = parts["selected"] == 1
    return {"scores" if name == "score" else name: values for name, values in parts.items()}


def _outputs_of(
    words: list[str], inputs: dict[str, pd.DataFrame], outputs: tuple[str, ...], options: Settings
) -> dict[str, pd.DataFrame]:
    """Run the command, and read as text the tables that it was asked to write."""
    with tempfile.TemporaryDirectory(prefix="goals-", ignore_cleanup_errors=True) as folder:
        places = {name: f"{folder}/{name}.tsv" for name in (*inputs, *outputs)}
        for name, table in inputs.items():
            write_tsv(places[name], table, digits=EXACT_DIGITS)
        values = options["arguments"] | places | {"seed": options["seed"]}
        run_program([PLACEHOLDER.sub(lambda m: str(values.get(m[1], m[0])), w) for w in words])
        used = PLACEHOLDER.findall(" ".join(words))
        return {name: _read(places[name], name) for name in outputs if name in used}


def _read(path: str, output: str) -> pd.DataFrame:
    if not Path(path).is_file():
        raise InputError(f"it ended without writing {{{output}}}.")
    try:
        table = pd.read_csv(path, sep="\t", dtype=str, keep_default_na=False)
    except ValueError as error:
        raise InputError(f"{{{output}}} is not a TSV table in UTF-8: {error}") from None
    return table.rename(columns=str.strip)


def _without_row_names(table: pd.DataFrame) -> pd.DataFrame:
    """R and pandas write them under an empty header, or under none."""
    return table.drop(columns="Unnamed: 0", errors="ignore").reset_index(drop=True)


def _numbers(column: pd.Series, output: str) -> pd.Series:
    cells = column.str.strip()
    cells = cells.mask(cells.isin(MISSING), "nan").str.lower().replace(TRUTH_VALUES)
    try:
        return pd.Series(cells.to_numpy(dtype=object).astype(float), column.index)
    except ValueError as error:
        raise InputError(f"{{{output}}}, column {column.name!r}: {error}.") from None
