"""Small logs for the tests of reading, and plain views of what was read."""

from xml.sax.saxutils import quoteattr

import pandas as pd

from pm4py_bonita.logs.keys import ACTIVITY, CASE_ID, TIMESTAMP, Keys
from pm4py_bonita.logs.projection import variants_of


def log_of(cases, activities, times=None):
    """A frame from its columns. A string is a column of single letters."""
    columns = {CASE_ID: cases, ACTIVITY: activities, TIMESTAMP: times}
    return pd.DataFrame(
        {
            name: list(values) if isinstance(values, str) else values
            for name, values in columns.items()
            if values is not None
        }
    )


def counted(log, **keys):
    """Each variant, as its activities joined by spaces, with its number of cases."""
    variants = variants_of(log, Keys(**keys))
    names = [" ".join(variants.activities[code] for code in trace) for trace in variants.traces]
    return dict(zip(names, variants.counts, strict=True))


def rows_of(frame):
    return list(zip(frame[CASE_ID], frame[ACTIVITY], frame[TIMESTAMP], strict=True))


def utc(text):
    return pd.Timestamp(text, tz="UTC")


def xes_of(traces, before_log='<?xml version="1.0" encoding="UTF-8"?>'):
    """XES from pairs of a name and events. An event is an activity, a time and any further XML."""
    lines = [before_log, '<log xes.version="1.0" xmlns="http://www.xes-standard.org/">']
    for name, events in traces:
        lines.append("<trace>")
        if name is not None:
            lines.append(f'<string key="concept:name" value={quoteattr(name)}/>')
        lines += [
            f'<event><string key="concept:name" value={quoteattr(activity)}/>'
            f'<date key="time:timestamp" value="{time}"/>{"".join(more)}</event>'
            for activity, time, *more in events
        ]
        lines.append("</trace>")
    return "\n".join([*lines, "</log>\n"])
