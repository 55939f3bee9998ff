"""Data classes for the elements of a BPMN file, as they are written there."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from re import sub

from pm4py_bonita.phrases import quoted

SUB_PROCESSES = ("subProcess", "transaction", "adHocSubProcess")


@dataclass(frozen=True)
class SequenceFlow:
    id: str
    source: str
    target: str
    name: str = ""
    has_condition: bool = False


@dataclass(frozen=True)
class Scope:
    """The content of a process or a sub-process."""

    elements: tuple[Element, ...] = ()
    flows: tuple[SequenceFlow, ...] = ()

    def at_any_depth(self) -> Iterator[Element]:
        for element in self.elements:
            yield element
            yield from element.inner.at_any_depth()


@dataclass(frozen=True)
class Element:
    """Anything that is drawn. `tag` is its name in BPMN's XML, such as `userTask`."""

    id: str
    tag: str
    name: str = ""
    triggers: tuple[str, ...] = ()  # of an event, such as "timer"
    code: str = ""  # what ties a throwing event to a catching one: a link's name, an error's code
    definitions: tuple[str, ...] = ()  # the ids of an event's definitions
    linked: frozenset[str] = frozenset()  # the ids that a link names as its `source` or `target`
    host: str = ""  # the activity that a boundary event sits on
    default_flow: str = ""
    repeats: str = ""  # the marker of an activity: "loop", "sequential" or "parallel"
    # Any of these, which `reading/from_file.py` takes from BPMN's attributes:
    #   "optional"      a loop marker that tests its condition before the first round
    #   "counted"       a marker with a set number of rounds
    #   "beside"        a non-interrupting event
    #   "cycle"         a timer that repeats
    #   "no code"       an error or escalation event that catches any code
    #   "by event"      an event sub-process
    #   "instantiates"  a task or a gateway that starts a case
    #   "compensates"   a compensation activity
    #   "quantities"    an activity that takes or gives several tokens
    #   "parallel"      a parallel event-based gateway
    traits: frozenset[str] = frozenset()
    calls: str = ""  # the process that a call activity runs
    inner: Scope = Scope()
    activity: str = ""  # what a log calls it; set by `logged.py`, and empty for a silent element

    @property
    def is_activity(self) -> bool:
        return self.tag.lower().endswith("task") or self.tag in (*SUB_PROCESSES, "callActivity")

    @property
    def is_event(self) -> bool:
        return self.tag.endswith("Event")

    @property
    def is_gateway(self) -> bool:
        return self.tag.endswith("Gateway")

    def __str__(self) -> str:
        """
        >>> str(Element("Task_1", "userTask", "Check\\norder"))
        "user task 'Check order' (id 'Task_1')"
        """
        kind = sub("[A-Z]", lambda capital: " " + capital[0].lower(), self.tag)
        name = f" {quoted(tidy(self.name))}" if self.name.strip() else ""
        return f"{kind.replace('sub process', 'sub-process')}{name} (id {self.id!r})"


@dataclass(frozen=True)
class Pool:
    ids: tuple[str, ...]  # of its process, and of the participants that show it
    name: str
    scope: Scope

    def __str__(self) -> str:
        return quoted(self.title)

    @property
    def is_shown(self) -> bool:
        """A process may also lie on the page with no pool around it."""
        return len(self.ids) > 1

    @property
    def title(self) -> str:
        return tidy(self.name) or self.ids[-1]


Bounds = tuple[float, float, float, float]  # left, top, width, height


@dataclass(frozen=True)
class Figure:
    """An element where its author put it: a shape has `bounds`, and a line has `points`."""

    element: Element
    bounds: Bounds | None
    points: tuple[tuple[float, float], ...]
    label: Bounds | None
    is_expanded: bool = False
    is_vertical: bool = False


Sheet = tuple[Figure, ...]  # one diagram of a file


@dataclass(frozen=True)
class Document:
    pools: tuple[Pool, ...]
    sheets: tuple[Sheet, ...] = ()
    processes: Mapping[str, Scope] = field(default_factory=dict)  # by id, for call activities


def tidy(name: str) -> str:
    """A name without the line breaks that made it fit its shape."""
    return " ".join(name.split())


def alike(name: str, other: str) -> bool:
    return tidy(name).casefold() == tidy(other).casefold()


def link_flows(scope: Scope) -> Iterator[SequenceFlow]:
    """A flow from each link that throws to the one that catches: by reference, or else by name."""
    links = [element for element in scope.elements if "link" in element.triggers]
    catching = [link for link in links if link.tag == "intermediateCatchEvent"]
    for thrower in (link for link in links if link.tag == "intermediateThrowEvent"):
        same = [link for link in catching if _refers(thrower, link) or _refers(link, thrower)]
        same = same or [link for link in catching if link.code and link.code == thrower.code]
        same = same or [link for link in catching if alike(link.name, thrower.name)]
        if len(same) == 1:
            yield SequenceFlow("", thrower.id, same[0].id)


def _refers(link: Element, other: Element) -> bool:
    return not link.linked.isdisjoint((other.id, *other.definitions))
