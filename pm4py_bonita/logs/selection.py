"""Take a part of a log, for the command line. Python has pm4py's filters."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from pm4py_bonita.errors import LogError, OptionError
from pm4py_bonita.logs.column_names import named_columns
from pm4py_bonita.logs.keys import ACTIVITY, CASE_ID, START_TIMESTAMP, TIMESTAMP
from pm4py_bonita.phrases import counted, listed, quoted


@dataclass(frozen=True)
class Selection:
    """`where`, `since` and `until` pick whole cases. `only` and `ignore` then pick events."""

    where: Sequence[str] = ()
    since: str | None = None
    until: str | None = None
    only: Sequence[str] = ()
    ignore: Sequence[str] = ()

    def __post_init__(self) -> None:
        for text in self.where:
            if "=" not in text:
                raise OptionError(f"--where takes COLUMN=VALUE, and {quoted(text)} has no '='.")
        for text in filter(None, (self.since, self.until)):
            _period(text)

    def __str__(self) -> str:
        given = ((flag, [own] if isinstance(own, str) else own) for flag, own in vars(self).items())
        return "; ".join(f"{flag} {', '.join(own)}" for flag, own in given if own)


def selected(
    frame: pd.DataFrame, selection: Selection, renamed: Mapping[str, str]
) -> tuple[pd.DataFrame, str]:
    """The rows, and a sentence about them. `renamed` leads from the file's names to the frame's."""
    part, wanted = frame, defaultdict(list)
    for text in selection.where:
        name, _, value = text.partition("=")
        wanted[_column(name.strip(), frame, renamed)].append(value)
    for column, patterns in wanted.items():
        part = part[part[CASE_ID].isin(part[CASE_ID][_matching(part[column], patterns)])]
    if selection.since or selection.until:
        part = _begun_within(part, selection.since, selection.until)
    if selection.only:
        part = part[_matching(part[ACTIVITY], selection.only)]
    if selection.ignore:
        ignored = _matching(frame[ACTIVITY], selection.ignore)
        before, part = part, part[~part[ACTIVITY].isin(frame[ACTIVITY][ignored].unique())]
        if not len(part):
            raise LogError(f"--ignore leaves none of {listed(before[ACTIVITY].unique())}.")
    return part, (
        f"Selected {part[CASE_ID].nunique():,} of {counted(frame[CASE_ID].nunique(), 'case')}, "
        f"with {len(part):,} of {counted(len(frame), 'row')}: {selection}."
    )


def _column(name: str, frame: pd.DataFrame, renamed: Mapping[str, str]) -> str:
    names = {column: column for column in frame.columns} | dict(renamed)
    if found := named_columns(name, names) or named_columns(f"case:{name}", names):
        return names[found[0]]
    raise LogError(f"--where names no column {quoted(name)}. The log has {listed(names)}.")


def _matching(column: pd.Series, patterns: Sequence[str]) -> pd.Series:
    """`*` stands for any text, and an empty pattern for a missing value."""
    codes, values = pd.factorize(column, use_na_sentinel=False)
    texts = ["" if pd.isna(v) else f"{v:.15g}" if isinstance(v, float) else str(v) for v in values]
    found = set()
    for pattern in patterns:
        rule = re.compile(".*".join(map(re.escape, pattern.split("*"))), re.DOTALL)
        if not (own := [code for code, text in enumerate(texts) if rule.fullmatch(text)]):
            raise LogError(
                f"No selected row has {quoted(pattern)} in column {quoted(column.name)}. "
                f"The values are {listed(sorted(texts))}."
            )
        found.update(own)
    return pd.Series(codes, column.index).isin(found)


def _period(text: str) -> pd.Period:
    try:
        if re.fullmatch(r"\d{4}(-\d\d(-\d\d([ T]\d\d:\d\d(:\d\d)?)?)?)?", text):
            return pd.Period(text)
    except ValueError:
        pass
    raise OptionError(f"Cannot read the date {quoted(text)}. Write 2024, 2024-03 or 2024-03-31.")


def _begun_within(frame: pd.DataFrame, since: str | None, until: str | None) -> pd.DataFrame:
    """Both ends count in full, so `until` 2024-03 takes all of March."""
    times = frame[frame.columns.intersection([START_TIMESTAMP, TIMESTAMP])].min(axis=1)
    begins = times.groupby(frame[CASE_ID]).transform("min").dt.tz_localize(None)
    low = _period(since).start_time if since else begins.min()
    is_within = begins.between(low, _period(until).end_time if until else begins.max())
    if not is_within.any():
        raise LogError(
            "No selected case begins within --since and --until. "
            f"They begin from {begins.min():%Y-%m-%d} to {begins.max():%Y-%m-%d}."
        )
    part: pd.DataFrame = frame[is_within]
    return part
