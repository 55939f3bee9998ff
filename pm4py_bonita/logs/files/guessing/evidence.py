"""Statistics on the columns of a table, computed on demand, for guessing which are its keys.

The main one is direction: the asymmetry of the directly-follows relation. With the right case,
activity and time, `a` leads to `b` far more often than `b` to `a`. With a wrong column, such as the
resource, steps go both ways alike.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from functools import cache, cached_property

import numpy as np
import pandas as pd

from pm4py_bonita.errors import LogError
from pm4py_bonita.logs import messages
from pm4py_bonita.logs.column_names import means, named_columns, plain
from pm4py_bonita.logs.files.guessing import cells
from pm4py_bonita.logs.files.guessing.cells import CellKind, mostly
from pm4py_bonita.logs.files.options import ReadOptions
from pm4py_bonita.logs.tables.clocks import as_clocks
from pm4py_bonita.logs.tables.labels import Integers, Numbers
from pm4py_bonita.logs.tables.times import rough_seconds
from pm4py_bonita.phrases import listed

_SAMPLE_ROWS = 5_000
_FILLED = 0.8  # a key column has a value in nearly every row

PARTS = {"case_id_key": "case id", "activity_key": "activity", "timestamp_key": "timestamp"}

LEAST_DIRECTION = 0.15  # chance gives less
CLEARLY_LESS = 0.8  # a reading with less than this share of the best one's weight is no rival


@dataclass(frozen=True)
class Time:
    """A column of times, or a column of dates together with one of clocks."""

    name: str
    clock: str | None = None

    @property
    def columns(self) -> tuple[str, ...]:
        return (self.name,) if self.clock is None else (self.name, self.clock)

    @property
    def label(self) -> str:
        """The one name that stands for it in messages and in the arranged table."""
        return self.columns[-1]

    @property
    def are_twins(self) -> bool:
        """Whether the names are a pair such as "Start date" and "Start time"."""
        return plain(self.name).replace("date", "time") == plain(self.clock) != plain(self.name)

    def values(self, frame: pd.DataFrame) -> pd.Series:
        if self.clock is None:
            return frame[self.name]
        days, clocks = (frame[name].astype("string") for name in self.columns)
        clocks = as_clocks(clocks.str.replace(cells.DAY_ZERO, "", regex=True))
        return (days.str.replace(cells.MIDNIGHT, "", regex=True) + " " + clocks).rename(self.label)


@dataclass
class Verdict:
    """What the user must be told about a guess: notes become warnings, and doubts an error."""

    guessed: bool = False  # whether the content had a say
    doubts: dict[str, list[str]] = field(default_factory=dict)  # the candidates for an option
    notes: list[str] = field(default_factory=list)


class Evidence:
    """A table, the user's options, what each column looks like, and the verdict so far."""

    def __init__(self, frame: pd.DataFrame, options: ReadOptions) -> None:
        self.frame, self.options, self.verdict = frame, options, Verdict()
        self.names = [name for name, uses in Counter(frame.columns).items() if uses == 1]
        self.values = cache(self._values)
        self.kind = cache(lambda name: cells.cell_kind(self.values(name), options.dates))
        self.cases = cache(lambda name: Cases(self, name))

    def close(self) -> None:
        """Let go of the table. The caches form cycles, which would keep it in memory for long."""
        del self.frame

    def _values(self, name: str) -> list[str]:
        return cells.sample_of(self.frame[name])

    def given(self, option: str) -> str | None:
        """The column that the user named with `option`, if any."""
        name = getattr(self.options, option)
        if name is None:
            return None
        found = without_doubles(named_columns(name, self.frame.columns))
        if not found:
            raise messages.no_such_column(option, name, self.frame.columns)
        if len(found) > 1:
            raise unclear({option: found}, self.frame)
        return found[0]

    def of_kind(self, *kinds: CellKind) -> list[str]:
        return [name for name in self.names if self.kind(name) in kinds]

    def is_duration(self, name: str) -> bool:
        """A duration is written like a clock, but is mostly short."""
        short = (value.startswith(("0:", "00:", "0 days 00:")) for value in self.values(name))
        return means("duration", name) or mostly(short)

    def is_filled(self, name: str) -> bool:
        spread = self.frame[name].iloc[:: len(self.frame) // _SAMPLE_ROWS + 1]
        return bool(spread.notna().mean() >= _FILLED)


class Cases:
    """Statistics on the other columns if column `name` is the case id, from a sample of cases."""

    def __init__(self, evidence: Evidence, name: str) -> None:
        self.evidence, self.verdict, self.name = evidence, evidence.verdict, name
        self.rows = _some_cases(evidence.frame, name)
        self.case = _codes(self.rows[name])
        self.count = int(self.case.max(initial=-1)) + 1
        self.steps = len(self.rows) - self.count  # from one event of a case to the next
        self.codes = cache(self._codes)
        self.distinct_in_cases = cache(self._distinct_in_cases)
        self.seconds = cache(self._seconds)
        self.order = cache(self._order)
        self.lifetime = cache(self._lifetime)

    def distinct(self, name: str) -> int:
        return int(self.codes(name).max(initial=-1)) + 1

    def _distinct_in_cases(self, name: str) -> int:
        codes = self.codes(name)
        return len(pd.unique((self.case * (len(codes) + 1) + codes)[codes >= 0]))

    def distinct_times(self, time: Time) -> int:
        return int(_codes(time.values(self.rows)).max(initial=-1)) + 1

    def varies(self, time: Time) -> bool:
        """Whether the times belong to events, and not to the case as a whole."""
        return any(
            self.distinct_in_cases(name) > len(np.unique(self.case[self.codes(name) >= 0]))
            for name in time.columns
        )

    def alike(self, one: str, other: str) -> bool:
        """Whether two columns group the rows in the same way, as a code and its name do."""
        return np.array_equal(self.codes(one), self.codes(other))

    def neighbours(self, time: Time | None) -> tuple[Integers, Integers]:
        """The rows before and after each step."""
        order = self.order(time)
        inside = self.case[order[1:]] == self.case[order[:-1]]
        return order[:-1][inside], order[1:][inside]

    def direction(self, activity: str, time: Time | None) -> float:
        """From 0 to 1: the share of steps that no step in reverse, and no chance, accounts for."""
        order = self.order(time)
        ends = np.flatnonzero(np.diff(self.case[order], prepend=-1, append=-1))
        trail = np.insert(self.codes(activity)[order].astype(np.int64) + 2, ends, 0)  # 0: no case
        before, after = trail[:-1], trail[1:]
        pair = pd.factorize(np.minimum(before, after) << 32 | np.maximum(before, after))[0]
        surplus = np.abs(np.bincount(pair, np.sign(after - before))) - np.sqrt(np.bincount(pair))
        return float(surplus.clip(0).sum() / max(len(before), 1))

    def _lifetime(self, name: str, time: Time | None) -> float:
        """For how many events of the whole log a value stays in use, on average."""
        seconds = None if time is None else self.seconds(time)
        moments = pd.Series(np.zeros(len(self.rows)) if seconds is None else seconds).rank()
        uses = moments.groupby(self.codes(name))
        return float((uses.transform("max") - uses.transform("min")).mean())

    @cached_property
    def times(self) -> list[Time]:
        """All that could be the time of an event, with each clock joined to its date."""
        evidence = self.evidence
        days = [name for name in evidence.of_kind(CellKind.DAY) if name != self.name]
        clocks = evidence.of_kind(CellKind.CLOCK, CellKind.CLOCK_OR_NUMBER) if days else []
        pairs = [Time(max(days, key=lambda day: self._pairing_rank(day, c)), c) for c in clocks]
        pairs = [pair for pair in pairs if pair.are_twins or self._is_time_of_day(pair)]
        joined = {pair.name for pair in pairs}
        alone = evidence.of_kind(CellKind.MOMENT, CellKind.DAY)
        return pairs + [Time(name) for name in alone if name not in (*joined, self.name)]

    def _pairing_rank(self, day: str, clock: str) -> tuple[bool, int, bool, float]:
        shared = SequenceMatcher(None, plain(day), plain(clock)).find_longest_match().size
        position = self.evidence.names.index
        distance = abs(position(clock) - position(day) - 0.5)  # a clock tends to follow its date
        twins = Time(day, clock).are_twins
        return twins, shared if shared > 2 else 0, self.varies(Time(day)), -distance

    def _is_time_of_day(self, pair: Time) -> bool:
        varies = not self.steps or self.varies(Time(pair.label))
        return varies and not self.evidence.is_duration(pair.label)

    def _codes(self, name: str) -> Integers:
        return _codes(self.rows[name])

    def _seconds(self, time: Time) -> Numbers | None:
        values = time.values(self.rows)
        if values.dtype.kind == "O" and pd.api.types.infer_dtype(values) == "string":
            values = values.where(values.str.contains("[0-9]", na=False))
        return rough_seconds(values, self.evidence.options.dates)

    def _order(self, time: Time | None) -> Integers:
        seconds = None if time is None else self.seconds(time)
        return np.lexsort((self.case,) if seconds is None else (seconds, self.case))


def _some_cases(frame: pd.DataFrame, case: str) -> pd.DataFrame:
    """The first rows will do, unless the rows of a case lie far apart."""
    rows = frame.iloc[:_SAMPLE_ROWS]
    if len(rows) < len(frame) and _codes(rows[case]).max() * 2 > len(rows):
        chosen = frame[case].isin(rows[case].iloc[: _SAMPLE_ROWS // 20].dropna())
        rows = frame.iloc[np.flatnonzero(chosen)[:_SAMPLE_ROWS]]
    return rows.take(np.flatnonzero(rows[case].notna()))


def _codes(column: pd.Series) -> Integers:
    try:
        return pd.factorize(column)[0]
    except (TypeError, NotImplementedError):  # lists and the like
        return pd.factorize(column.map(repr))[0]


def without_doubles(names: list[str]) -> list[str]:
    for name in names:
        if names.count(name) > 1:
            raise messages.doubled_column(name)
    return names


def unclear(doubts: dict[str, list[str]], frame: pd.DataFrame) -> LogError:
    text = ""
    for option, names in doubts.items():
        text += f"It is unclear which column holds the {PARTS.get(option, 'values')}"
        if names:
            text += f": it could be {'any of ' if len(names) > 1 else ''}{listed(names)}"
        text += f". Name it with {option}"
        if option == "timestamp_key":
            text += ", or take the rows as they stand with row_order"
        text += ". "
    return LogError(f"{text}Columns found: {listed(frame.columns)}.")
