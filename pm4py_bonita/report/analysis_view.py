"""Shows the result of `analyze` as text, and as HTML in a notebook."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from pm4py_bonita.phrases import counted
from pm4py_bonita.report.markup import NO_MATHJAX, svg_url

_ROWS = 5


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
