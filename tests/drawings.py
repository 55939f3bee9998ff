"""BPMN files from a short notation, as a modelling tool would save them.

`start>a>x1>b>end x1>end2` has two paths. A single letter is a task of that name, and any other
word is a key of TAGS with an optional number. `c?` makes the flow into c conditional, and `c!`
makes it the default. Keywords add to an element: `a=LOOP`, `sub1=inside("start2>b>end2")`.
"""

import warnings
from itertools import pairwise
from typing import NamedTuple
from xml.sax.saxutils import quoteattr

from pm4py_bonita.api.models import given_model
from pm4py_bonita.logs.variants import variants_from_counts
from pm4py_bonita.model.language import START, Language

TAGS = {
    "start": "startEvent",
    "end": "endEvent",
    "wait": "intermediateCatchEvent",
    "send": "intermediateThrowEvent",
    "on": "boundaryEvent",
    "x": "exclusiveGateway",
    "and": "parallelGateway",
    "or": "inclusiveGateway",
    "first": "eventBasedGateway",
    "complex": "complexGateway",
    "sub": "subProcess",
    "adhoc": "adHocSubProcess",
    "call": "callActivity",
}
HEAD = (
    '<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL" id="definitions" '
    'xmlns:di="http://www.omg.org/spec/BPMN/20100524/DI" '
    'xmlns:dc="http://www.omg.org/spec/DD/20100524/DC">'
)


class More(NamedTuple):
    attributes: str = ""
    content: str = ""
    name: str | None = None

    def __or__(self, other):
        name = self.name if other.name is None else other.name
        return More(f"{self.attributes} {other.attributes}", self.content + other.content, name)


LOOP = More(content="<standardLoopCharacteristics/>")
BESIDE = More('cancelActivity="false"')
BY_EVENT = More('triggeredByEvent="true"')


def named(name):
    return More(name=name)


def event(trigger, attributes=""):
    return More(content=f"<{trigger}EventDefinition {attributes}/>")


def on(host, trigger="timer"):
    return More(f'attachedToRef="{host}"') | event(trigger)


def inside(paths, **more):
    return More(content=content(paths, **more))


def content(paths, **more):
    words = [path.split(">") for path in paths.split()]
    flows, defaults = [], {}
    for number, (source, target) in enumerate(pair for path in words for pair in pairwise(path)):
        source, id_ = source.rstrip("?!"), f"{source.rstrip('?!')}_{number}"
        if target.endswith("!"):
            defaults[source] = More(f'default="{id_}"')
        flows.append(
            f'<sequenceFlow id="{id_}" sourceRef="{source}" targetRef="{target.rstrip("?!")}">'
            + "<conditionExpression>x</conditionExpression>" * target.endswith("?")
            + "</sequenceFlow>"
        )
    elements = []
    for id_ in dict.fromkeys(word.rstrip("?!") for path in words for word in path):
        tag = TAGS.get(id_.rstrip("0123456789"), "task")
        extra = named(id_[0] if tag == "task" else "") | defaults.get(id_, More())
        extra |= more.get(id_, More())
        elements.append(
            f'<{tag} id="{id_}" name={quoteattr(extra.name)} {extra.attributes}>'
            f"{extra.content}</{tag}>"
        )
    return "".join(elements + flows)


def document(*processes, after=""):
    """Several processes lie in the pools "Pool 1", "Pool 2" and so on."""
    numbers = range(1, len(processes) + 1)
    pools = "".join(
        f'<participant id="pool{n}" name="Pool {n}" processRef="process{n}"/>' for n in numbers
    )
    return (
        HEAD
        + f'<collaboration id="all">{pools}</collaboration>' * (len(processes) > 1)
        + "".join(f'<process id="process{n}">{processes[n - 1]}</process>' for n in numbers)
        + f"{after}</definitions>"
    )


def saved(folder, text):
    path = folder / "model.bpmn"
    path.write_text(text, encoding="utf-8")
    return path


def drawn(folder, paths, **more):
    return saved(folder, document(content(paths, **more)))


def process_of(path, activities="abcde"):
    with warnings.catch_warnings(action="ignore"):
        return given_model(path, variants_from_counts({tuple(activities): 1}))


def traces_of(process, longest):
    assert process.flaw is None
    language, found, reached = Language(process.core.graph), set(), {"": START}
    for _ in range(longest + 1):
        found |= {trace for trace, state in reached.items() if language.can_end(state)}
        reached = {
            trace + label: following
            for trace, state in reached.items()
            for label, following in language.moves(state).items()
        }
    return found
