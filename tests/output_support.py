"""Models, logs and readers for the tests of exports, pictures and the report."""

from functools import reduce

import pandas as pd
import pm4py
from lxml import etree
from pm4py.objects.process_tree.obj import Operator

from pm4py_bonita.model.convert import to_bpmn
from pm4py_bonita.model.graph import Draft, Kind
from pm4py_bonita.model.simplify import simplify

HOSTILE = [
    "<b>x</b>",
    "a\\",
    "=1+1",
    "審査",
    "x:y",
    "End",
    "R&amp;D \"q\" 'r'",
    "</script><img src=x>",
    "$title $$ {0}",
    "\\N \\l",
    "two  spaces",
]

# Nested loops, a loop with a task on its way back, a parallel block and a skip.
RICH = (
    "->('Receive order', *(->(*(+('Check credit', 'Check stock'), tau), 'Decide'), 'Ask again'), "
    "X(->('Pack', 'Ship'), 'Reject', tau), 'Archive')"
)
RICH_TRACES = [
    *[["Receive order", "Check credit", "Check stock", "Decide", "Pack", "Ship", "Archive"]] * 5,
    *[["Receive order", "Check stock", "Check credit", "Decide", "Reject", "Archive"]] * 3,
    ["Receive order", "Check stock", "Decide", "Archive"],
]


def graph_of(tree):
    """The model of a process tree in pm4py's notation, the same in each run."""
    draft = Draft()

    def add(part, before):
        """Draw the part after the node `before`, and return its last node."""
        if part.operator is None and part.label is None:
            return before
        if part.operator is Operator.SEQUENCE:
            return reduce(lambda last, child: add(child, last), part.children, before)
        kind = Kind.PARALLEL if part.operator is Operator.PARALLEL else Kind.EXCLUSIVE
        first = draft.add(kind) if part.children else draft.add(Kind.TASK, part.label)
        last = draft.add(kind) if part.children else first
        draft.connect(before, first)
        for place, child in enumerate(part.children):
            source, target = (
                (last, first) if part.operator is Operator.LOOP and place else (first, last)
            )
            draft.connect(add(child, source), target)
        return last

    last = add(pm4py.parse_process_tree(tree), draft.add(Kind.START))
    draft.connect(last, draft.add(Kind.END))
    return simplify(draft.finished())


def model_of(tree):
    return to_bpmn(graph_of(tree))


def timed_log(*cases):
    """Each case is text such as "a@0 b@2": activities with the hour at which they end."""
    rows = [
        (f"case {n}", name, pd.Timestamp("2024-03-01", tz="UTC") + pd.Timedelta(hours=float(hour)))
        for n, case in enumerate(cases)
        for name, hour in (event.split("@") for event in case.split())
    ]
    return pd.DataFrame(rows, columns=["case:concept:name", "concept:name", "time:timestamp"])


def tasks_in_svg(path):
    """For each task's name, the lines of text in its shape."""
    return {
        group.findtext("{*}title"): [text.text for text in group.findall("{*}text")]
        for group in etree.parse(path).iterfind(".//{*}g[@data-node]")
        if group.find("{*}title") is not None
    }


def captions_in_svg(path):
    return sorted(text.text for text in etree.parse(path).iterfind(".//{*}g[@data-flow]/{*}text"))


def opened(page, path, size=None):
    """The browser's page, once the report in it is ready."""
    if size:
        page.set_viewport_size({"width": size[0], "height": size[1]})
    page.goto(path.as_uri())
    page.locator("body.ready").wait_for()
    return page


def listed_ids(page):
    """The cases in the panel. The page unpacks them after the click, so they come late."""
    page.locator("#cases").wait_for()
    return page.locator("#case-list bdi").all_text_contents()
