"""Shows the results of `explain`, `analyze` and `view` in a notebook."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from pm4py_bonita.drawing.layout import lay_out
from pm4py_bonita.drawing.overlay import Overlay
from pm4py_bonita.drawing.svg import svg_of
from pm4py_bonita.mining.reasons import Reasons
from pm4py_bonita.model.graph import FlowGraph, Kind
from pm4py_bonita.phrases import counted
from pm4py_bonita.report import wording
from pm4py_bonita.report.markup import NO_MATHJAX, name, names, step, svg_url

_LISTED, _ROWS = 6, 5  # items of a list, and rows of a table
_SMALLEST_SCALE = 0.6  # below this the labels cannot be read, so a wide model scrolls instead


def explanation_html(graph: FlowGraph, reasons: Reasons) -> str:
    """The model, then its reasons in a few lines."""
    diagram = lay_out(graph)
    tasks = sum(node.kind is Kind.TASK for node in graph.nodes)
    gateways = sum(node.is_gateway for node in graph.nodes)
    facts = {
        "Parallel pairs": [f"{name(a)} ∥ {name(b)}" for a, b in reasons.parallel_pairs],
        "Loops": [
            f"from {names(block.sources, 'and')} back to {names(block.targets, 'and')}"
            for block in reasons.loop_blocks
        ],
        "Activities left out": [
            f"{name(activity)} ({counted(cases, 'case')})"
            for activity, cases in reasons.left_out_activities.items()
        ],
        "Steps left out": [
            f"{step(ends)} ({counted(times, 'time')})"
            for ends, times in reasons.left_out_flows.items()
        ],
    }
    facts |= {title: items for title, items in _rarer_facts(reasons).items() if items}
    lines = "".join(f"<li><b>{title}:</b> {_listed(items)}</li>" for title, items in facts.items())
    if group := wording.left_out_group(reasons):
        lines += f"<li>{group}</li>"
    return (
        f"<div><p>A model of {counted(tasks, 'task')} and {counted(gateways, 'gateway')}, "
        f"from {counted(reasons.cases, 'case')}.</p>"
        f'<div style="overflow:auto;max-height:640px"><img alt="The BPMN model" '
        f'style="max-width:100%;min-width:{diagram.size[0] * _SMALLEST_SCALE:.0f}px" '
        f'src="{svg_url(svg_of(diagram, Overlay()))}"></div>'
        f'<ul {NO_MATHJAX} style="white-space:pre-wrap">{lines}</ul></div>'
    )


def _rarer_facts(reasons: Reasons) -> dict[str, list[str]]:
    return {
        wording.misfit_count(reasons): [wording.misfit_words(m, name) for m in reasons.misfits],
        wording.given_up_count(reasons): [
            wording.given_up_words(g, name) for g in reasons.given_up
        ],
        "Activities with several tasks": [
            f"{name(activity)} ({tasks:,})" for activity, tasks in wording.copies(reasons).items()
        ],
        "Conditions": [
            f"{wording.branch_words(condition, name)} only {name(condition.text)} "
            f"({wording.condition_counts(condition)})"
            for condition in reasons.conditions
        ],
    }


def _listed(html_items: list[str]) -> str:
    more = [f"and {len(html_items) - _LISTED:,} more"] if len(html_items) > _LISTED else []
    return "; ".join(html_items[:_LISTED] + more) or "none"


def analysis_text(tables: Mapping[str, pd.DataFrame]) -> str:
    sizes = ", ".join(f"{name}: {counted(len(table), 'row')}" for name, table in tables.items())
    return f"Analysis({sizes})"


def picture_html(svg: str, description: str) -> str:
    return f'<img alt="{description}" style="max-width:100%" src="{svg_url(svg)}">'


def analysis_html(tables: Mapping[str, pd.DataFrame], svg: str) -> str:
    heads = "".join(
        f"<details><summary><code>.{name}</code>: {counted(len(table), 'row')}</summary>"
        f"{table.head(_ROWS).to_html(index=False)}</details>"
        for name, table in tables.items()
    )
    picture = picture_html(svg, "The BPMN model, with counts")
    return f"<div {NO_MATHJAX}>{picture}{heads}</div>"
