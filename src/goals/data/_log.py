"""The record of everything done to a user's data."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import pandas as pd

from goals.utils._types import Array, Arrays

# A notice says how something was read or done; or limits a finding; or may overturn one; or voids
# them all.
INFORMS, QUALIFIES, MISLEADS, VOIDS = range(4)


@dataclass
class QualityLog:
    counts: dict[str, int] = field(default_factory=dict)
    ranked: dict[str, int] = field(default_factory=dict)  # each notice, by its gravity
    removed: list[tuple[str, str, str]] = field(default_factory=list)
    used: set[str] = field(default_factory=set)  # the options that met something to apply to
    sheets: dict[str, list[str]] = field(default_factory=dict)  # of workbooks without the one named

    called: pd.Series | None = None  # how many samples have a value, by feature
    gaps: Arrays = field(default_factory=dict)  # a table's filled cells, for each column with any
    gaps_by_sample: Array | None = None  # how many values each sample lacks
    # Kept features that fail a filter among one trait's samples; under None, among all samples.
    failing: dict[str | None, pd.Index] = field(default_factory=dict)

    def count(self, step: str, number: int) -> None:
        self.counts[step] = self.counts.get(step, 0) + int(number)

    def notice(self, text: str, gravity: int = INFORMS) -> None:
        self.ranked.setdefault(text, gravity)

    def warn(self, text: str) -> None:
        self.notice(text, MISLEADS)

    @property
    def notices(self) -> list[str]:
        """Those that could change the findings most come first."""
        return sorted(self.ranked, key=self.ranked.__getitem__, reverse=True)

    def remove(self, kind: str, names: Iterable[object], reason: str) -> None:
        entries = [(kind, str(name), reason) for name in names]
        self.removed += entries
        self.count(f"{kind}s left out: {reason}", len(entries))

    def count_table(self) -> pd.DataFrame:
        return pd.DataFrame(self.counts.items(), columns=["step", "count"])

    def removed_table(self) -> pd.DataFrame:
        return pd.DataFrame(self.removed, columns=["kind", "name", "reason"])

    def text(self) -> str:
        lines = [f"{count:>12,}  {step}" for step, count in self.counts.items()]
        return "\n".join(lines + [f"Note: {notice}" for notice in self.notices])
