"""Notices for a table that looks like survival, counts with an exposure, or a survey, but was not
declared so. A column's name must agree with its values."""

import re

import pandas as pd

from goals.data._log import QualityLog
from goals.data._spec import Roles


def _words(*patterns: str) -> re.Pattern[str]:
    return re.compile(rf"(?:^| )(?:{'|'.join(patterns)})(?: |$)")


WEIGHT = _words(
    r"(?:sampl\w*|survey|design|final|person|household|case|probability|p|hh) ?we?i?gh?ts?",
    r"(?:sampl\w*|survey|final|per|hh) ?wts?",
    r"wgt|fnlwgt|pwgtp|wt(?:mec|int|fa)\w*|ipw",
)
EXPOSURE = _words(
    r"exposure|offset|holders|(?:person|policy|patient) ?(?:years|months|days|time)|pyears|at risk"
)
EVENT = _words(r"event|status|died|dead|death|deceased|cens\w*|relapse\w*|churn\w*|fail\w*|fustat")
DURATION = _words(r"(?:fu|surv|s)?times?|days|weeks?|months|years|duration|tenure|follow ?up|os")


def note_undeclared(X: pd.DataFrame, y: pd.Series, roles: Roles, log: QualityLog) -> None:
    numbers = X.select_dtypes("number")
    amounts = numbers.columns[(numbers.min() >= 0) & (numbers.nunique() > 2)].tolist()
    if not roles.weights and (name := _first(WEIGHT, amounts)):
        log.notice(f"{name!r} is taken as a feature. If it holds sampling weights, use --weights.")
    is_count = y.min() >= 0 and (y % 1 == 0).all() and not roles.kind.most_labels
    if is_count and not (roles.exposure or roles.event) and (name := _first(EXPOSURE, amounts)):
        log.notice(
            f"{name!r} is taken as a feature. If {y.name!r} counts events in so much exposure, use "
            f"--outcome count --exposure {name}."
        )
    if roles.event:
        return
    target = [str(y.name)]
    if y.nunique() == 2:
        event = _first(EVENT, target)
        duration = _first(DURATION, [*filter(None, [roles.time]), *amounts])
    else:
        event = _first(EVENT, X.columns[X.nunique() == 2].tolist())
        duration = _first(DURATION, target if y.min() >= 0 else [])
    if event and duration:
        log.notice(
            f"If {duration!r} is the time until the event in {event!r}, this analysis misreads "
            f"the rows that were censored. Use --outcome survival --target {duration} "
            f"--event {event}."
        )


def _first(pattern: re.Pattern[str], names: list[str]) -> str | None:
    def spaced(name: str) -> str:
        return re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", str(name)).casefold()

    return next((name for name in names if pattern.search(spaced(name))), None)
