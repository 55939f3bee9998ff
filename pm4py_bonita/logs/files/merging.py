"""Joins several files or sheets, such as one for each month, into one log."""

from __future__ import annotations

import glob
import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from pm4py_bonita.errors import LogError, OptionError, warn
from pm4py_bonita.logs import messages
from pm4py_bonita.logs.column_names import named_columns
from pm4py_bonita.logs.files.parquet import is_parquet, natural_order
from pm4py_bonita.phrases import counted, listed

Paths = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]


def files_of(paths: Paths) -> list[Path]:
    """Expand patterns and folders. A folder of Parquet parts counts as one file."""
    files: list[Path] = []
    for given in [paths] if isinstance(paths, str | os.PathLike) else paths:
        path, found = Path(given).expanduser(), []
        if path.is_dir() and not any(map(is_parquet, path.rglob("*"))):
            found = [p for p in path.iterdir() if p.is_file() and p.name[0] not in "._~"]
        elif not path.exists():
            found = [Path(name) for name in glob.glob(str(path))]
        files += sorted(found, key=natural_order) or [path]
    if not files:
        raise OptionError("The list of files is empty. Name at least one.")
    return list({file.resolve(): file for file in files}.values())


def merged(parts: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The rows of all parts, each indexed by its place and the name of its part.

    A row that an earlier part has too counts once. Repeats within a part all count.
    """
    filled = {name: frame for name, frame in parts.items() if len(frame)}
    if len(filled) < 2:
        return next(iter((filled or parts).values()))
    frames, shared = _with_same_columns(filled)
    frame = pd.concat(frames)
    places = [f"{row} of {name}" for name, part in filled.items() for row in part.index.tolist()]
    frame.index = pd.Index(places, name=frames[0].index.name)

    content = frame[shared].astype(str).groupby(shared, dropna=False, sort=False).ngroup()
    part = np.repeat(np.arange(len(frames)), list(map(len, frames)))
    turn = content.groupby([part, content.to_numpy()]).cumcount()
    repeated = pd.DataFrame({"content": content.array, "turn": turn.array}).duplicated().to_numpy()
    if repeated.any():
        warn(
            f"Left out {counted(repeated.sum(), 'row')} that an earlier file or sheet has "
            f"too, {messages.first_at(content, repeated)}. "
            "Each such duplicate counts once."
        )
    return frame[~repeated]


def _with_same_columns(parts: Mapping[str, pd.DataFrame]) -> tuple[list[pd.DataFrame], list[str]]:
    """The parts with their columns spelled as in the first, and the columns that all have."""
    (first_name, first), frames = next(iter(parts.items())), []
    for name, frame in parts.items():
        if frame.columns.has_duplicates:
            raise messages.doubled_column(frame.columns[frame.columns.duplicated()][0])
        free = [column for column in first.columns if column not in frame]
        spelling = {c: found[0] for c in frame.columns if (found := named_columns(c, free))}
        frames.append(frame := frame.rename(columns=spelling))
        common = [column for column in first.columns if column in frame]
        if len(common) < 2 or len(common) * 2 <= min(first.shape[1], frame.shape[1]):
            raise LogError(
                f"{name} has the columns {listed(frame.columns)}, unlike {first_name}, which has "
                f"{listed(first.columns)}. Give them the same header, or read them one by one."
            )
        if odd := [c for c in (*first.columns, *frame.columns) if c not in common]:
            warn(
                f"Only one of {first_name} and {name} has the {'columns' if odd[1:] else 'column'} "
                f"{listed(odd)}. The rows of the other have no value there."
            )
    return frames, [column for column in first.columns if all(column in f for f in frames)]
