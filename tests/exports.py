"""A simulated order process, and the files that systems would export of it."""

import io
import json
import random
from xml.sax.saxutils import quoteattr

import openpyxl
import pandas as pd

from pm4py_bonita.logs.keys import ACTIVITY, CASE_ID

ISO = "%Y-%m-%d %H:%M:%S"
USUAL = {"Case ID": "case", "Activity": "activity", "Timestamp": "time"}
AUTUMN = pd.Timestamp("2023-10-29 00:40", tz="UTC")  # 20 minutes before Europe's clocks go back


def simulate(cases=40, seed=0):
    """Events in their true order. The middle case runs through the hour that comes twice."""
    rng, rows = random.Random(seed), []
    for number in range(cases):
        trace = ["Take order", *rng.sample(["Pick goods", "Check address"], 2)]
        trace += [*rng.choice([["Pack goods", "Ship goods"], ["Cancel order"]]), "File order"]
        time = AUTUMN + pd.Timedelta(hours=31 * (number - cases // 2))
        client = f"C{rng.randrange(10, 25)}"
        for step, activity in enumerate(trace, 1):
            start, user = time - pd.Timedelta(minutes=rng.randint(1, 9)), rng.choice("VWXYZ")
            rows.append((f"SO-{700 + number}", activity, time, start, step, client, f"user {user}"))
            time += pd.Timedelta(minutes=rng.randint(25, 50), days=int(step == 3))
    columns = ["case", "activity", "time", "start", "step", "client", "user"]
    events = pd.DataFrame(rows, columns=columns)
    return events.assign(price=[f"{rng.uniform(1, 500):.2f}" for _ in rows])


def traces_of(frame):
    """The activities of each case, in the order of the rows, of a frame that was read or made."""
    case, activity = (CASE_ID, ACTIVITY) if CASE_ID in frame else ("case", "activity")
    return frame.groupby(case)[activity].agg(list).to_dict()


def shuffled(events):
    return events.sample(frac=1, random_state=1)


def table_of(events, columns=USUAL):
    return pd.DataFrame({name: events[source] for name, source in columns.items()})


def csv_of(events, columns=USUAL, date_format=ISO, **options):
    table = table_of(events, columns)
    return table.to_csv(index=False, date_format=date_format, lineterminator="\n", **options)


def records_of(events, columns=USUAL):
    return json.loads(table_of(events, columns).to_json(orient="records", date_format="iso"))


def wide_of(events, **options):
    table = events.pivot(index="case", columns="activity", values="time").rename_axis("Order")
    return table.to_csv(date_format=ISO, lineterminator="\n", **options)


def xes_from(events, attributes, head=""):
    lines = ["<log>", head]
    for case, rows in events.groupby("case"):
        lines.append(f'<trace><string key="concept:name" value="{case}"/>')
        for row in rows.to_dict("records"):
            lines.append(f'<event><date key="time:timestamp" value="{row["time"].isoformat()}"/>')
            lines += [
                f'<string key="{key}" value={quoteattr(row[source])}/>'
                for key, source in attributes.items()
            ]
            lines.append("</event>")
        lines.append("</trace>")
    return "\n".join([*lines, "</log>"])


def mxml_of(events):
    lines = ['<WorkflowLog><Process id="sales">']
    for case, rows in events.groupby("case"):
        lines.append(f'<ProcessInstance id="{case}">')
        lines += [
            f'<AuditTrailEntry><Data><Attribute name="price">{row.price}</Attribute></Data>'
            f"<WorkflowModelElement>{row.activity}</WorkflowModelElement>"
            f"<Timestamp>{row.time.isoformat()}</Timestamp><EventType>complete</EventType>"
            f"<Originator>{row.user}</Originator></AuditTrailEntry>"
            for row in rows.itertuples()
        ]
        lines.append("</ProcessInstance>")
    return "\n".join([*lines, "</Process></WorkflowLog>"])


def workbook(**sheets):
    """A cell may be a pair of a value and its number format."""
    book, file = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for number, row in enumerate(rows, 1):
            for column, content in enumerate(row, 1):
                value, shown = content if isinstance(content, tuple) else (content, None)
                cell = sheet.cell(number, column, value)
                cell.number_format = shown or cell.number_format
    book.save(file)
    return file.getvalue()
