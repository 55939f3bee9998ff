"""What the report says of the log as a whole: findings, drivers, groups and open cases."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pm4py_bonita.analysis.drivers import Driver
from pm4py_bonita.analysis.headlines import Headline
from pm4py_bonita.analysis.log_tables import LogTables
from pm4py_bonita.drawing.text import escaped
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
    if not len(standing := log.open_waits):
        return ""
    groups = standing.groupby("activity")["seconds"].agg(["size", "median", "max"])
    rows = [
        [
            link(f"open:{each.Index}", name(log.timeline.variants.activities[each.Index])),
            of_cases(each.size, len(standing)),
            *(map(log.span, (each.median, each.max)) if log.has_times else ()),
        ]
        for each in rows_of(groups.sort_values("size", ascending=False, kind="stable"))
    ]
    headings = ["Last step", "Cases", *(["Median wait", "Longest"] if log.has_times else [])]
    lead = (
        f"{counted(len(standing), 'case')} had not finished at the log's last event. A wait runs "
        "until then. What these cases have yet to do is no deviation."
    )
    return section("open", "Open cases", lead, long_table(headings, rows))


def findings_details(findings: Findings, log: LogTables) -> Iterator[tuple[str, Detail]]:
    durations = log.cases["seconds"].to_numpy(float)

    def about(kind: str, title: str, cases: np.ndarray, activities: Sequence[str] = ()) -> Detail:
        spread = Spread("How long the case lasts", durations[cases], cases, {"column": "duration"})
        return Detail(kind, title, {}, cases, (spread,), activities=activities, is_by_case=True)

    for place, each in enumerate(findings.headlines):
        yield (
            f"finding:{place}",
            about("Finding", escaped(each.sentence), each.cases, each.activities),
        )
    for place, own in enumerate(findings.drivers):
        yield (
            f"driver:{place}",
            about("Driver", escaped(own.trait.words), own.cases, own.activities),
        )
    for code, group in enumerate(() if log.groups is None else log.groups.cat.categories):
        yield f"group:{code}", about("Group", name(group), np.flatnonzero(log.groups == group))
    for activity, standing in log.open_waits.groupby("activity"):
        last, cases = (
            log.activities["concept:name"].to_dict()[activity],
            standing["case"].to_numpy(),
        )
        waits = (Spread("Waiting since", standing["seconds"].to_numpy(), cases),)
        yield (
            f"open:{activity}",
            Detail("Open after", name(last), {}, cases, waits, activities=[last], is_by_case=True),
        )


def between_section(log: LogTables, with_ids: bool) -> str:
    """A form, which `between.js` answers from the cases in the page."""
    if not (with_ids and log.has_times and len(log.waits)):
        return ""
    names = log.timeline.variants.activities

    def choice(id_: str, chosen: str) -> str:
        marks = {chosen: " selected"}
        options = (
            f'<option value="{code}"{marks.get(each, "")}>{escaped(each)}</option>'
            for code, each in enumerate(names)
        )
        return f'<select id="{id_}">{"".join(options)}</select>'

    first, days = log.waits.iloc[0], '<option value="86400">days</option>'
    form = (
        f'<form id="between-form"><label>From {choice("between-from", first["source"])}</label> '
        f"<label>to {choice('between-to', first['target'])}</label> "
        '<label>within <input id="deadline" type="number" min="0" step="any" value="7" required>'
        f'</label> <select id="deadline-unit" aria-label="Unit">{"" if log.working_hours else days}'
        '<option value="3600">hours</option><option value="60">minutes</option></select> '
        '<button>Show</button></form><p><output id="between-result"></output> '
        '<button type="button" class="link" id="late" hidden>'
        "List the late cases</button></p>"
    )
    lead = "From when a case first completes one activity, until it next completes the other."
    lead += " Only working hours count." if log.working_hours else ""
    return section("between", "Time between two activities", lead, form)
