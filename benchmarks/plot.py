"""Accuracy, size and time of each miner on each log, side by side."""

from __future__ import annotations

import io

import matplotlib
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

# A colour for each family, safe for colour-blind readers; its second member is hollow.
_STYLES = {
    "tuned": ("#0072b2", "o", True),
    "classic": ("#0072b2", "o", False),
    "split": ("#d55e00", "s", True),
    "split-strict": ("#d55e00", "s", False),
    "inductive": ("#009e73", "^", True),
    "inductive-0.2": ("#009e73", "^", False),
    "heuristics": ("#666666", "D", True),
}
_PANELS = (
    ("f_score", "F on unseen cases (more is better)", "linear"),
    ("size", "Nodes (fewer is better)", "log"),
    ("seconds", "Seconds to mine", "log"),
)


def figure_of(figures: pd.DataFrame) -> Figure:
    logs, miners = list(figures.log.unique()), list(figures.miner.unique())
    measured = figures.dropna(subset="f_score")
    figure = Figure(figsize=(10, 1.5 + 0.42 * len(logs)), layout="constrained")
    panels = figure.subplots(1, len(_PANELS), sharey=True, width_ratios=[3, 2, 2])
    for axes, (measure, title, scale) in zip(panels, _PANELS, strict=True):
        for number, miner in enumerate(miners):
            rows, (colour, marker, filled) = measured[measured.miner == miner], _STYLES[miner]
            shift = 0.09 * (number - (len(miners) - 1) / 2)  # so that equal figures both show
            axes.plot(
                rows[measure],
                [logs.index(log) + shift for log in rows.log],
                marker,
                color=colour,
                markerfacecolor=colour if filled else "none",
                markersize=8 if miner == "tuned" else 5,
                label=miner,
            )
        axes.set_title(title, fontsize=10)
        if scale == "log" and len(measured):
            axes.set_xscale("log")
            axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            axes.xaxis.set_minor_formatter(NullFormatter())
        for row in range(0, len(logs), 2):
            axes.axhspan(row - 0.5, row + 0.5, color="#f2f2f2", zorder=0)
        axes.grid(axis="x", color="#dddddd")
        axes.spines[["top", "right", "left"]].set_visible(False)
        axes.tick_params(left=False)
    panels[0].set_xlim(0, 1.03)
    panels[1].set_xlim(left=min(10, 0.9 * measured["size"].min()))
    panels[0].set_ylim(len(logs) - 0.5, -0.5)
    panels[0].set_yticks(range(len(logs)), logs, parse_math=False)
    figure.legend(
        *panels[0].get_legend_handles_labels(),
        loc="outside lower center",
        ncols=len(miners),
        frameon=False,
        title="A miner has no mark where its model is missing or not sound.",
    )
    return figure


def svg_of(figures: pd.DataFrame) -> bytes:
    buffer = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "benchmark"}):  # the same ids on each run
        figure_of(figures).savefig(buffer, format="svg", metadata={"Date": None})
    return buffer.getvalue()
