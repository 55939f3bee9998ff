"""The report's findings, and its sections on drivers, groups and open cases."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pm4py_bonita.analysis.drivers import Driver
from pm4py_bonita.analysis.headlines import Headline
from pm4py_bonita.analysis.log_tables import LogTables
from pm4py_bonita.drawing.text import escaped
from pm4py_bonita.logs.keys import ACTIVITY
from pm4py_bonita.phrases import counted
from pm4py_bonita.report.details import Detail, Spread
from pm4py_bonita.report.markup import link, long_table, name, of_cases, rows_of, section

_LISTED = 40
_OUTCOMES = {"duration": "Duration", "deviation": "Deviating", "change": "Change"}


@dataclass(frozen=True)
class Findings:
    """All are about the model that the page opens with."""

    headlines: Sequence[Headline]
    drivers: Sequence[Driver]
    differences: pd.DataFrame


def headlines_html(findings: Findings) -> str:
    items = "".join(
        f"<li><bdi>{escaped(each.sentence)}</bdi> {link(f'finding:{place}', 'Cases')} "
        f'<a href="#{each.section}">Evidence</a></li>'
        for place, each in enumerate(findings.headlines)
    )
    return f'<section id="findings"><h2>Findings</h2><ol>{items}</ol></section>' if items else ""


def findings_sections(findings: Findings, log: LogTables) -> str:
    return "\n".join([_drivers(findings), _groups(findings, log), _open_cases(log)])


def _drivers(findings: Findings) -> str:
    title = "What goes with long and deviating cases"
    if not findings.drivers:
        lead = "Nothing: no attribute, activity, hand-over or period stands out from chance."
        return section("drivers", title, lead)
    rows = [
        [link(f"driver:{place}", escaped(each.sentence)), _OUTCOMES[each.outcome]]
        for place, each in enumerate(findings.drivers)
    ]
    lead = (
        "Each was found on one half of the cases and confirmed on the other. To go with something "
        "is not to cause it. Deviating is from the model that this page opens with."
    )
    return section("drivers", title, lead, long_table(["Driver", "About"], rows))


def _groups(findings: Findings, log: LogTables) -> str:
    if log.groups is None:
        return ""
    sizes = log.groups.value_counts(sort=False)
    links = [
        f"{link(f'group:{code}', name(str(group)))} ({counted(cases, 'case')})"
        for code, (group, cases) in enumerate(sizes.items())
    ]
    lead = f"By {name(str(log.groups.name))}: {', '.join(links)}. "
    rows = [
        [link(f"group:{sizes.index.get_loc(each.group)}", escaped(each.sentence)), each.kind]
        for each in rows_of(findings.differences.head(_LISTED))
    ]
    if not rows:
        return section("groups", "How the groups differ", f"{lead}None stands out from chance.")
    table = long_table(["Difference", "Kind"], rows, len(findings.differences))
    return section("groups", "How the groups differ", f"{lead}What matters most is first.", table)


def _open_cases(log: LogTables) -> str:
    if not len(waiting := log.open_waits):
        return ""
    groups = waiting.groupby("activity")["seconds"].agg(["size", "median", "max"])
    rows = [
        [
            link(f"open:{each.Index}", name(log.timeline.variants.activities[each.Index])),
            of_cases(each.size, len(waiting)),
            *(map(log.span, (each.median, each.max)) if log.has_times else ()),
        ]
        for each in rows_of(groups.sort_values("size", ascending=False, kind="stable"))
    ]
    headings = ["Last step", "Cases", *(["Median wait", "Longest"] if log.has_times else [])]
    lead = (
        f"{counted(len(waiting), 'case')} had not finished at the log's last event. A wait runs "
        "until then. What these cases have yet to do is no deviation."
    )
    return section("open", "Open cases", lead, long_table(headings, rows))


def findings_details(findings: Findings, log: LogTables) -> dict[str, Detail]:
    durations = log.cases["seconds"].to_numpy(float)

    def about(kind: str, title: str, cases: np.ndarray, activities: Sequence[str] = ()) -> Detail:
        spread = Spread("How long the case lasts", durations[cases], cases, {"column": "duration"})
        return Detail(kind, title, {}, cases, (spread,), activities=activities, is_by_case=True)

    details = {}
    for place, each in enumerate(findings.headlines):
        details[f"finding:{place}"] = about(
            "Finding", escaped(each.sentence), each.cases, each.activities
        )
    for place, own in enumerate(findings.drivers):
        details[f"driver:{place}"] = about(
            "Driver", escaped(own.trait.words), own.cases, own.activities
        )
    for code, group in enumerate(() if log.groups is None else log.groups.cat.categories):
        details[f"group:{code}"] = about("Group", name(group), np.flatnonzero(log.groups == group))
    names = log.activities[ACTIVITY].to_dict()
    for activity, waiting in log.open_waits.groupby("activity"):
        last, cases = names[activity], waiting["case"].to_numpy()
        waits = (Spread("Waiting since", waiting["seconds"].to_numpy(), cases),)
        details[f"open:{activity}"] = Detail(
            "Open after", name(last), {}, cases, waits, activities=[last], is_by_case=True
        )
    return details
