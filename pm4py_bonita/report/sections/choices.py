"""The report's sections on choices: the share, rule and condition of each branch."""

from __future__ import annotations

from math import isnan
from typing import Any

import numpy as np
import pandas as pd

from pm4py_bonita.analysis.tables import Tables
from pm4py_bonita.drawing.text import escaped
from pm4py_bonita.mining.reasons import Reasons
from pm4py_bonita.model.graph import Kind
from pm4py_bonita.phrases import counted, percent
from pm4py_bonita.report import wording
from pm4py_bonita.report.details import Detail, RowsByKey
from pm4py_bonita.report.markup import (
    bar,
    link,
    long_table,
    more,
    name,
    names,
    open_rows,
    rows_of,
    section,
    times_in_cases,
)

_OPEN_CHOICES, _NAMED = 6, 3


def choices_section(tables: Tables) -> str:
    """The choices that have a rule come first, and then the busiest."""
    choices = sorted(
        (branches for _, branches in tables.choices.groupby("choice")),
        key=lambda branches: (branches["rule"].isna().all(), -branches["count"].sum()),
    )
    if not choices:
        return ""
    cards = [
        f'<div class="choice"><h3>{_place(branches)}</h3>{_branches(branches, tables)}</div>'
        for branches in choices
    ]
    shown = open_rows(len(cards), _OPEN_CHOICES)
    first, rest = (
        f'<div class="choices">{"".join(c)}</div>' for c in (cards[:shown], cards[shown:])
    )
    lead = "The share of each branch in the times that cases come to a choice."
    if tables.choices["unclear"].any():
        lead += " A case that deviates there is only inferred to take one, and is in no share."
    if tables.rules:
        lead += (
            " A rule uses only what is known at that point, and was learnt from two thirds of the "
            "cases. Its percentage says how often the other cases take the branch when it holds."
        )
    return section(
        "choices", "What decides each choice", lead, first + more(len(cards) - shown, rest)
    )


def choice_details(tables: Tables) -> dict[str, Detail]:
    passes, arrivals = RowsByKey(tables.replay.passes, "flow"), RowsByKey(tables.arrivals, "flow")
    graph = tables.graph
    details = {}
    for _, branches in tables.choices.groupby("choice"):
        choice = int(branches["choice"].iloc[0])
        for branch in rows_of(branches):
            flow = branch.Index
            figures = {"Taken": counted(branch.count, "time"), "Of this choice": _share(branch)}
            if branch.unclear:
                figures["Inferred, as the case deviates"] = counted(branch.unclear, "more time")
            note = _rule(branch, tables, in_full=True)
            details[f"flow:{flow}"] = Detail(
                "Branch",
                f"{_place(branches)}: {_way(branch)}",
                figures,
                passes.column("variant", flow),
                (arrivals.spread("Wait before the next task", "wait", flow),),
                arrivals.column("event", flow),
                note,
                nodes=graph.flows[flow],
                flows=[flow],
            )
        if graph.nodes[choice].kind is not Kind.TASK:
            details[f"node:{choice}"] = Detail(
                "Choice",
                _place(branches),
                {"Branches": f"{len(branches):,}"},
                np.concatenate([passes.column("variant", flow) for flow in branches.index]),
                html_note=_branches(branches, tables),
                nodes=[choice],
                flows=branches.index,
            )
    return details


def conditions_section(tables: Tables, reasons: Reasons | None) -> str:
    if reasons is None or not reasons.conditions:
        return ""
    rows = [
        [
            link(f"flow:{flow}", wording.branch_words(condition, name).replace("from", "From", 1)),
            name(condition.text),
            f"{condition.cases:,}",
            f"{condition.exceptions:,}",
        ]
        for (flow, _), condition in zip(tables.graph.conditions, reasons.conditions, strict=True)
    ]
    return section(
        "conditions",
        "Choices that follow from earlier ones",
        "The model names these conditions beside its flows. An exception is a case that otherwise "
        "fits. The quality figures take no account of conditions.",
        long_table(["Branch", "Taken only", "Cases", "Exceptions"], rows),
    )


def _place(branches: pd.DataFrame) -> str:
    after, question = branches[["after", "name"]].iloc[0]
    if isinstance(question, str):
        return name(question)
    return (
        "At the start" if after == (None,) else f"After {names(after, 'or', _NAMED, 'the start')}"
    )


def _way(branch: Any) -> str:
    """Name a branch by what it skips, if that is short, and else by where it leads."""
    if branch.around and (len(branch.around) <= _NAMED or len(branch.to) > 1):
        return f"skipping {names(branch.around, 'and', _NAMED)}"
    return f"to {names(branch.to, 'or', _NAMED)}"


def _share(branch: Any) -> str:
    return "none" if isnan(branch.share) else escaped(percent(branch.share))


def _rule(branch: Any, tables: Tables, *, in_full: bool = False) -> str:
    if branch.rule is None:
        return ""
    words = f"If <bdi>{escaped(branch.rule)}</bdi>"
    if in_full:
        visits = counted(tables.rules[branch.Index].visits, "time")
        words += f". <small>Tested on other cases, in which it holds {visits}.</small>"
    return f'<p class="rule">{words}</p>'


def _branches(branches: pd.DataFrame, tables: Tables) -> str:
    items = "".join(
        f"<li>{link(f'flow:{branch.Index}', _way(branch))}<b>{_share(branch)}</b>"
        f"{bar(0 if isnan(branch.share) else branch.share)}"
        f"<small>{times_in_cases(branch.count, branch.cases)}"
        + (f", + {branch.unclear:,} inferred" if branch.unclear else "")
        + f"</small>{_rule(branch, tables)}</li>"
        for branch in rows_of(branches)
    )
    return f'<ul class="branches">{items}</ul>'
