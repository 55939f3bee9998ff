"""The findings in plain words, as HTML: one function for each section of the report."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import groupby

from pm4py_bonita.analysis.deviations import Deviant, Step
from pm4py_bonita.analysis.rework import Loop, Rework
from pm4py_bonita.drawing.text import escaped
from pm4py_bonita.model.graph import Kind
from pm4py_bonita.model.nearest_tasks import nearest_tasks
from pm4py_bonita.model.silent_steps import copied_tasks
from pm4py_bonita.phrases import counted, duration, percent
from pm4py_bonita.report import wording
from pm4py_bonita.report.findings import Findings
from pm4py_bonita.report.markup import name, names, step, table

_OPEN_ROWS, _MOST_ROWS = 8, 500
_MOST_CHIPS = 60


def quality(findings: Findings) -> str:
    result, cases = findings.evaluation, findings.variants.cases
    shares = [
        (
            "Fitness",
            result.fitness,
            "How much of a case the model explains, on average. Each extra or skipped step "
            "lowers it.",
        ),
        (
            "Cases that fit exactly",
            result.fitting_cases,
            f"{round(result.fitting_cases * cases):,} of {counted(cases, 'case')} follow the model "
            "from start to end, with no step extra or skipped.",
        ),
        (
            "Precision",
            result.precision,
            "How many of the next steps that the model allows are also seen in the log. "
            "A model that allows anything scores low.",
        ),
        (
            "Generalization",
            result.generalization,
            "How well the model should hold for new cases. It is high when each part rests on "
            "many cases.",
        ),
    ]
    cards = "".join(
        f'<div class="card"><h3>{title}</h3><p class="figure">{escaped(percent(share))}</p>'
        f"{_bar(share)}<p>{meaning}</p></div>"
        for title, share, meaning in shares
    )
    tasks = sum(node.kind is Kind.TASK for node in findings.graph.nodes)
    notes = [
        f"<b>F-score {escaped(percent(result.f_score))}</b> Fitness and precision in one figure, "
        "which is high only if both are.",
        f"<b>Size {result.size:,}, complexity {result.cfc:,}</b> The diagram has "
        f"{counted(result.size, 'shape')}, {tasks:,} of them for tasks. Complexity counts each "
        "branch of a choice and each parallel split. Less is easier to read.",
        f"<b>Structuredness {escaped(percent(result.structuredness))}</b> The share of the model "
        "that lies in tidy blocks with one way in and one way out.",
        "<b>Sound</b> Every case can reach the end with no work left open, and every task can "
        "happen."
        if result.sound
        else "<b>Not sound</b> Some cases can get stuck or leave work open.",
    ]
    items = "".join(f"<li>{note}</li>" for note in notes)
    return f'<div class="cards">{cards}</div><ul class="notes">{items}</ul>'


def conditions(findings: Findings) -> str:
    """A whole section, or nothing where no choice has a condition."""
    graph, found = findings.graph, findings.reasons.conditions
    rows = [
        [
            f"F{wording.branch_words(condition, name)[1:]}{_show_button([f], graph.flows[f])}",
            name(condition.text),
            f"{condition.cases:,}",
            f"{condition.exceptions:,}",
        ]
        for (f, _), condition in zip(graph.conditions, found, strict=True)
    ]
    return _section(
        "conditions",
        "Choices that follow from earlier ones",
        "Cases take these branches only after certain earlier choices. The counts are of the "
        "cases that fit the model. The quality figures above take no account of conditions.",
        ["Branch", "Taken only", "Cases", "Exceptions"],
        rows,
    )


def copies(findings: Findings) -> str:
    """A whole section, or nothing where each activity has one task."""
    graph, counts, times = findings.graph, findings.counts, findings.times
    rows = []
    for task in sorted(copied_tasks(graph), key=lambda task: (graph.nodes[task].label, task)):
        near = nearest_tasks(graph, task, backwards=True, is_done=lambda branch_end: True)
        before = sorted({graph.nodes[node].label for node in near} - {""})
        place = ["at the start"] * (graph.start in near)
        place += [f"after {names(before, 'or')}"] * bool(before)
        row = [name(graph.nodes[task].label), ", or ".join(place) + _show_button([], [task])]
        row.append(f"{counts.done[task]:,}")
        if times is not None:
            row.append(duration(times.waiting[task]) if task in times.waiting else "none")
        rows.append(row)
    return _section(
        "copies",
        "Activities with several tasks",
        "An activity that stands at several places has a task at each, with figures of its own.",
        ["Activity", "Place", "Times done", *(["Median wait"] if times is not None else [])],
        rows,
    )


def _section(
    id_: str, title: str, lead: str, headings: Sequence[str], html_rows: Sequence[Sequence[str]]
) -> str:
    if not html_rows:
        return ""
    listing = _long_table(headings, html_rows, "row", "rows")
    return f'\n  <section id="{id_}"><h2>{title}</h2>\n<p>{lead}</p>{listing}</section>'


def loops(findings: Findings) -> str:
    if not findings.rework:
        return "<p>The model has no loops: in it, no case goes back to an earlier step.</p>"
    lead = "A loop sends a case back to an earlier step. Each round after the first is a repeat."
    headings = ["Loop", "Cases with repeats", "Repeats"]
    if findings.case_seconds is not None:
        lead += (
            " Rework is the time that the repeats take, waiting included. "
            "The rework of a loop includes that of the loops inside it."
        )
        headings += ["Rework per case", "Rework in all"]
    rows = [_loop_row(rework, findings) for rework in findings.rework]
    return f"<p>{lead}</p>" + _long_table(headings, rows, "loop", "loops", most=len(rows))


def _loop_row(rework: Rework, findings: Findings) -> list[str]:
    loop, graph = rework.loop, findings.graph
    flows = [f for f, ends in enumerate(graph.flows) if loop.body.issuperset(ends)]
    row = [
        _describe(loop, findings) + _show_button(flows, loop.body),
        _with_note(f"{rework.cases:,}", percent(rework.cases / findings.variants.cases)),
        _with_note(
            f"{rework.repeats:,}",
            f"{rework.repeats / rework.cases:.1f} per case, {rework.most_repeats:,} at most"
            if rework.cases
            else "",
        ),
    ]
    if findings.case_seconds is None:
        return row
    if rework.median_seconds is None or rework.total_seconds is None:
        return [*row, "none", "none"]
    share = rework.total_seconds / (float(findings.case_seconds.sum()) or 1)
    return [
        *row,
        _with_note(duration(rework.median_seconds), "median of those cases"),
        _with_note(duration(rework.total_seconds), f"{percent(share)} of all case time"),
    ]


def _describe(loop: Loop, findings: Findings) -> str:
    nodes = [findings.graph.nodes[node] for node in loop.body]
    tasks = sorted(node.label for node in nodes if node.kind is Kind.TASK)
    if not tasks:
        return "A loop with no task in it"
    if len(tasks) == 1:
        return f"{name(tasks[0])} is repeated"
    if set(tasks) == set(loop.first) == set(loop.last):
        return f"The block of {names(tasks, 'and')} is repeated"
    conjunction = "or" if all(node.kind is not Kind.PARALLEL for node in nodes) else "and/or"
    return (
        f"From {names(loop.last, conjunction)} back to {names(loop.first, conjunction)}"
        f" <small>({counted(len(tasks), 'task')})</small>"
    )


def left_out(findings: Findings) -> str:
    reasons = findings.reasons
    activities, steps = reasons.left_out_activities, reasons.left_out_flows
    if not activities and not steps and reasons.misfits:
        return (
            "<p>The model has every activity of the log, and allows every step from one to the "
            f"next somewhere. But {wording.misfit_count(reasons)} as a whole: see below.</p>"
        )
    if not activities and not steps:
        return "<p>Nothing: the model has every activity of the log and allows every step.</p>"
    rows = [[name(activity), _share(n, reasons.cases)] for activity, n in activities.items()]
    first = (
        _long_table(["Activity", "Cases"], rows, "activity", "activities")
        if rows
        else "<p>None. The model has every activity of the log.</p>"
    )
    rows = [[step(ends), f"{times:,}"] for ends, times in steps.items()]
    second = (
        _long_table(["Step", "Times"], rows, "step", "steps")
        if rows
        else "<p>None. The model allows every step of the log.</p>"
    )
    left, total = sum(steps.values()), sum(reasons.directly_follows.values())
    group = wording.left_out_group(reasons)
    return (f"<p><b>{group}</b></p>" if group else "") + (
        "<p>A model that showed everything would be hard to read. This one leaves out "
        f"{len(activities):,} of {counted(len(reasons.activities), 'activity', 'activities')}, "
        f"and {escaped(percent(left / total))} of the steps that cases took from one activity "
        "straight to the next.</p>"
        f'<div class="columns"><div><h3>Activities</h3>{first}</div>'
        f"<div><h3>Steps</h3>{second}</div></div>"
    )


def deviations(findings: Findings) -> str:
    if not findings.deviants:
        return "<p>None: every case follows the model exactly.</p>"
    cases = findings.variants.cases
    columns = ""
    for verdict, title in (("extra", "Extra events"), ("skipped", "Skipped tasks")):
        rows = [
            [name(activity), _share(n, cases)]
            for (kind, activity), n in findings.deviations.most_common()
            if kind == verdict
        ]
        listing = _long_table(["Activity", "Cases"], rows, "activity", "activities")
        columns += f"<div><h3>{title}</h3>{listing if rows else '<p>None.</p>'}</div>"
    paths = "".join(_deviant(deviant, findings) for deviant in findings.deviants)
    return (
        "<p>Each case is compared with the nearest path through the model. "
        'An <span class="chip extra">extra</span> event happened where the model does not expect '
        'it. A <span class="chip skipped">skipped</span> task is expected but did not happen.</p>'
        f'<h3>The most common deviating paths</h3><ol class="deviants">{paths}</ol>'
        f'<div class="columns">{columns}</div>'
    )


def _deviant(deviant: Deviant, findings: Findings) -> str:
    nodes = {node for flow in deviant.flows for node in findings.graph.flows[flow]}
    examples = ", ".join(f"<bdi>{escaped(case)}</bdi>" for case in deviant.examples)
    such_as = "such as " if deviant.cases > len(deviant.examples) else ""
    chips = _chips(deviant.steps)
    if len(chips) > _MOST_CHIPS:
        chips[_MOST_CHIPS:] = ['<span class="gap">and so on</span>']
    return (
        f"<li><p><b>{counted(deviant.cases, 'case')}</b> <small>"
        f"{escaped(percent(deviant.cases / findings.variants.cases))} · {such_as}{examples}</small>"
        f'{_show_button(deviant.flows, nodes)}</p><div class="path">{"".join(chips)}</div></li>'
    )


def _chips(steps: Sequence[Step]) -> list[str]:
    """A chip for each step. Repeats are counted, and long stretches that fit are cut short."""
    chips = []
    for fits, stretch in groupby(steps, key=lambda step: step[0] == "fits"):
        runs = [(step, len(list(same))) for step, same in groupby(stretch)]
        shown = [
            f'<span class="chip {verdict}">{name(activity)}{f" &times;{n}" if n > 1 else ""}</span>'
            for (verdict, activity), n in runs
        ]
        if fits and len(shown) > 4:
            hidden = sum(n for _, n in runs[1:-1])
            shown[1:-1] = [f'<span class="gap">{hidden:,} steps that fit</span>']
        chips += shown
    return chips


def _long_table(
    headings: Sequence[str],
    html_rows: Sequence[Sequence[str]],
    noun: str,
    plural: str,
    most: int = _MOST_ROWS,
) -> str:
    """The first rows, and the others behind a click."""
    if len(html_rows) <= _OPEN_ROWS + 2:
        return table(headings, html_rows)
    rest, unlisted = html_rows[_OPEN_ROWS:most], len(html_rows) - most
    more = counted(len(html_rows) - _OPEN_ROWS, f"more {noun}", f"more {plural}")
    return (
        f"{table(headings, html_rows[:_OPEN_ROWS])}<details>"
        f"<summary>{more}</summary>"
        f"{table(headings, rest)}"
        f"{f'<p>And {unlisted:,} more, none of them more common.</p>' if unlisted > 0 else ''}"
        "</details>"
    )


def _show_button(flows: Iterable[int], nodes: Iterable[int]) -> str:
    listed = [" ".join(map(str, sorted(set(indexes)))) for indexes in (flows, nodes)]
    return f' <button class="show" data-flows="{listed[0]}" data-nodes="{listed[1]}">Show</button>'


def _with_note(figure: str, note: str) -> str:
    return f'{escaped(figure)}<small class="note">{escaped(note)}</small>'


def _share(part: int, whole: int) -> str:
    return f'{part:,} <small class="share">{escaped(percent(part / whole))}</small>'


def _bar(share: float) -> str:
    return f'<div class="bar"><div style="width:{100 * share:.1f}%"></div></div>'
