"""Write tables atomically, as TSV, LaTeX, Parquet and XLSX."""

from decimal import Decimal
from math import isfinite
from pathlib import Path

import numpy as np
import pandas as pd

from goals.utils._errors import InputError
from goals.utils._files import FORMAT_VERSION, atomic, check_version, write_text
from goals.utils._numbers import LEAST_LOG, p_columns, with_decimals

SHEET_ROWS = 1_048_576
LATEX_ESCAPES = str.maketrans(
    {sign: f"\\{sign}" for sign in "&%$#_{}"}
    | {sign: f"{{{sign}}}" for sign in "[*"}  # which the end of the row before would take up
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "\n": " ", "\r": " "}
)


def write_tsv(
    path: str | Path, table: pd.DataFrame, *, digits: int = 12, missing: str = "NA"
) -> None:
    def spelt(p: float | Decimal) -> str:
        return missing if pd.isna(p) else f"{p:.{digits}g}" if isinstance(p, float | Decimal) else p

    mixed = table[p_columns(table)].select_dtypes(object)
    table = table.assign(**{name: mixed[name].map(spelt) for name in mixed})
    with atomic(path) as scratch:
        table.to_csv(scratch, sep="\t", index=False, na_rep=missing, float_format=f"%.{digits}g")


def read_tsv(path: str | Path, *text: str) -> pd.DataFrame:
    """Read back what `write_tsv` wrote. The `text` columns stay text, even "007" or "NA"."""
    table = pd.read_csv(path, sep="\t", converters=dict.fromkeys(text, str), low_memory=False)
    for name in p_columns(table.select_dtypes("number")):
        if (tiny := (table[name] < np.exp(LEAST_LOG)).to_numpy()).any():
            given = pd.read_csv(path, sep="\t", usecols=[name], dtype=str)[name]
            table[name] = with_decimals(table[name].to_numpy(), tiny, map(Decimal, given[tiny]))
    return table


def write_summary(path: str | Path, table: pd.DataFrame) -> None:
    """As TSV, and as LaTeX beside it."""
    write_tsv(path, table, digits=6)
    write_latex(Path(path).with_suffix(".tex"), table)


def write_parquet(path: str | Path, table: pd.DataFrame) -> None:
    versioned = table.reset_index(drop=True)
    versioned.attrs = {"format_version": FORMAT_VERSION}
    with atomic(path) as scratch:
        versioned.to_parquet(scratch, compression="zstd")


def read_parquet(path: str | Path) -> pd.DataFrame:
    try:
        table = pd.read_parquet(path)
    except ValueError as error:
        raise InputError(f"{path}: this file is damaged, or GOALS did not write it.") from error
    check_version(path, table.attrs.get("format_version", FORMAT_VERSION))
    return table


def write_latex(path: str | Path, table: pd.DataFrame) -> None:
    """A tabular for the package booktabs. A standard error stands in brackets after its mean."""

    def cell(value: object) -> str:
        if pd.isna(value):
            return "--"
        if isinstance(value, float):
            return f"${value:z.3f}$" if abs(value) < 1000 else f"${value:.0f}$"
        return str(value).translate(LATEX_ESCAPES)

    columns: dict[str, list[str]] = {}
    for name, values in table.items():
        if name.endswith("_se") and (mean := name.removesuffix("_se")) in columns:
            pairs = zip(columns[mean], values, strict=True)
            columns[mean] = [text if pd.isna(se) else f"{text} ({cell(se)})" for text, se in pairs]
        else:
            columns[name] = list(map(cell, values))
    aligned = "".join("r" if table[name].dtype.kind in "fi" else "l" for name in columns)
    rows = [map(cell, columns), *zip(*columns.values(), strict=True)]
    header, *body = (" & ".join(row) + r" \\" for row in rows)
    lines = [rf"\begin{{tabular}}{{{aligned}}}", r"\toprule", header, r"\midrule", *body]
    write_text(path, "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""]))


def write_xlsx(path: str | Path, sheets: dict[str, pd.DataFrame]) -> None:
    """Text is stored as text, never as a formula or a link. A long table spans several sheets."""
    from xlsxwriter import Workbook

    with atomic(path) as scratch, Workbook(scratch, {"constant_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for title, table in sheets.items():
            for part, start in enumerate(range(0, max(len(table), 1), SHEET_ROWS - 1), 1):
                sheet = book.add_worksheet(title if part == 1 else f"{title} {part}")
                sheet.freeze_panes(1, 1)
                sheet.set_column(0, 0, 28)
                sheet.set_column(1, len(table.columns), 16)
                for column, name in enumerate(table.columns):
                    sheet.write_string(0, column, str(name), bold)
                rows = table.iloc[start : start + SHEET_ROWS - 1]
                columns = [rows.iloc[:, i].tolist() for i in range(rows.shape[1])]
                for row, cells in enumerate(zip(*columns, strict=True), 1):
                    for column, cell in enumerate(cells):
                        if isinstance(cell, str | Decimal):
                            sheet.write_string(row, column, str(cell))
                        elif isinstance(cell, float | int | np.number) and isfinite(cell):
                            sheet.write_number(row, column, cell)
