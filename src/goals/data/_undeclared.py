"""Notices for a table that looks like survival, counts with an exposure, or a survey, but was not
declared so. A column's name must agree with its values."""

import pandas as pd

from goals.data._log import QualityLog
from goals.data._spec import Roles
from goals.utils._names import first_match, words

WEIGHT = words(
    r"(?:sampl\w*|survey|design|final|person|household|case|probability|p|hh) ?we?i?gh?ts?",
    r"(?:sampl\w*|survey|final|per|hh) ?wts?",
    r"wgt|fnlwgt|pwgtp|wt(?:mec|int|fa)\w*|ipw",
)
EXPOSURE = words(
    r"exposure|offset|holders|(?:person|policy|patient) ?(?:years|months|days|time)|pyears|at risk"
)
EVENT = words(r"event|status|died|dead|death|deceased|cens\w*|relapse\w*|churn\w*|fail\w*|fustat")
DURATION = words(r"(?:fu|surv|s)?times?|days|weeks?|months|years|duration|tenure|follow ?up|os")


def note_undeclared(X: pd.DataFrame, y: pd.Series, roles: Roles, log: QualityLog) -> None:
    numbers = X.select_dtypes("number")
    amounts = numbers.columns[(numbers.min() >= 0) & (numbers.nunique() > 2)].tolist()
    if not roles.weights and (name := first_match(WEIGHT, amounts)):
        log.warn(f"{name!r} is taken as a feature. If it holds sampling weights, use --weights.")
    is_count = y.min() >= 0 and (y % 1 == 0).all() and not roles.kind.most_labels
    if (
        is_count
        and not (roles.exposure or roles.event)
        and (name := first_match(EXPOSURE, amounts))
    ):
        log.warn(
            f"{name!r} is taken as a feature. If {y.name!r} counts events in so much exposure, use "
            f"--outcome count --exposure {name}."
        )
    if roles.event:
        return
    target = [str(y.name)]
    if y.nunique() == 2:
        event = first_match(EVENT, target)
        duration = first_match(DURATION, [*filter(None, [roles.time]), *amounts])
    else:
        event = first_match(EVENT, X.columns[X.nunique() == 2].tolist())
        duration = first_match(DURATION, target if y.min() >= 0 else [])
    if event and duration:
        log.warn(
            f"If {duration!r} is the time until the event in {event!r}, this analysis misreads "
            f"the rows that were censored. Use --outcome survival --target {duration} "
            f"--event {event}."
        )
