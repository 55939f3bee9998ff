"""XES, with the standard library's XML parser. It never opens a file or an address."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from xml.parsers import expat

import pandas as pd

from pm4py_bonita.errors import LogError, warn
from pm4py_bonita.logs.files.content import damaged
from pm4py_bonita.logs.files.fast_xes import read_fast
from pm4py_bonita.logs.keys import CASE_ID, TIMESTAMP
from pm4py_bonita.phrases import counted, quoted

Attributes = dict[str, Any]

_TYPES: dict[str, Callable[[pd.Series], pd.Series]] = {
    "int": pd.to_numeric,
    "float": lambda text: text.astype(float),
    "boolean": lambda text: text.str.lower().map(
        {"true": True, "1": True, "false": False, "0": False}
    ),
    "date": lambda text: pd.to_datetime(text, format="ISO8601", utc=True),
}


def read_xes(data: bytes) -> tuple[pd.DataFrame, int]:
    """The events of UTF-8 XES, with their trace's attributes; and the number of empty traces."""
    data = data.lstrip()
    frame, empty_traces = read_fast(data, check=lambda: _parse(data, None)), 0
    if frame is None:
        collector = _Collector()
        _parse(data, collector)
        frame, empty_traces = collector.frame(), collector.lengths.count(0)
    frame = frame[sorted(frame.columns)]
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1, name="event")), empty_traces


class _Collector:
    """Gathers the attributes that lie directly in traces and events."""

    def __init__(self) -> None:
        self.events: list[Attributes] = []
        self.traces: list[Attributes] = []
        self.lengths: list[int] = []
        self.tags: dict[str, set[str]] = {}  # for each column, the types that its values have
        self.open: list[tuple[str, Attributes | None]] = []

    def enter(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        parent, owner = self.open[-1] if self.open else ("", None)
        own: Attributes | None = None
        if not self.open and tag != "log":
            raise LogError(f"The file is XML, but not XES: it starts with <{tag}> and not <log>.")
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

    def frame(self) -> pd.DataFrame:
        filled = [trace for trace, length in zip(self.traces, self.lengths, strict=True) if length]
        _name_apart(filled)
        traces = pd.DataFrame(filled)
        traces = traces.loc[traces.index.repeat([length for length in self.lengths if length])]
        frame = pd.DataFrame(self.events, index=range(len(self.events)))
        for column in traces:
            frame[column] = traces[column].array
        for name, tags in self.tags.items():
            tag = "float" if tags == {"int", "float"} else min(tags) if len(tags) == 1 else ""
            if tag in _TYPES and name in frame and name not in (CASE_ID, TIMESTAMP):
                with suppress(ValueError):  # a value that belies its type leaves the column text
                    typed = _TYPES[tag](frame[name])
                    if typed.count() == frame[name].count():
                        frame[name] = typed
        return frame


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


def _parse(data: bytes, collector: _Collector | None) -> None:
    """Without a collector, this only checks that the XML is whole."""
    parser = expat.ParserCreate("utf-8")
    parser.StartDoctypeDeclHandler = _refuse_definitions
    if collector is not None:
        parser.StartElementHandler = collector.enter
        parser.EndElementHandler = collector.leave
    try:
        parser.Parse(data, True)
    except expat.ExpatError as error:
        raise damaged("XES", error) from error


def _refuse_definitions(_name: str, system: str | None, _public: str | None, inline: int) -> None:
    if system or inline:
        raise LogError(
            "The file has a DOCTYPE that can define entities, which XES never needs and which "
            "could pull in other files. Remove the DOCTYPE."
        )
