"""Believable event logs from known processes, for the demo, the notebooks and the benchmark.

An insurer handles claims:

    Receive claim, Register claim,
    one or more rounds of (Assess damage and Check policy, in parallel),
    then either Approve claim and (Pay out and Notify customer, in parallel), or Reject claim,
    and at last Close claim.

A wholesaler handles orders, in a larger process with four roles.
"""

from __future__ import annotations

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from math import log
from random import Random

import pandas as pd

from pm4py_bonita.logs.keys import ACTIVITY, CASE_ID, TIMESTAMP

# The median of the working hours from when an activity can begin to when it is done.
_HOURS = {
    "Register claim": 1.5,
    "Assess damage": 12.0,
    "Check policy": 9.0,
    "Approve claim": 4.0,
    "Reject claim": 6.0,
    "Pay out": 7.0,
    "Notify customer": 5.0,
    "Close claim": 3.0,
}
_ANOTHER_ROUND, _APPROVED = 0.3, 0.75
_LARGE = 6_000
_CLERKS, _MANAGERS = ("Ana", "Ben", "Chen"), ("Gita", "Hugo")
_STAFF = {"Assess damage": ("Dara", "Eli"), "Approve claim": _MANAGERS, "Reject claim": _MANAGERS}
_ROLES = {  # by activity, or by its first word
    **dict.fromkeys(("Credit", "Invoice", "Payment"), "Finance"),
    **dict.fromkeys(("Credit reviewed", "Invoice approved"), "Management"),
    "Order": "Sales",
    "Goods": "Warehouse",
}
_FIRST_MONDAY = datetime(2024, 1, 8, 9, tzinfo=UTC)
_DAY, _WEEK, _YEAR = 8, 40, 1920  # in working hours

Event = tuple[float, str]  # working hours since the first Monday, and the activity


def simulate_claims(
    cases: int = 1000, *, noise: float = 0.02, seed: int = 0, attributes: bool = False
) -> pd.DataFrame:
    """A year of claims, sorted by case and time. The same arguments give the same log.

    :param noise: the chance that a case is recorded with an event missing, or with a stray one.
    :param attributes: whether to add who did each event, and the amount of each claim.

    >>> simulate_claims(1)["concept:name"].head(2).tolist()
    ['Receive claim', 'Register claim']
    """
    random = Random(seed)
    rows = []
    for number, arrival in enumerate(sorted(random.uniform(0, _YEAR) for _ in range(cases)), 1):
        events = _claim(random, arrival)
        if random.random() < noise:
            _disturb(random, events)
        case = f"claim-{number:0{len(str(cases))}}"
        rows += [(case, activity, _on_the_calendar(hours)) for hours, activity in sorted(events)]
    claims = pd.DataFrame(rows, columns=[CASE_ID, ACTIVITY, TIMESTAMP])
    return _with_attributes(random, claims) if attributes else claims


def simulate_orders(cases: int = 2000, *, seed: int = 0) -> pd.DataFrame:
    """A year of orders, with roles and channels. Those by post wait long for their first check."""
    random = Random(seed)
    rows = []
    for number, hours in enumerate(sorted(random.uniform(0, _YEAR) for _ in range(cases)), 1):
        channel = random.choices(["web", "phone", "post"], [6, 3, 1])[0]
        for activity in _order(random):
            is_slow = channel == "post" and activity == "Order checked"
            hours += random.lognormvariate(log(40 if is_slow else 2), 0.7)
            role = _ROLES.get(activity) or _ROLES[activity.split()[0]]
            rows.append((f"order-{number}", activity, _on_the_calendar(hours), role, channel))
    return pd.DataFrame(rows, columns=[CASE_ID, ACTIVITY, TIMESTAMP, "org:role", "channel"])


def _order(random: Random) -> Iterator[str]:
    yield from ("Order received", "Order checked")
    while random.random() < 0.2:
        yield "Order checked"
    yield from ("Credit requested", "Credit scored")
    yield from ["Credit reviewed"] if random.random() < 0.3 else []
    if random.random() < 0.1:
        yield "Credit refused"
        return
    yield from ("Credit granted", "Order confirmed", "Goods picked")
    yield from random.sample(["Goods packed", "Goods labelled"], 2)
    yield from ("Goods shipped", "Invoice drafted", "Invoice approved", "Invoice sent")
    while random.random() < 0.25:
        yield "Invoice chased"
    yield from ("Payment received", "Order closed")


def _with_attributes(random: Random, claims: pd.DataFrame) -> pd.DataFrame:
    """Most of the claims that are rejected are large, and most of the others are not."""
    rejected, amounts = set(claims[CASE_ID][claims[ACTIVITY] == "Reject claim"]), {}
    for case in claims[CASE_ID].unique():
        is_large = random.random() < (0.9 if case in rejected else 0.02)
        amounts[case] = random.randint(*((_LARGE + 1, 2 * _LARGE) if is_large else (100, _LARGE)))
    claims["org:resource"] = [random.choice(_STAFF.get(each, _CLERKS)) for each in claims[ACTIVITY]]
    claims["case:amount"] = claims[CASE_ID].map(amounts)
    return claims


def _claim(random: Random, arrival: float) -> list[Event]:
    events = [(arrival, "Receive claim")]

    def do(*in_parallel: str) -> None:
        ready = max(events)[0]
        for activity in in_parallel:
            events.append((ready + random.lognormvariate(log(_HOURS[activity]), 0.7), activity))

    do("Register claim")
    do("Assess damage", "Check policy")
    while random.random() < _ANOTHER_ROUND:
        do("Assess damage", "Check policy")
    if random.random() < _APPROVED:
        do("Approve claim")
        do("Pay out", "Notify customer")
    else:
        do("Reject claim")
    do("Close claim")
    return events


def _disturb(random: Random, events: list[Event]) -> None:
    if random.random() < 0.5:
        del events[random.randrange(1, len(events))]
    else:
        events.append((random.uniform(min(events)[0], max(events)[0]), "Correct address"))


def _on_the_calendar(working_hours: float) -> datetime:
    """Work is done from nine to five, Monday to Friday."""
    weeks, hours = divmod(working_hours, _WEEK)
    days, hours = divmod(hours, _DAY)
    return _FIRST_MONDAY + timedelta(weeks=weeks, days=days, seconds=int(hours * 3600))
