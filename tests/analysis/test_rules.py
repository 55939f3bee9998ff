"""What decides a choice: found where it was planted, and nowhere else."""

import re
from random import Random

import pandas as pd
import pytest
from output_support import model_of
from processes import graph_of_paths
from support import frame_of

from pm4py_bonita import analyze
from pm4py_bonita.model.convert import to_bpmn
from pm4py_bonita.simulation import simulate_claims

MODEL = model_of("->('a', X('p', 'q'), 'm', X('yes', 'no'), 'z')")


def rules_in(case_of, seed=0):
    """`case_of` gives the first choice, whether the second is yes, and attributes by activity."""
    random, rows = Random(seed), []
    for case in range(900):
        first, is_yes, attributes = case_of(random)
        for activity in ("a", first, "m", "yes" if is_yes else "no", "z"):
            keys = {"case:concept:name": case, "concept:name": activity}
            rows.append(keys | attributes.get("all", {}) | attributes.get(activity, {}))
    choices = analyze(pd.DataFrame(rows), MODEL).choices.dropna(subset="rule")
    return {to: rule for (to,), rule in choices[["to", "rule"]].values}


def test_an_amount_gives_a_round_limit_and_its_share_on_other_cases():
    def case_of(random):
        amount = round(random.uniform(0, 10_000), 2)
        is_yes = (amount > 6000) != (random.random() < 0.1)
        return random.choice("pq"), is_yes, {"a": {"amount": amount, "dice": random.random()}}

    rules = rules_in(case_of)
    assert rules.keys() == {"yes", "no"}
    for branch, words in (("yes", "above"), ("no", "at most")):
        assert 80 <= int(re.fullmatch(rf"amount {words} 6,000: (\d+)%", rules[branch])[1]) < 100


def test_an_earlier_step_is_a_rule():
    rules = rules_in(lambda random: (first := random.choice("pq"), first == "p", {}))
    assert rules == {"yes": "p has been done: 100%", "no": "p has not been done: 100%"}


def test_two_conditions_make_one_rule():
    def case_of(random):
        first, land = random.choice("pq"), random.choice(["FR", "DE", "IT"])
        return first, first == "p" and land == "FR", {"all": {"case:land": land}}

    assert rules_in(case_of)["yes"] == "land is FR and p has been done: 100%"


@pytest.mark.parametrize("activity", ["yes", "z"])
def test_what_is_known_only_later_decides_nothing(activity):
    def case_of(random):
        is_yes = random.random() < 0.5
        return random.choice("pq"), is_yes, {activity: {"paid": "full" if is_yes else "none"}}

    assert rules_in(case_of) == {}


@pytest.mark.parametrize("seed", range(4))
def test_chance_gives_no_rule(seed):
    def case_of(random):
        numbers = {f"number {n}": random.random() for n in range(10)}
        names = {f"name {n}": f"n{random.randrange(3 + 10 * n)}" for n in range(5)}
        return random.choice("pq"), random.random() < 0.2 * (seed + 1), {"a": numbers | names}

    assert rules_in(case_of, seed) == {}


def test_the_way_on_has_its_rule_though_the_same_gateway_leads_back():
    random, rows = Random(0), []
    for case in range(400):
        kind = random.choice(["new", "old"])
        trace = "a" * random.randint(1, 6) + ("b" if kind == "new" else "c")
        rows += [{"case:concept:name": case, "concept:name": a, "case:kind": kind} for a in trace]
    model = to_bpmn(graph_of_paths("start>x1>a>x2>b>x3>end x2>c>x3 x2>x1"))
    rules = dict(analyze(pd.DataFrame(rows), model).choices[["to", "rule"]].values)
    assert rules["b",] == "kind is new: 100% of those that do not go back"


def test_the_order_of_rows_has_no_say():
    log = simulate_claims(150, attributes=True)
    turned = log.sort_values("case:concept:name", ascending=False, kind="stable")
    one, other = (analyze(rows).choices["rule"].tolist() for rows in (log, turned))
    assert one == other != [None] * 3


@pytest.mark.parametrize("column", ["org:resource", "Machine no", "accountID", "case:k7"])
def test_ids_are_categories_though_they_are_digits(column):
    ids = [10912, 10913, 11049, 11180]
    log = frame_of(["ab" if n % 4 < 2 else "ac" for n in range(400)])
    log[column] = [ids[n // 2 % 4] for n in range(800)]
    rules = " ".join(analyze(log).choices["rule"].dropna())
    assert re.search(r" is (not )?1\d{4}", rules)
    assert not re.search("above|at most", rules)
