"""BPMN files from a short notation, as a modelling tool would save them.

`start>a>x1>b>end x1>end2` has two paths. A single letter is a task of that name, and any other
word is a key of TAGS with an optional number. `c?` makes the flow into c conditional, and `c!`
makes it the default. Keywords add to an element: `a=LOOP`, `sub1=inside("start2>b>end2")`.
"""

import warnings
from itertools import count, pairwise, product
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


LONGEST = 5


def then(firsts, seconds):
    return {a + b for a, b in product(firsts, seconds) if len(a + b) <= LONGEST}


def mixes(a, b):
    if not a or not b:
        return {a + b}
    return {a[0] + rest for rest in mixes(a[1:], b)} | {b[0] + rest for rest in mixes(a, b[1:])}


def beside(ones, others):
    return {m for a, b in product(ones, others) if len(a + b) <= LONGEST for m in mixes(a, b)}


class Blocks:
    """Draws nested blocks. Each gives its paths, ends, traces, and the starts of longer traces."""

    def __init__(self, random):
        self.random, self.numbers = random, count(1)

    def new(self, word):
        return f"{word}{next(self.numbers)}"

    def block(self, size, more):
        if size == 1:
            task = self.new(label := self.random.choice("abcd"))
            return task, task, task, {label}, {""}
        form = self.random.choice(["then", "x", "and", "or", "loop", "ends", "stop", "on", "side"])
        left = self.random.randint(1, size - 1)
        inner, other = ({} if form in ("loop", "ends", "stop", "on", "side") else more), {}
        paths, first, last, done, begun = self.block(left, inner)
        paths2, first2, last2, done2, begun2 = self.block(
            size - left, more if form == "on" else inner
        )
        both = beside(done, done2)
        either = beside(begun, begun2 | done2) | beside(done, begun2)
        in_turn = then(done, done2), begun | then(done, begun2)
        if form == "then":
            return f"{paths} {paths2} {last}>{first2}", first, last2, *in_turn
        if form in ("x", "and", "or"):
            split, join = self.new(form), self.new(form)
            drawing = (
                f"{paths} {paths2} {split}>{first} {split}>{first2} {last}>{join} {last2}>{join}"
            )
            one = done | done2, begun | begun2
            languages = {"x": one, "and": (both, either), "or": (one[0] | both, either)}
            return drawing, split, join, *languages[form]

        sub, start, end, end2 = map(self.new, ("sub", "start", "end", "end"))
        if form == "on":
            boundary, merge = self.new("on"), self.new("x")
            more |= {
                sub: inside(f"{paths} {start}>{first} {last}>{end}", **inner),
                boundary: on(sub),
            }
            drawing = f"{paths2} {sub}>{merge} {boundary}>{first2} {last2}>{merge}"
            return drawing, sub, merge, done | then(begun, done2), begun | then(begun, begun2)
        ends = f"{paths} {paths2} {last}>{end} {last2}>{end2}"
        if form == "loop":
            drawing = f"{paths} {paths2} {start}>{first} {last}>{first2} {last2}>{end}"
            rounds = {""}
            for _ in range(LONGEST):
                rounds |= then(rounds, in_turn[0])
            more[sub] = inside(drawing, **inner) | LOOP
            return sub, sub, sub, rounds - {""}, then(rounds, in_turn[1])
        if form == "side":
            host, boundary = self.new("sub"), self.new("on")
            own = inside(f"{paths} {self.new('start')}>{first} {last}>{self.new('end')}", **inner)
            drawing = f"{paths2} {start}>{host}>{end} {boundary}>{first2} {last2}>{end2}"
            more[sub] = inside(drawing, **inner, **{host: own, boundary: on(host) | BESIDE})
            return sub, sub, sub, done | both, either
        if form == "stop":
            other = {end: event("terminate")}
            both = set().union(*(then(beside({t[:-1]}, begun2 | done2), {t[-1]}) for t in done))
            either = beside(begun, begun2 | done2)
        more[sub] = inside(f"{ends} {start}>{first} {start}>{first2}", **inner, **other)
        return sub, sub, sub, both, either
