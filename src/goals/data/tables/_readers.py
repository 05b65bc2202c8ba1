"""Open a table in any supported format."""

from collections.abc import Set
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from goals.data._log import QualityLog
from goals.data._spec import DataSpec
from goals.data.tables._decimal_mark import set_decimal_mark
from goals.data.tables._foreign import refuse_foreign
from goals.data.tables._layout import build_table, find_header
from goals.data.tables._oxford import types_row, with_types
from goals.data.tables._plink_text import read_fam, read_psam
from goals.data.tables._table import Table
from goals.data.tables._text import WHITESPACE, Row, read_text, split_rows
from goals.data.tables._workbook import read_sheet
from goals.utils._errors import InputError


@dataclass
class Cells:
    """A file's rows, before it is known which is the header. Some formats give a table at once."""

    path: str
    content: list[Row] | Table
    separator: str = ""

    def header(self) -> list[str]:
        if isinstance(self.content, Table):
            return list(self.content.columns)
        return self.content[find_header(self.path, self.content)[0]][1]

    def leading(self) -> list[set[str]]:
        """The cells of the columns that could hold identifiers."""
        if isinstance(self.content, Table):
            return [set(self.content.text(name)) for name in self.header()[:3]]
        return [{cells[i] for _, cells in self.content if len(cells) > i} for i in range(3)]

    def table(
        self,
        spec: DataSpec,
        log: QualityLog,
        unnamed: str | None = None,
        samples: Set[str] = frozenset(),
        samples_in_header: bool = False,
    ) -> Table:
        table = self.content
        if not isinstance(rows := table, Table) and (at := types_row(self.path, rows)):
            word = "line" if self.separator else "row"
            body = rows[:at] + rows[at + 1 :]
            table = with_types(
                build_table(self.path, body, log, plink=False, row_word=word), rows[at], log
            )
        elif not isinstance(table, Table):
            table = build_table(
                self.path,
                table,
                log,
                plink=self.separator in (WHITESPACE, "\t"),
                row_word="line" if self.separator else "row",
                unnamed=unnamed,
                samples=samples,
                samples_in_header=samples_in_header,
            )
        log.used.add("decimal")
        set_decimal_mark(table, self.separator, spec.decimal)
        return table


def read_cells(path: str, spec: DataSpec, log: QualityLog) -> Cells:
    """The format comes from the content, since files are often misnamed."""
    refuse_foreign(path)
    if not Path(path).is_file():
        raise InputError(f"{path}: there is no such file.")
    with open(path, "rb") as stream:
        signature = stream.read(4)
    if signature == b"PAR1":
        return Cells(path, _read_parquet(path))
    if signature == b"PK\x03\x04":
        return Cells(path, read_sheet(path, spec.sheet, log))
    if path.endswith(".fam"):
        return Cells(path, read_fam(path, spec, log))
    if path.endswith(".psam"):
        return Cells(path, read_psam(path, spec, log))
    return Cells(path, *split_rows(path, read_text(path, spec.encoding, log)))


def _read_parquet(path: str) -> Table:
    try:
        frame = pd.read_parquet(path)
    except (ValueError, OSError) as error:
        raise InputError(f"{path}: the Parquet file cannot be read ({error}).") from error
    if frame.index.names == [None]:
        plain = isinstance(frame.index, pd.RangeIndex)
        return Table.from_frame(path, frame if plain else frame.reset_index(names=""))
    index = frame.index.to_frame(index=False)
    frame = frame.reset_index(drop=True)
    # pandas can store one column twice, as the index and as itself.
    twice = [
        name for name in index if name in frame and index[name].tolist() == frame[name].tolist()
    ]
    return Table.from_frame(path, pd.concat([index, frame.drop(columns=twice)], axis=1))
