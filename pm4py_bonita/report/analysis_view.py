"""How an analysis shows itself: in a notebook, and as text."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Mapping

import pandas as pd

from pm4py_bonita.phrases import counted

_ROWS = 5


def analysis_text(tables: Mapping[str, pd.DataFrame]) -> str:
    sizes = ", ".join(f"{name}: {counted(len(table), 'row')}" for name, table in tables.items())
    return f"Analysis({sizes})"


def picture_html(svg: str, description: str) -> str:
    """An `img`, which outlives the HTML filters of notebook viewers."""
    source = f"data:image/svg+xml;base64,{b64encode(svg.encode()).decode()}"
    return f'<img alt="{description}" style="max-width:100%" src="{source}">'


def analysis_html(tables: Mapping[str, pd.DataFrame], svg: str) -> str:
    heads = "".join(
        f"<details><summary><code>.{name}</code>: {counted(len(table), 'row')}</summary>"
        f"{table.head(_ROWS).to_html(index=False)}</details>"
        for name, table in tables.items()
    )
    picture = picture_html(svg, "The BPMN model, with counts")
    # These classes keep MathJax from reading the dollar signs in a name as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{picture}{heads}</div>'
