"""The figures of the benchmark as Markdown."""

from __future__ import annotations

import os
import platform
from importlib.metadata import version
from statistics import geometric_mean

import pandas as pd
from trials import OURS, YARDSTICK

DEFAULT = OURS[0]


def unseen(figures: pd.DataFrame, plot: str) -> str:
    figures = _with_ratios(figures)
    ours = figures[figures.miner == DEFAULT].set_index("log")
    summary = []
    for miner, rows in figures.groupby("miner", sort=False):
        measured = rows.dropna(subset="f_score").set_index("log")
        beside = ours.reindex(measured.index)
        summary.append(
            {
                "Miner": miner,
                "Measured": f"{len(measured)} of {len(rows)}",
                "False rules": _fixed(measured.false_rules.sum(min_count=1), 0),
                "Cases that fit": _percent(measured.fitting_cases.mean()),
                "Fitness": _fixed(measured.fitness.mean()),
                "Precision": _fixed(measured.precision.mean()),
                "F": _fixed(measured.f_score.mean()),
                f"F of {DEFAULT}, same logs": _fixed(beside.f_score.mean()),
                f"Size / {DEFAULT}": _ratio(_typical(measured["size"] / beside["size"])),
                f"Time / {YARDSTICK}": _ratio(_typical(rows.time_ratio)),
                f"Memory / {YARDSTICK}": _ratio(_typical(rows.memory_ratio)),
            }
        )
    picture = f"![F-score, size and time of each miner on each log]({plot})"
    return "\n\n".join(part for part in (table(summary), picture, _losses(figures)) if part)


def _losses(figures: pd.DataFrame) -> str:
    """The logs on which a peer with a sound model does better than the default."""
    if DEFAULT not in set(figures.miner) or set(figures.miner) <= set(OURS):
        return ""
    ours = figures[figures.miner == DEFAULT].set_index("log")
    peers = figures[~figures.miner.isin(OURS)].dropna(subset="f_score")
    lines = []
    for measure, sign, words in (
        ("f_score", 1, "a higher F"),
        ("fitting_cases", 1, "more cases that fit"),
        ("size", -1, "a smaller model"),
        ("seconds", -1, "a shorter time"),
        ("megabytes", -1, "less memory"),
    ):
        lead = sign * (peers[measure] - peers.log.map(ours[measure]))
        logs = peers.log[~(lead < 0.0005)].unique()  # where we have no figure, we lose
        where = "every log" if len(logs) == len(ours) else ", ".join(logs) or "no log"
        lines.append(f"- {words} on {where}")
    return (
        f"Where `{DEFAULT}` loses: some peer with a sound model has\n\n" + ";\n".join(lines) + "."
    )


def paper(figures: pd.DataFrame) -> str:
    summary = []
    for miner, rows in figures.groupby("miner", sort=False):
        measured = rows.dropna(subset="f_score")
        summary.append(
            {
                "Miner": miner,
                "Measured": f"{len(measured)} of {len(rows)}",
                "Sound": str(measured.sound.eq(True).sum()),
                "Mean fitness": _fixed(measured.fitness.mean()),
                "Mean precision": _fixed(measured.precision.mean()),
                "Mean F": _fixed(measured.f_score.mean()),
                "Total size": _fixed(measured["size"].sum(), 0),
                "Total CFC": _fixed(measured.cfc.sum(), 0),
            }
        )
    return table(summary)


def contest(figures: pd.DataFrame) -> str:
    """A column for each contest, which is what the names of its logs begin with."""
    years = figures.log.str.partition("_")[0]
    rows = [
        {"Miner": miner}
        | {
            f"{year} ({len(own)} logs)": _fixed(own.mean())
            for year, own in rows.score.groupby(years)
        }
        for miner, rows in figures.groupby("miner", sort=False)
    ]
    return table(rows)


def search(figures: pd.DataFrame) -> str:
    rows = [
        {
            "Log": row.log,
            "Bits a case": _fixed(row.bits, 1),
            "After the long search": _fixed(row.best_bits, 1),
            "Excess": f"{row.bits / row.best_bits - 1:.1%}",
        }
        for row in figures.itertuples()
    ]
    return table(rows)


def speed(figures: pd.DataFrame) -> str:
    rows = [
        {
            "Trial": row.trial,
            "Log": row.log,
            "Ours": f"{row.ours:,.{2 * (row.unit == 's')}f} {row.unit}",
            "Yardstick": row.yardstick,
            "Ours / yardstick": _ratio(row.ours / row.theirs),
        }
        for row in figures.itertuples()
    ]
    return table(rows)


def growth(figures: pd.DataFrame) -> str:
    figures = _with_ratios(figures)
    usual = figures[figures.log == "usual"].set_index("miner").seconds
    rows = [
        {
            "Variants": f"{row['variants']:,}",
            "Activities": f"{row['activities']:,}",
            "Miner": row["miner"],
            "Seconds": _fixed(row["seconds"], 2),
            "Time / usual": _ratio(row["seconds"] / usual[row["miner"]]),
            f"Time / {YARDSTICK}": _ratio(row["time_ratio"]),
            f"Memory / {YARDSTICK}": _ratio(row["memory_ratio"]),
            "Problem": row["problem"],
        }
        for row in figures.to_dict("records")
    ]
    return table(rows)


def machine() -> str:
    return (
        f"Measured on {os.cpu_count()} cores ({platform.machine()}, {platform.system()}) with "
        f"Python {platform.python_version()} and pm4py {version('pm4py')}."
    )


def with_section(page: str, name: str, text: str) -> str:
    """The page with `text` between the marks of this name, which are added where it has none."""
    opening, closing = f"<!-- begin {name} -->", f"<!-- end {name} -->"
    if opening not in page or closing not in page:
        page += f"\n## {name.capitalize()}\n\n{opening}\n{closing}\n"
    before, after = page.partition(opening)[0], page.partition(closing)[2]
    return f"{before}{opening}\n\n{text}\n\n{closing}{after}".lstrip()


def table(rows: list[dict[str, str]]) -> str:
    """A column in which no row has anything to say is left out."""
    names = [name for name in (rows[0] if rows else ()) if any(row[name] for row in rows)]
    rule = [
        "---" if name in ("Trial", "Log", "Miner", "Yardstick", "Problem") else "--:"
        for name in names
    ]
    lines = [names, rule, *([row[name].replace("|", r"\|") for name in names] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _with_ratios(figures: pd.DataFrame) -> pd.DataFrame:
    peer = figures[figures.miner == YARDSTICK].set_index("log")
    return figures.assign(
        time_ratio=figures.seconds / figures.log.map(peer.seconds),
        memory_ratio=figures.megabytes / figures.log.map(peer.megabytes),
    )


def _typical(ratios: pd.Series) -> float | None:
    return geometric_mean(ratios.dropna()) if ratios.notna().any() else None


def _fixed(value: float | None, digits: int = 3) -> str:
    return "" if pd.isna(value) else f"{value:,.{digits}f}"


def _percent(share: float | None) -> str:
    return "" if pd.isna(share) else f"{share:.0%}"


def _ratio(value: float | None) -> str:
    return "" if pd.isna(value) else f"{value:.2f}" if value >= 0.1 else f"{value:.3f}"
