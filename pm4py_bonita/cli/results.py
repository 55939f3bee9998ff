"""What each command prints, for people and as JSON."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from pm4py_bonita.cli.wording import printable
from pm4py_bonita.logs.keys import ACTIVITY
from pm4py_bonita.mining.reasons import Reasons, Step
from pm4py_bonita.model.graph import FlowGraph, Kind
from pm4py_bonita.phrases import counted
from pm4py_bonita.report import wording
from pm4py_bonita.report.conformance_view import conformance_lines

if TYPE_CHECKING:
    from pm4py_bonita.api.checking import Conformance
    from pm4py_bonita.conformance.measures import Evaluation

_NAMED = 3  # of the things left out, so many are named in the text


@dataclass(frozen=True)
class Result:
    text: str
    data: Mapping[str, Any]
    passes: bool = True


def of_discovery(graph: FlowGraph, reasons: Reasons, files: Sequence[Path]) -> Result:
    tasks = sum(node.kind is Kind.TASK for node in graph.nodes)
    gateways = sum(node.is_gateway for node in graph.nodes)
    lines = [
        f"Mined {counted(reasons.cases, 'case')} into a model of {counted(tasks, 'task')} "
        f"and {counted(gateways, 'gateway')}.",
        *_structure_lines(reasons),
        *left_out_lines(reasons),
        f"Wrote {', '.join(map(str, files))}.",
    ]
    data = {
        "cases": reasons.cases,
        "activities": len(reasons.activities),
        "tasks": tasks,
        "gateways": gateways,
        "left_out_activities": [
            {"activity": name, "cases": int(cases)}
            for name, cases in reasons.left_out_activities.items()
        ],
        "left_out_flows": [
            {"source": source, "target": target, "count": int(count)}
            for (source, target), count in reasons.left_out_flows.items()
        ],
        "left_out_cases": reasons.left_out_cases,
        "misfits": [asdict(misfit) for misfit in reasons.misfits],
        "conditions": [asdict(condition) for condition in reasons.conditions],
        "given_up": [asdict(each) for each in reasons.given_up],
        "files": [str(file) for file in files],
    }
    return Result("\n".join(map(printable, lines)), data)


def _structure_lines(reasons: Reasons) -> list[str]:
    copies = [f"{_shown_name(name)} ({n:,})" for name, n in wording.copies(reasons).items()]
    conditions = [
        f"Condition: {wording.branch_words(condition, _shown_name)} only {condition.text} "
        f"({wording.condition_counts(condition)})."
        for condition in reasons.conditions
    ]
    return (
        [f"Activities with several tasks: {_first_few(copies)}."] if copies else []
    ) + conditions


def left_out_lines(reasons: Reasons) -> list[str]:
    activities = [
        f"'{name}' ({counted(cases, 'case')})"
        for name, cases in reasons.left_out_activities.items()
    ]
    flows = [f"{_arrow(step)} ({counted(n, 'time')})" for step, n in reasons.left_out_flows.items()]
    lines = []
    if activities:
        share = f"{len(activities):,} of {len(reasons.activities):,}"
        lines.append(f"Left out {share} activities: {_first_few(activities)}.")
    if group := wording.left_out_group(reasons):
        lines.append(group)
    if flows:
        share = f"{len(flows):,} of {len(reasons.directly_follows):,}"
        lines.append(f"Left out {share} flows: {_first_few(flows)}.")
    if misfits := [wording.misfit_words(misfit, _shown_name) for misfit in reasons.misfits]:
        lines.append(wording.misfit_count(reasons) + (". Most often:" if misfits[1:] else ":"))
        lines += [f"  {words}" for words in misfits[:_NAMED]]
    if given_up := [wording.given_up_words(each, _shown_name) for each in reasons.given_up]:
        lines.append(wording.given_up_count(reasons) + ":")
        lines += [f"  {words}" for words in given_up[:_NAMED]]
        lines += [f"  and {len(given_up) - _NAMED:,} more"] if len(given_up) > _NAMED else []
    if any(condition.exceptions for condition in reasons.conditions):
        lines.append("Cases that go against a condition fit the BPMN, but not the Petri net.")
    return lines or ["Nothing was left out."]


def _shown_name(activity: str) -> str:
    return f"'{activity}'"


def _arrow(step: Step) -> str:
    source, target = (None if name is None else f"'{name}'" for name in step)
    return f"{source or 'start'} -> {target or 'end'}"


def _first_few(items: Sequence[str]) -> str:
    more = f" and {len(items) - _NAMED:,} more" if len(items) > _NAMED else ""
    return ", ".join(items[:_NAMED]) + more


def of_check(result: Conformance, files: Sequence[Path], least_share: float | None) -> Result:
    lines = conformance_lines(result.cases, result.summary, result.pool)
    lines += [f"Wrote {', '.join(map(str, files))}."] if files else []
    passes = least_share is None or result.fitting_cases >= least_share
    if least_share is not None and not passes:
        lines.append(f"Failed: fewer than {100 * least_share:g}% of the cases fit.")
    data = {
        "cases": len(result.cases),
        "deviating_cases": int((~result.cases["fits"]).sum()),
        "open_cases": int(result.cases["open"].sum()),
        "fitting_cases": result.fitting_cases,
        "fitness": result.fitness,
        "deviations": len(result.deviations),
        "summary": result.summary.rename(columns={ACTIVITY: "activity"}).to_dict("records"),
        "pool": result.pool,
        "passed": passes,
        "files": [str(file) for file in files],
    }
    return Result("\n".join(map(printable, lines)), data, passes)


def of_evaluation(evaluation: Evaluation) -> Result:
    data = _plain(asdict(evaluation))
    lines = [f"{name:15} {_shown(value)}" for name, value in data.items() if name != "flaw"]
    if evaluation.flaw:
        lines[-1] += f": {printable(evaluation.flaw)}"
    if data["fitness"] is None:
        lines.append("Alignments need a sound model. --method token_replay does not.")
    return Result("\n".join(lines), data)


def of_comparison(table: pd.DataFrame) -> Result:
    rows = [_plain(row) for row in table.reset_index().to_dict("records")]
    names = [name for name in rows[0] if name != "problem"]
    columns = [[name, *(_shown(row[name]) for row in rows)] for name in names]
    padded = [
        [(str.rjust if i else str.ljust)(cell, max(map(len, cells))) for cell in cells]
        for i, cells in enumerate(columns)
    ]
    lines = ["  ".join(cells) for cells in zip(*padded, strict=True)]
    problems = [f"{row['miner']}: {printable(row['problem'])}." for row in rows if row["problem"]]
    return Result("\n".join([*lines, "", *problems]).rstrip(), {"miners": rows})


def _plain(row: Mapping[Any, Any]) -> dict[str, Any]:
    """JSON has no NaN: a missing figure is null."""
    return {name: None if pd.isna(value) or value == "" else value for name, value in row.items()}


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.3f}"
    return "-" if value is None else str(value)
