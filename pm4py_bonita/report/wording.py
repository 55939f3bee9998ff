"""Sentences about a model's reasons, which the command, the notebook and the report all use.

`show` formats the name of an activity, for text or for HTML. All other words are safe in both.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence

from pm4py_bonita.mining.reasons import Condition, GivenUp, Misfit, Reasons
from pm4py_bonita.phrases import counted, percent

Show = Callable[[str], str]

_NOTABLE_SHARE = 0.05  # of the cases have an activity that was left out
_NAMED = 3
_RULES = {
    "always": "every case has {}",
    "once": "no case has {} twice",
    "before": "{} never comes after {}",
    "needs": "a case with {} also has {}",
    "excludes": "no case has both {} and {}",
}


def left_out_group(reasons: Reasons) -> str | None:
    """A warning where the activities that were left out matter together."""
    if reasons.left_out_cases < _NOTABLE_SHARE * reasons.cases - 1e-9:
        return None
    return (
        f"Together, the activities left out occur in {counted(reasons.left_out_cases, 'case')} "
        f"({percent(reasons.left_out_cases / reasons.cases)}), so the model lacks a notable part "
        "of the process."
    )


def misfit_count(reasons: Reasons) -> str:
    cases = sum(misfit.cases for misfit in reasons.misfits)
    return f"{cases:,} of {counted(reasons.cases, 'case')} {'does' if cases == 1 else 'do'} not fit"


def misfit_words(misfit: Misfit, show: Show) -> str:
    """
    >>> misfit_words(Misfit("b", "d", ("c",), 1), repr)
    "after 'b' comes 'd', where the model expects 'c' (1 case)"
    """
    place = "first" if misfit.after is None else f"after {show(misfit.after)}"
    return (
        f"{place} comes {_any_of([misfit.found], show, 'the end')}, where the model expects "
        f"{_any_of(misfit.expected, show, 'the end')} ({counted(misfit.cases, 'case')})"
    )


def given_up_count(reasons: Reasons) -> str:
    return f"For this coverage, the model gives up {counted(len(reasons.given_up), 'guarantee')}"


def given_up_words(given_up: GivenUp, show: Show) -> str:
    """
    >>> given_up_words(GivenUp("once", ("a",), 30), repr)
    "it says that no case has 'a' twice, which is false for 30 cases"
    """
    shown, cases = list(map(show, given_up.activities)), counted(given_up.cases, "case")
    if given_up.kind == "activity":
        return f"it has no task for {shown[0]}, which occurs in {cases}"
    return f"it says that {_RULES[given_up.kind].format(*shown)}, which is false for {cases}"


def branch_words(condition: Condition, show: Show) -> str:
    sources = _any_of(condition.sources, show, "the start")
    return f"from {sources} to {_any_of(condition.targets, show, 'the end')}"


def condition_counts(condition: Condition) -> str:
    fit = "fits goes" if condition.exceptions == 1 else "fit go"
    broken = f"; {condition.exceptions:,} that otherwise {fit} against it"
    return counted(condition.cases, "case") + (broken if condition.exceptions else "")


def copies(reasons: Reasons) -> dict[str, int]:
    """The activities that have several tasks, with how many."""
    tasks = {step.source for step in reasons.task_steps if step.source is not None}
    counts = Counter(activity for activity, _ in sorted(tasks))
    return {activity: count for activity, count in counts.items() if count > 1}


def joined(shown: Sequence[str], conjunction: str, at_most: int) -> str:
    """
    >>> joined("abc", "or", 3), joined("abcd", "and", 3)
    ('a, b or c', 'a, b and 2 others')
    """
    if len(shown) > at_most:
        shown = [*shown[: at_most - 1], f"{len(shown) - at_most + 1:,} others"]
    return f" {conjunction} ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def _any_of(activities: Sequence[str | None], show: Show, nothing: str) -> str:
    return joined([nothing if each is None else show(each) for each in activities], "or", _NAMED)
