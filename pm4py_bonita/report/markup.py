"""HTML that the report and the notebook summary share. Only `html_` arguments go unescaped."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from pm4py_bonita.drawing.text import escaped
from pm4py_bonita.mining.reasons import Step


def name(activity: str) -> str:
    """An activity as typed. `bdi` keeps a right-to-left name from reordering its neighbours."""
    return f'<bdi class="name">{escaped(activity)}</bdi>'


def names(activities: Sequence[str], conjunction: str, at_most: int = 4) -> str:
    """
    >>> import re
    >>> re.sub("<.*?>", "", names("abc", "or")), re.sub("<.*?>", "", names("abcd", "and", 3))
    ('a, b or c', 'a, b and 2 others')
    """
    shown = [name(activity) for activity in activities]
    if len(shown) > at_most:
        shown[at_most - 1 :] = [f"{len(shown) - at_most + 1:,} others"]
    return f" {conjunction} ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def step(ends: Step) -> str:
    source, target = ends
    first = "<i>start</i>" if source is None else name(source)
    return f"{first} → {'<i>end</i>' if target is None else name(target)}"


def table(headings: Sequence[str], html_rows: Iterable[Sequence[str]]) -> str:
    head = "".join(f"<th>{escaped(heading)}</th>" for heading in headings)
    rows = "\n".join(f"<tr>{''.join(f'<td>{c}</td>' for c in row)}</tr>" for row in html_rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>\n{rows}\n</tbody></table>"
