"""Match the names in a model with the activities of a log."""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from difflib import get_close_matches

from pm4py_bonita.errors import OptionError
from pm4py_bonita.model.drawn.elements import tidy
from pm4py_bonita.phrases import quoted


def matched_names(
    names: Collection[str], activities: Collection[str], given: Mapping[str, str]
) -> dict[str, str]:
    """The activity of each name that has one: as `given`, or the same but for spaces and case.

    Letter case counts only where the log or the model tells two things apart by it.

    >>> matched_names(["Check\\norder", "PAY", "x"], ["Check order", "pay", "y"], {"x": "y"})
    {'x': 'y', 'Check\\norder': 'Check order', 'PAY': 'pay'}
    """
    found = {name: given[name] for name in names if name in given}
    for spelling in (str, _spaced, _folded):
        taken = set(found.values()) if spelling is _folded else set()
        alike = _grouped(activities, spelling)
        for name in names:
            candidates = alike.get(spelling(name), ())
            if name not in found and len(candidates) == 1 and candidates[0] not in taken:
                found[name] = candidates[0]
    return found


def nearest(name: str, others: Iterable[str]) -> str | None:
    """The one that looks most like a misspelling of `name`, if any does."""
    by_spelling = {_spaced(other).casefold(): other for other in sorted(others, reverse=True)}
    close = get_close_matches(_spaced(name).casefold(), by_spelling, n=1)
    return by_spelling[close[0]] if close else None


def as_given(
    names: Collection[str], activities: Collection[str], given: Mapping[str, str]
) -> dict[str, str]:
    """The user's mapping, spelled as the model and the log spell it."""
    found: dict[str, str] = {}
    for key, value in given.items():
        tasks, meant = _meant_by(key, names), _meant_by(value, activities)
        if not tasks:
            swapped = _meant_by(value, names) and _meant_by(key, activities)
            raise OptionError(
                f"labels names {quoted(key)}, which is no task or event of the model. "
                + ("Put the task first and the activity second." if swapped else _hint(key, names))
            )
        if len(meant) != 1:
            raise OptionError(
                f"labels names {quoted(value)}, which is no activity of the log. "
                + _hint(value, activities)
            )
        found |= dict.fromkeys(tasks, meant[0])
    return found


def _meant_by(name: str, others: Collection[str]) -> list[str]:
    same = [other for other in others if _spaced(other) == _spaced(name)]
    return same or [other for other in others if _folded(other) == _folded(name)]


def _hint(name: str, others: Iterable[str]) -> str:
    close = nearest(name, others)
    return "Check its spelling." if close is None else f"Did you mean {quoted(tidy(close))}?"


def _grouped(names: Iterable[str], spelling: Callable[[str], str]) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for name in names:
        groups[spelling(name)].append(name)
    return groups


def _spaced(name: str) -> str:
    return tidy(unicodedata.normalize("NFC", name))


def _folded(name: str) -> str:
    """Without letter case, spaces, and signs that do not show, such as a soft hyphen."""
    letters = unicodedata.normalize("NFKC", name).casefold()
    return "".join(c for c in letters if not c.isspace() and unicodedata.category(c) != "Cf")
