"""Each construct against the traces that BPMN's text gives it, worked out by reading."""

import pytest
from drawings import (
    BESIDE,
    BY_EVENT,
    LOOP,
    More,
    content,
    document,
    drawn,
    event,
    inside,
    named,
    on,
    process_of,
    saved,
    traces_of,
)

TERMINATE, ERROR = event("terminate"), event("error")
MANY = More(content='<multiInstanceLoopCharacteristics isSequential="true"/>')
CYCLE = More(content="<timerEventDefinition><timeCycle>R/P1D</timeCycle></timerEventDefinition>")


def link(id_, ends=""):
    tag = "linkEventDefinition"
    return More(content=f'<{tag} id="{id_}" name="{id_}">{ends}</{tag}>', name=id_)


# The paths, what is added to their elements, and every trace of up to four events.
CASES = {
    "two flows out are parallel": ("start>a>b>end a>c>end", {}, "abc acb"),
    "two flows in are a merge": ("start>x1>a>c>end x1>b>c", {}, "ac bc"),
    "conditional flows": (
        "start>a>b?>end a>c?>end a>d>end",
        {},
        "ad abd adb acd adc abcd abdc acbd acdb adbc adcb",
    ),
    "a default flow": ("start>a>b?>end a>c!>end", {}, "ab ac"),
    "inclusive": ("start>or1>a>or2>c>end or1>b>or2", {}, "ac bc abc bac"),
    "inclusive with a default": ("start>or1>a>or2>end or1>b>or2 or1>c!>or2", {}, "a b ab ba c"),
    "an inclusive join after others": (
        "start>and1>a>or1>d>end and1>x1>b>or1 x1>end2",
        {},
        "ad abd bad",
    ),
    "a race": ("start>first1>wait1>a>end first1>wait2>b>end", {}, "a b"),
    "several starts": ("start1>a>c>end start2>b>c", {}, "ac bc"),
    "no start and no end": ("a>b c", {}, "abc acb cab"),
    "no end": ("start>x1>a x1>b", {}, "a b"),
    "loop": ("start>a>b>end", {"a": LOOP}, "ab aab aaab"),
    "loop that tests first": (
        "start>a>b>end",
        {"a": More(content='<standardLoopCharacteristics testBefore="true"/>')},
        "b ab aab aaab",
    ),
    "instances of a sub-process": ("start>sub1>end", {"sub1": MANY | inside("a>b")}, "ab abab"),
    "a sub-process waits for all its ends": (
        "start>sub1>c>end",
        {"sub1": inside("start2>and1>a>end2 and1>b>end3")},
        "abc bac",
    ),
    "links": (
        "start>a>send1 wait1>b>end wait2>c>end start>send2",
        {
            "send1": event("link", 'name="1"'),
            "wait1": event("link", 'name="1"'),
            "send2": event("link") | named("Two"),
            "wait2": event("link") | named("two"),
        },
        "abc acb cab",
    ),
    "terminate": ("start>and1>a>end1 and1>b>c>end2", {"end1": TERMINATE}, "a ba bca"),
    "terminate ends only its sub-process": (
        "start>sub1>c>end",
        {"sub1": inside("start2>and1>a>end2 and1>b>end3", end2=TERMINATE)},
        "ac bac",
    ),
    "an interrupted task": ("start>a>b>end on1>c>end", {"on1": on("a")}, "ab c"),
    "an interrupted loop": (
        "start>a>end on1>c>end",
        {"on1": on("a"), "a": LOOP},
        "a aa aaa aaaa c ac aac aaac",
    ),
    "an interrupted sub-process": (
        "start>sub1>c>end on1>d>end",
        {"on1": on("sub1"), "sub1": inside("start2>a>b>end2")},
        "abc d ad",
    ),
    "a retry": (
        "start>sub1>end on1>c>sub1",
        {"on1": on("sub1"), "sub1": inside("a>b")},
        "ab cab ccab acab",
    ),
    "a deadline beside": ("start>a>b>end on1>c>end", {"on1": on("a") | BESIDE}, "ab cab acb abc"),
    "two ways to a host": (
        "start>x1>a>end x1>b>a on1>c>end",
        {"on1": on("a") | BESIDE},
        "a ac ca ba bac bca",
    ),
    "a cycle beside": (
        "start>a>end on1>c>end",
        {"on1": More('attachedToRef="a"') | CYCLE | BESIDE},
        "a ac ca acc cac cca accc cacc ccac ccca",
    ),
    "a deadline in a loop": (
        "start>a>x1>end x1>b>a on1>c>end2",
        {"on1": on("a") | BESIDE},
        "a ac ca aba caba acba abca abac",
    ),
    "an error": (
        "start>sub1>d>end on1>e>end",
        {
            "on1": on("sub1", "error"),
            "sub1": inside("start2>and1>a>end2 and1>x1>b>end3 x1>c>end4", end4=ERROR),
        },
        "abd bad ce ace e ae be",
    ),
    "errors by code": (
        "start>sub1>end on1>c>end on2>d>end",
        {
            "on1": More('attachedToRef="sub1"') | event("error", 'errorRef="E1"'),
            "on2": More('attachedToRef="sub1"') | event("error", 'errorRef="E2"'),
            "sub1": inside(
                "start2>x1>a>end2 x1>b>end3 x1>end4",
                end2=event("error", 'errorRef="E2"'),
                end3=event("error", 'errorRef="E1"'),
            ),
        },
        "- ad bc",
    ),
    "an error that nothing catches": (
        "start>sub1>c>end",
        {"sub1": inside("start2>x1>a>end2 x1>b>end3", end2=ERROR)},
        "a bc",
    ),
    "an escalation beside": (
        "start>sub1>end on1>c>end",
        {
            "on1": on("sub1", "escalation") | BESIDE,
            "sub1": inside("start2>a>send1>b>end2", send1=event("escalation")),
        },
        "abc acb",
    ),
    "an event sub-process": (
        "start>a>b>end sub1",
        {"sub1": BY_EVENT | inside("start2>c>end2", start2=event("message"))},
        "ab c ac",
    ),
    "one that does not interrupt": (
        "start>a>end sub1",
        {
            "sub1": BY_EVENT
            | inside("start2>c>end2", start2=event("timer") | More('isInterrupting="false"'))
        },
        "a ac ca",
    ),
    "one that catches an error and throws it on": (
        "start>x1>a>end x1>b>end2 sub1",
        {"end2": ERROR, "sub1": BY_EVENT | inside("start2>c>end3", start2=ERROR, end3=ERROR)},
        "a bc c",
    ),
    "one beside a process that only terminates": (
        "start>a>b>end sub1",
        {"end": TERMINATE, "sub1": BY_EVENT | inside("start2>c>end2", start2=event("signal"))},
        "ab c ac",
    ),
    "a plain flow beside a default one": ("start>a>b>end a>c!>end", {}, "abc acb"),
    "a plain flow out of an inclusive gateway": (
        "start>or1>a>or2>end or1>b?>or2",
        {},
        "a ab ba",
    ),
    "links by reference": (
        "start>x1>a>send1 x1>b>send2 wait1>c>end wait2>d>end",
        {
            "send1": link("L1", "<target>L3</target>"),
            "send2": link("L2"),
            "wait1": link("L3"),
            "wait2": link("L4", "<source>L2</source>"),
        },
        "ac bd",
    ),
    "a logged deadline beside": (
        "start>a>b>end on1>d>end2",
        {"on1": on("a") | BESIDE | named("c")},
        "ab cdab cadb cabd",
    ),
    "a logged message beside": (
        "start>a>end on1>end2",
        {"on1": on("a", "message") | BESIDE | named("c")},
        "a ca cca ccca",
    ),
    "a logged event beside a task that is interrupted": (
        "start>a>end on1>end2 on2>d>end",
        {"on1": on("a") | BESIDE | named("c"), "on2": on("a")},
        "a ca d cd",
    ),
    "a logged event beside a sub-process": (
        "start>sub1>d>end on1>end2",
        {"on1": on("sub1") | BESIDE | named("c"), "sub1": inside("a>b")},
        "abd cabd acbd",
    ),
    "a logged start that does not interrupt": (
        "start>a>b>end sub1",
        {
            "sub1": BY_EVENT
            | inside(
                "start2>d>end2", start2=event("timer") | More('isInterrupting="false"') | named("c")
            )
        },
        "ab cdab cadb cabd acdb acbd",
    ),
    "a logged event": ("start>a>wait1>end", {"wait1": named("B"), "end": named("Done")}, "ab"),
    "an event named after a task": ("start>a>end", {"end": named("a")}, "a"),
    "a sub-process that the log names": (
        "start>sub1>end",
        {"sub1": named("a") | inside("p>q")},
        "a",
    ),
    "one whose steps it names": ("start>sub1>end", {"sub1": named("a") | inside("b>c")}, "bc"),
}


@pytest.mark.parametrize("name", CASES)
def test_traces(name, tmp_path):
    paths, more, expected = CASES[name]
    found = traces_of(process_of(drawn(tmp_path, paths, **more)), 4)
    assert found == {trace.strip("-") for trace in expected.split()}


DECLARED = (
    '<error id="E1" errorCode="1"/><error id="E2" errorCode="2"/><error id="E"/>'
    '<escalation id="U1" escalationCode="1"/><escalation id="U"/>'
    '<signal id="S1" name="Stop"/><signal id="S2" name="Go"/>'
)


@pytest.mark.parametrize(
    ("kind", "thrown", "caught", "expected"),
    [
        ("signal", "S1", "S1", "abd ace e ae"),
        ("signal", "", "", "abd ace e ae"),
        ("signal", "S1", "S2", "abd acd e ae"),
        ("error", "E1", "E1", "abd ace"),
        ("error", "E1", "E2", "abd ac e ae"),
        ("error", "E1", "E", "abd ace e ae"),
        ("error", "E1", "", "abd ace e ae"),
        ("escalation", "U1", "U", "abd ace"),
        ("escalation", "U1", "", "abd ace"),
    ],
)
def test_what_a_boundary_event_catches(kind, thrown, caught, expected, tmp_path):
    inner = inside("start2>a>x1>b>end2 x1>c>end3", end3=event(kind, f'{kind}Ref="{thrown}"'))
    boundary = More('attachedToRef="sub1"') | event(kind, f'{kind}Ref="{caught}"')
    process = content("start>sub1>d>end on1>e>end", sub1=inner, on1=boundary)
    path = saved(tmp_path, document(process, after=DECLARED))
    assert traces_of(process_of(path), 4) == set(expected.split())


def test_a_call_enters_by_the_plain_start(tmp_path):
    caller = content("start>a>call1>e>end", call1=More('calledElement="process2"'))
    called = content("start2>b>d>end2 start3>c>d", start3=event("message"))
    assert traces_of(process_of(saved(tmp_path, document(caller, called))), 4) == {"abde"}
