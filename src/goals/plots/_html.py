"""Self-contained pages, in which users' text stays text."""

import base64
from decimal import Decimal
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from goals.utils._numbers import readable
from goals.utils._types import Settings

BASE = Path(__file__).with_name("base.html.jinja")


def render(template: Path, **values: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([template.parent, BASE.parent]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["cell"] = _cell
    return environment.get_template(template.name).render(**values)


def embedded(png: str | Path) -> str:
    return base64.b64encode(Path(png).read_bytes()).decode()


def listing(table: pd.DataFrame, most: int | None = None) -> Settings:
    """What the templates' `listing` macro takes."""
    rows = list(table.iloc[:most].astype(object).itertuples(index=False, name=None))
    return {"columns": list(table), "rows": rows, "count": len(table)}


def _cell(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(_cell, value)) or "none"
    if pd.isna(value):
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return readable(value) if isinstance(value, float | int | Decimal) else str(value)
