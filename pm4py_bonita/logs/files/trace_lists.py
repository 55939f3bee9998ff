"""Reads text with a trace on each line, as in textbooks: `a b c`, `abc` or `<a,b,c>^3`."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace

import pandas as pd

from pm4py_bonita.errors import LogError, warn
from pm4py_bonita.logs.column_names import usual_columns
from pm4py_bonita.logs.files.content import RawTable
from pm4py_bonita.logs.files.delimited import HEAD_BYTES
from pm4py_bonita.logs.files.guessing.cells import SPACES, is_number, looks_like_time, mostly
from pm4py_bonita.logs.files.options import ReadOptions
from pm4py_bonita.logs.keys import ACTIVITY, CASE_ID
from pm4py_bonita.phrases import listed

_CountedTrace = tuple[list[str], int]  # its activities, and its number of cases

_BRACKETED = re.compile(r"[<⟨〈〈]([^<>⟨⟩〈〉〈〉\n]*)[>⟩〉〉](?: *[\^x×*:]? *\{?(\d+)\}?)?")  # noqa: RUF001
_AROUND_BRACKETS = re.compile(r"(?:\w+ *=)?[\s\[\]{},;.]*")
_COUNTED = re.compile(r"(\d+) ?[x×*] +(.+)|(.+?) *(?:\^| [x×*] ?)(\d+)")  # noqa: RUF001
_SEPARATORS = ("->", "→", "\t", ";", ",", "|", ">", " ")
_DIGITS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
_MOST_EVENTS = 50_000_000


def read_traces(data: bytes, options: ReadOptions) -> RawTable | None:
    """None if the text is no list of traces."""
    if replace(options, encoding=None, separator=None, row_order=False) != ReadOptions():
        return None
    head = data if len(data) <= HEAD_BYTES else data[: data.rfind(b"\n", 0, HEAD_BYTES) + 1]
    lines = _lines(head)
    separator = options.separator or _separator(lines)
    if not _in_brackets(lines) and not _are_traces(_split(lines, separator), separator):
        return None
    lines = _lines(data)
    traces = _in_brackets(lines) or _split(lines, separator)
    if sum(len(trace) * count for trace, count in traces) > _MOST_EVENTS:
        raise LogError(f"The traces have over {_MOST_EVENTS:,} events. Make their counts smaller.")
    cases = [trace for trace, count in traces for _ in range(count)]
    events = [(f"trace #{n}", name) for n, trace in enumerate(cases, 1) for name in trace]
    warn(
        f"The file was read as a list of traces, such as {listed(traces[0][0], 6)}. If it is a "
        "table, name its columns with case_id_key and activity_key."
    )
    index = pd.RangeIndex(1, len(events) + 1, name="event")
    frame = pd.DataFrame(events, index, [CASE_ID, ACTIVITY], dtype=str)
    return RawTable(frame, "CSV", options, cases.count([]))


def _lines(data: bytes) -> list[str]:
    lines = (line.strip(SPACES) for line in data.decode().splitlines())
    return [_bare(line) for line in lines if line and not line.startswith("#")]


def _bare(line: str) -> str:
    """Without a label such as `case 1:`, round or square brackets, or the marks of SPMF."""
    line = re.sub(r"^\w* ?\d+: +", "", line)
    line = re.sub(r"^[(\[]([^()\[\]<⟨]*)[)\]]", r"\1", line)
    return line.removesuffix(" -2").replace(" -1", "") if line.endswith(" -1 -2") else line


def _separator(lines: list[str]) -> str:
    """The first usual separator that a third of the lines have; or "", for single letters."""
    bodies = [_without_count(line)[0] for line in lines]
    return next((s for s in _SEPARATORS if sum(s in b for b in bodies) * 3 > len(bodies)), "")


def _without_count(line: str) -> tuple[str, int]:
    found = _COUNTED.fullmatch(line)
    return (found[2] or found[3], int(found[1] or found[4])) if found else (line, 1)


def _activities(text: str, separator: str) -> list[str]:
    """A name in quotes may hold the separator."""
    gap = re.escape(separator)
    cells = re.findall(rf' *("[^"]*"|.*?) *(?:{gap}|$)', text) if separator else list(text)
    return [name for cell in cells if (name := cell.strip(SPACES + '"'))]


def _split(lines: list[str], separator: str) -> list[_CountedTrace]:
    """A first or last cell that is unlike all the activities is the line's id or its count."""
    traces = [(_activities(body, separator), count) for body, count in map(_without_count, lines)]
    rows = [row for row, _ in traces]
    if not rows or min(map(len, rows)) < 2:
        return traces
    is_ragged = len(set(map(len, rows))) > 1
    for end, rest in ((0, slice(1, None)), (-1, slice(-1))):
        cells, others = [row[end] for row in rows], {name for row in rows for name in row[rest]}
        if not all(cell[-1].isdigit() for cell in cells) or not others.isdisjoint(cells):
            continue
        are_numbers = all(map(str.isdecimal, cells))
        if are_numbers and any(map(is_number, others)):
            continue
        rise = not are_numbers or sorted(cells, key=int) == cells
        if end == 0 and rise and len(set(cells)) == len(cells):
            return [(row[rest], count) for row, count in traces]
        if are_numbers and (is_ragged or separator == " "):
            return [(row[rest], int(row[end])) for row in rows]
    return traces


def _in_brackets(lines: list[str]) -> list[_CountedTrace]:
    text = "\n".join(lines)
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda power: power[0].translate(_DIGITS), text)
    if not _AROUND_BRACKETS.fullmatch(_BRACKETED.sub("", text)):
        return []
    found = _BRACKETED.findall(text)
    separator = "," if any("," in body for body, _ in found) else " "
    return [(_activities(body, separator), int(count or 1)) for body, count in found]


def _are_traces(traces: list[_CountedTrace], separator: str) -> bool:
    """Tell traces from a table, which has a header, or times, or columns with their own values."""
    rows = [trace for trace, _ in traces if trace]
    uses = Counter(name for row in rows for name in row)
    if len(rows) < 2 or len(uses) * 4 > uses.total() * 3 or any(map(looks_like_time, uses)):
        return False
    if not separator:
        text = "".join(uses)
        return text.isalpha() and text in (text.lower(), text.upper()) and not _is_header(rows[:1])
    once = [name for name in rows[0] if uses[name] == 1]
    if len(once) == len(rows[0]) > 1 or _is_header([[name] for name in once]):
        return False
    firsts = {row[0] for row in rows}
    if len(firsts) * 2 > max(len(uses), 4) or _are_ids(firsts, rows):
        return False
    places = Counter(name for name, _ in {(n, i) for row in rows for i, n in enumerate(row)})
    wandering = sum(uses[name] for name in uses if places[name] > 1)
    if max(map(len, rows)) < 3 and len(set(map(len, rows))) == 1:
        return separator in ("->", "→")
    if mostly(map(is_number, uses)) and len(set(map(len, rows))) == 1:
        return separator == " " and wandering * 2 > uses.total()
    # With one value in its first column and few in the others, a table would have no case id.
    has_no_ids = len(firsts) == 1 and (
        separator == " " or not any(re.search(r"\d", name) for name in uses)
    )
    return separator in ("->", "→", ">") or has_no_ids or wandering * 4 > uses.total()


def _are_ids(firsts: set[str], rows: list[list[str]]) -> bool:
    is_apart = firsts.isdisjoint(name for row in rows for name in row[1:])
    return len(firsts) > 2 and is_apart and all(name[-1].isdigit() for name in firsts)


def _is_header(cells: list[list[str]]) -> bool:
    names = ["".join(cell) for cell in cells]
    return any(usual_columns(option, names) for option in ("case_id_key", "activity_key"))
