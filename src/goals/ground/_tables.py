"""Write tables atomically, as TSV and as XLSX."""

from pathlib import Path

import numpy as np
import pandas as pd

from goals.ground._files import atomic

SHEET_ROWS = 1_048_576


def write_tsv(
    path: str | Path, table: pd.DataFrame, *, digits: int = 12, missing: str = "NA"
) -> None:
    with atomic(path) as scratch:
        table.to_csv(scratch, sep="\t", index=False, na_rep=missing, float_format=f"%.{digits}g")


def read_tsv(path: str | Path, *text: str) -> pd.DataFrame:
    """Read back what `write_tsv` wrote. The `text` columns stay text, even "007" or "NA"."""
    return pd.read_csv(path, sep="\t", converters=dict.fromkeys(text, str), low_memory=False)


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
                rows = table.iloc[start : start + SHEET_ROWS - 1].itertuples(index=False, name=None)
                for row, cells in enumerate(rows, 1):
                    for column, cell in enumerate(cells):
                        if isinstance(cell, str):
                            sheet.write_string(row, column, cell)
                        elif not pd.isna(cell) and np.isfinite(cell):
                            sheet.write_number(row, column, cell)
