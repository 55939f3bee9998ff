"""MXML, the format that came before XES. Its parts are gathered under the names that XES has."""

from __future__ import annotations

from typing import Any

from pm4py_bonita.errors import LogError
from pm4py_bonita.logs.keys import ACTIVITY, CASE_ID, LIFECYCLE, TIMESTAMP

Attributes = dict[str, Any]

ROOT = "WorkflowLog"
_FIELDS = {
    "WorkflowModelElement": ACTIVITY,
    "EventType": LIFECYCLE,
    "Timestamp": TIMESTAMP,
    "Originator": "org:resource",
}


class MxmlCollector:
    def __init__(self) -> None:
        self.events: list[Attributes] = []
        self.traces: list[Attributes] = []
        self.lengths: list[int] = []
        self.processes: list[str] = []
        self.open: list[tuple[str, dict[str, str]]] = []
        self.text: list[str] = []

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
        if tag in _FIELDS and above[-1:] == ["AuditTrailEntry"]:
            self.events[-1][_FIELDS[tag]] = attributes.get("unknowntype") or text
        elif tag == "Attribute" and above == ["AuditTrailEntry", "Data"]:
            self.events[-1].setdefault(attributes.get("name", ""), text)
        elif tag == "Attribute" and above == ["ProcessInstance", "Data"]:
            self.traces[-1].setdefault("case:" + attributes.get("name", ""), text)
