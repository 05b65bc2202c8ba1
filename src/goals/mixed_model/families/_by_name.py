"""Each family by the name that `outcome` gives it, and the options that go with it."""

from collections.abc import Callable

from scipy.special import logit

from goals.mixed_model.families._bernoulli import Bernoulli, Classes
from goals.mixed_model.families._counts import Counts, looks_like_counts
from goals.mixed_model.families._family import Family
from goals.mixed_model.families._gaussian import Gaussian
from goals.mixed_model.families._likelihood import nothing
from goals.mixed_model.families._survival import Survival
from goals.utils._errors import InputError
from goals.utils._types import Array, Arrays, Settings

_ALL: tuple[type[Family], ...] = (Gaussian, Bernoulli, Counts, Survival, Classes)
FAMILIES = {family.name: family for family in _ALL}
SCALES = sorted({scale for family in _ALL for scale in family.scales})
# What some family takes, beside y and the sampling weights. All but the horizon are columns.
OPTIONS = tuple(option for family in _ALL for option in family.takes)
COLUMNS = tuple(option for option in OPTIONS if option != "horizon")


def check_options(family: type[Family], given: Settings, named: Callable[[str], str]) -> None:
    """`named` spells an option as the user must write it."""
    for option in OPTIONS:
        if given.get(option) is not None and option not in family.takes:
            owner = next(other for other in _ALL if option in other.takes)
            raise InputError(f"{named(option)} needs {named('outcome')} to be {owner.name}.")
        if given.get(option) is None and option in family.needs:
            raise InputError(f"The outcome {family.name} needs {named(option)}.")


def check_analysis(given: Settings, named: Callable[[str], str], many: bool) -> None:
    """Of the options that the command and a study share. `many` is for all traits at once."""
    family = FAMILIES[given["outcome"]]
    weighted = bool(given["weights"])
    check_options(family, given, named)
    if given["case"] and not (family.most_labels or "event" in family.takes):
        raise InputError(
            f"Labels, as in {named('case')}, need {named('outcome')} binary, classes or survival."
        )
    if given["scale"] and given["scale"] not in family.scales:
        raise InputError(
            f"{named('scale')} cannot be {given['scale']} for {family.title}. It can be "
            f"{' or '.join(family.scales)}."
        )
    if given["transform"] and family.ratio and not many:
        raise family.refusal_for(named("transform"), is_weighted=False)
    for key in ("time", "space"):
        if weighted and given[key]:
            raise family.refusal_for(named(key), weighted)
    if given["space"] and (given["time"] or given["cluster"] or len(set(given["space"])) != 2):
        raise InputError(
            f"{named('space')} takes two different columns, and cannot go with {named('time')} or "
            f"{named('cluster')}. Rows at one place share their noise anyway."
        )
    asked = {"permutations": named("permutations")} if weighted or not family.is_linear else {}
    if weighted or not family.suits_genomes:
        is_genomes_test = given["test"] in ("sparse", "background")
        asked |= {"test": f"{named('test')} {given['test']}"} if is_genomes_test else {}
        if many:
            raise family.refusal_for("A run of many targets", weighted)
    for key, what in asked.items():
        if given[key]:
            raise family.refusal_for(what, weighted)


def likely_outcome(y: Array, given: Settings, is_genome: bool) -> str:
    """From the options that are given, or else from the values, which may be labels."""
    for family in _ALL:
        if any(given[option] is not None for option in family.takes):
            return family.name
    if given["transform"] or len(y) == 0:
        return Gaussian.name
    if len(set(y)) == 2:
        return Bernoulli.name
    if y.dtype == object or given["case"]:
        return Classes.name
    return Counts.name if not is_genome and looks_like_counts(y) else Gaussian.name


def of_summary(facts: Settings) -> type[Family]:
    """Older summaries name no outcome."""
    return FAMILIES[facts.get("outcome", "binary" if "case" in facts else "continuous")]


def of_stored_fit(stored: Arrays) -> Family:
    if "chances" not in stored:
        return Gaussian()
    return Bernoulli(stored.get("cases", nothing()), logit(stored["chances"]))
