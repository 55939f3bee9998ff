"""Reads XES, and the older MXML, with expat, which never opens a file or an address."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import compress
from typing import Any
from xml.parsers import expat

import pandas as pd

from pm4py_bonita.errors import LogError, warn
from pm4py_bonita.logs.column_names import named_columns, usual_columns
from pm4py_bonita.logs.files.content import RawTable, ocel_error, reporting_damage
from pm4py_bonita.logs.files.event_times import ZONE_SAMPLE
from pm4py_bonita.logs.files.fast_xes import read_fast
from pm4py_bonita.logs.files.options import ReadOptions
from pm4py_bonita.logs.keys import ACTIVITY, CASE_ID, LIFECYCLE, LIFECYCLES, TIMESTAMP
from pm4py_bonita.logs.limits import EXACT_IN_FLOAT
from pm4py_bonita.phrases import counted, listed, quoted

_TIMESTAMP = re.compile(rb"""key=["']time:timestamp["']\s+value=["']([^"']+)""")
_TYPES: dict[str, Callable[[pd.Series], pd.Series]] = {
    "int": lambda text: _integers(text),
    "float": lambda text: text.astype(float),
    "boolean": lambda text: text.str.lower().map(
        {"true": True, "1": True, "false": False, "0": False}
    ),
    "date": lambda text: pd.to_datetime(text, format="ISO8601", utc=True),
}

Attributes = dict[str, Any]

_MXML_ROOT = "WorkflowLog"
_MXML_FIELDS = {
    "WorkflowModelElement": ACTIVITY,
    "EventType": LIFECYCLE,
    "Timestamp": TIMESTAMP,
    "Originator": "org:resource",
}


def read_xml(data: bytes, options: ReadOptions) -> RawTable:
    """The events of XES or MXML in UTF-8, each with the attributes of its trace."""
    text = data.lstrip()
    root, classifiers = _read_head(text)
    empty_traces = 0
    frame = None if root == _MXML_ROOT else read_fast(text, check=lambda: _parse(text, "XES"))
    if frame is None:
        reader = _MxmlReader() if root == _MXML_ROOT else _XesReader()
        frame, empty_traces = reader.read(text), reader.lengths.count(0)
    frame = frame[sorted(frame.columns)].set_axis(pd.RangeIndex(1, len(frame) + 1, name="event"))
    if "activity_key" not in options.compounds:
        frame, activity_key = _classify(frame, classifiers, options.activity_key)
        options = replace(options, activity_key=activity_key)
    return RawTable(frame, "XML", options, empty_traces, _sample_of_dates(data))


def _sample_of_dates(data: bytes) -> pd.Series | None:
    """Timestamps from all over an XES file, with the offsets that the fast readers drop."""
    found, position = [], data.find(b"<event")  # a default before that is no event's time
    while position >= 0 and (date := _TIMESTAMP.search(data, position)):
        found.append(date[1].decode())
        position = date.end() + len(data) // ZONE_SAMPLE
    return pd.Series(found, dtype=str) if found else None


class _HeadEnds(Exception):
    pass


def _read_head(data: bytes) -> tuple[str, dict[str, str]]:
    """The first tag and the classifiers. Only an object-centric log is read to its end."""
    tags: list[str] = []
    classifiers: dict[str, str] = {}
    types: list[str | None] = []

    def enter(tag: str, attributes: dict[str, str]) -> None:
        tags.append(tag := tag.rpartition(":")[2])
        if tags[0] not in ("log", _MXML_ROOT):
            raise LogError(f"The file is XML, but not XES or MXML: it starts with <{tag}>.")
        if tag in ("trace", _MXML_ROOT):
            raise _HeadEnds
        if tag == "classifier" and attributes.get("scope", "event") == "event":
            classifiers.setdefault(attributes.get("name", ""), attributes.get("keys", ""))
        elif tag in ("object-type", "object"):  # OCEL 2.0
            types.append(attributes.get("name" if tag == "object-type" else "type"))
        elif types and attributes.get("key") == "type":  # in an object of OCEL 1.0
            types.append(attributes.get("value"))

    with suppress(_HeadEnds):
        _parse(data, "XES", enter)
    if types:
        raise ocel_error(types)
    return tags[0], classifiers


class _Reader:
    """Collects the attributes of traces and events as expat meets them."""

    def __init__(self) -> None:
        self.events: list[Attributes] = []
        self.traces: list[Attributes] = []
        self.lengths: list[int] = []  # of the traces

    def frame(self) -> pd.DataFrame:
        filled = list(compress(self.traces, self.lengths))
        _name_apart(filled)
        traces = pd.DataFrame(filled)
        traces = traces.loc[traces.index.repeat([length for length in self.lengths if length])]
        frame = pd.DataFrame(self.events, index=range(len(self.events)))
        for column in traces:
            frame[column] = traces[column].array
        return frame


class _XesReader(_Reader):
    def __init__(self) -> None:
        super().__init__()
        self.tags: dict[str, set[str]] = {}  # for each column, the types that its values have
        self.open: list[tuple[str, Attributes | None]] = []

    def read(self, data: bytes) -> pd.DataFrame:
        _parse(data, "XES", self.enter, self.leave)
        frame = self.frame()
        for name, tags in self.tags.items():
            tag = "float" if tags == {"int", "float"} else min(tags) if len(tags) == 1 else ""
            if tag in _TYPES and name in frame and name not in (CASE_ID, TIMESTAMP):
                with suppress(ValueError):  # a value of another type leaves the column text
                    typed = _TYPES[tag](frame[name])
                    if typed.count() == frame[name].count():
                        frame[name] = typed
        return frame

    def enter(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        parent, owner = self.open[-1] if self.open else ("", None)
        own: Attributes | None = None
        if tag == "trace" and parent == "log":
            self.traces.append(own := {})
            self.lengths.append(0)
        elif tag == "event" and parent == "trace" and owner is not None:
            self.events.append(own := {})
            self.lengths[-1] += 1
        elif tag in ("trace", "event"):
            raise LogError(
                f"The file has an element <{tag}> directly in <{parent}>. Every event must lie "
                "in a trace, and every trace in the log."
            )
        elif owner is not None and "key" in attributes and "value" in attributes:
            column = ("case:" if parent == "trace" else "") + attributes["key"]
            owner[column] = attributes["value"]
            self.tags.setdefault(column, set()).add(tag)
        self.open.append((tag, own))

    def leave(self, _tag: str) -> None:
        self.open.pop()


class _MxmlReader(_Reader):
    """Gives the parts of MXML the names that they have in XES."""

    def __init__(self) -> None:
        super().__init__()
        self.processes: list[str] = []
        self.open: list[tuple[str, dict[str, str]]] = []
        self.text: list[str] = []

    def read(self, data: bytes) -> pd.DataFrame:
        _parse(data, "MXML", self.enter, self.leave, self.text.append)
        if len(self.processes) > 1:
            warn(
                f"The file has the processes {listed(self.processes)}, which were read as one "
                "log. Column 'case:process' tells them apart."
            )
        return self.frame()

    def enter(self, tag: str, attributes: dict[str, str]) -> None:
        tag, parent = tag.rpartition(":")[2], self.open[-1][0] if self.open else ""
        if tag == "Process":
            self.processes.append(attributes.get("id", ""))
        elif tag == "ProcessInstance":
            self.traces.append({CASE_ID: attributes.get("id")})
            self.traces[-1]["case:process"] = self.processes[-1] if self.processes else None
            self.lengths.append(0)
        elif tag == "AuditTrailEntry":
            if parent != "ProcessInstance":
                raise LogError(
                    f"The file has an element <{tag}> directly in <{parent}>. Every event must "
                    "lie in a <ProcessInstance>."
                )
            self.events.append({})
            self.lengths[-1] += 1
        self.open.append((tag, attributes))
        self.text.clear()

    def leave(self, _tag: str) -> None:
        (tag, attributes), text = self.open.pop(), "".join(self.text).strip() or None
        above = [name for name, _ in self.open[-2:]]
        if tag in _MXML_FIELDS and above[-1:] == ["AuditTrailEntry"]:
            self.events[-1][_MXML_FIELDS[tag]] = attributes.get("unknowntype") or text
        elif tag == "Attribute" and above == ["AuditTrailEntry", "Data"]:
            self.events[-1].setdefault(attributes.get("name", ""), text)
        elif tag == "Attribute" and above == ["ProcessInstance", "Data"]:
            self.traces[-1].setdefault("case:" + attributes.get("name", ""), text)


def _integers(text: pd.Series) -> pd.Series:
    """Gaps make integers floats, unless that would round one. The very largest stay text."""
    numbers = pd.to_numeric(text)
    if numbers.dtype.kind != "f" or not (numbers.abs() >= EXACT_IN_FLOAT).any():
        return numbers
    try:
        exact = pd.array([None if pd.isna(value) else int(value) for value in text], dtype="Int64")
    except (OverflowError, TypeError):
        return text
    return pd.Series(exact, text.index)


def _name_apart(traces: list[Attributes]) -> None:
    """A frame knows a case only by its id, so every trace needs one of its own."""
    uses = Counter(trace.get(CASE_ID) for trace in traces)
    shared = [name for name, count in uses.items() if name and count > 1]
    if shared:
        warn(
            f"The file has {counted(len(shared), 'trace name')} used more than once, such as "
            f"{quoted(shared[0])}. Each trace stays a case of its own, with a number added."
        )
    for number, trace in enumerate(traces, 1):
        name = trace.get(CASE_ID)
        if not name or uses[name] > 1:
            unique = f"{name or 'trace'} #{number}"
            while unique in uses:
                unique += "'"
            trace[CASE_ID] = unique


def _parse(data: bytes, kind: str, enter: Any = None, leave: Any = None, text: Any = None) -> None:
    """Call expat with handlers for tags and text. Without any, it checks that the XML is whole."""
    parser = expat.ParserCreate("utf-8")
    parser.StartDoctypeDeclHandler = _refuse_definitions
    parser.StartElementHandler, parser.EndElementHandler = enter, leave
    parser.CharacterDataHandler = text
    with reporting_damage(kind, expat.ExpatError):
        parser.Parse(data, True)


def _refuse_definitions(_name: str, system: str | None, _public: str | None, inline: int) -> None:
    if system or inline:
        raise LogError(
            "The file has a DOCTYPE that can define entities, which XES never needs and which "
            "could pull in other files. Remove the DOCTYPE."
        )


def _classify(
    frame: pd.DataFrame, declared: Mapping[str, str], activity_key: str | None
) -> tuple[pd.DataFrame, str | None]:
    """Apply an XES classifier, which names an activity by several attributes of an event.

    One is used if `activity_key` names it, or if the events have no `concept:name`. Returns the
    events, and the column of their activity if that is settled.
    """
    classifiers = {name: _keys(text, list(frame.columns)) for name, text in declared.items()}
    classifiers = {name: keys for name, keys in classifiers.items() if keys}
    if activity_key is not None:
        named = named_columns(activity_key, classifiers)
        if not named or named_columns(activity_key, frame.columns):
            return frame, activity_key
        return _with_labels(frame, classifiers[named[0]], named[0])
    # Start and complete rows are paired later, and those who do the work are no activities.
    useful = {
        name: [key for key in keys if key not in LIFECYCLES]
        for name, keys in classifiers.items()
        if not all(key.startswith(("org:", "lifecycle:")) for key in keys)
    }
    if not useful or [ACTIVITY] in useful.values():
        return frame, None
    if ACTIVITY in frame:
        warn(
            f"Activities are named by {ACTIVITY!r}, though the file declares the classifiers "
            f"{listed(useful)}. To use one, name it with activity_key."
        )
        return frame, None
    single = [name for name, keys in useful.items() if keys == usual_columns("activity_key", keys)]
    chosen = [*usual_columns("activity_key", useful), *single, *useful][0]
    if len({tuple(keys) for keys in useful.values()}) > 1:
        warn(
            f"Activities are named by the classifier {quoted(chosen)}, of {listed(useful)}. "
            "To use another, name it with activity_key."
        )
    return _with_labels(frame, useful[chosen], chosen)


def _keys(text: str, columns: list[str]) -> list[str]:
    """The columns of a classifier, or [] if one is unknown. Keys with spaces may lack quotes."""
    known = "|".join(map(re.escape, sorted(filter(None, columns), key=len, reverse=True)))
    found = re.findall(rf"""'([^']*)'|"([^"]*)"|((?:{known or "$^"})(?!\S)|\S+)""", text)
    keys = ["".join(groups) for groups in found]
    keys = [key for key in keys if key in columns or key not in LIFECYCLES]
    return keys if all(key in columns for key in keys) else []


def _with_labels(frame: pd.DataFrame, keys: list[str], name: str) -> tuple[pd.DataFrame, str]:
    if len(keys) == 1:
        return frame, keys[0]
    parts = frame[keys].convert_dtypes().astype("string")
    labels = parts.iloc[:, 0].str.cat(parts.iloc[:, 1:], sep="+", na_rep="")  # as in ProM
    labels = labels.where(parts.notna().any(axis=1))
    column = f"classifier {name}"
    return frame.assign(**{column: labels}), column
