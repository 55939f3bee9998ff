"""The report's section on fitness, precision and the other measures, in plain words."""

from __future__ import annotations

from pm4py_bonita.analysis.tables import Tables
from pm4py_bonita.conformance.measures import measure
from pm4py_bonita.drawing.text import escaped
from pm4py_bonita.model.graph import Kind
from pm4py_bonita.phrases import counted, percent
from pm4py_bonita.report.markup import bar, section


def quality_section(tables: Tables) -> str:
    result, cases = measure(tables.replay.aligned), len(tables.log.cases)
    shares = [
        (
            "Fitness",
            result.fitness,
            "How much of a case the model explains, on average. Each deviation lowers it.",
        ),
        (
            "Cases that fit exactly",
            result.fitting_cases,
            f"{round(result.fitting_cases * cases):,} of {counted(cases, 'case')} follow the model "
            "from start to end, with no deviation.",
        ),
        (
            "Precision",
            result.precision,
            "How many of the next steps that the model allows are also seen in the log. "
            "A model that allows anything scores low.",
        ),
        (
            "Generalization",
            result.generalization,
            "How well the model should hold for new cases. It is high when each part rests on "
            "many cases.",
        ),
    ]
    cards = "".join(
        f'<div class="card"><h3>{title}</h3><p class="figure">{escaped(percent(share))}</p>'
        f"{bar(share)}<p>{meaning}</p></div>"
        for title, share, meaning in shares
    )
    tasks = sum(node.kind is Kind.TASK for node in tables.graph.nodes)
    notes = [
        f"<b>F-score {escaped(percent(result.f_score))}</b> Fitness and precision in one figure, "
        "which is high only if both are.",
        f"<b>Size {result.size:,}, complexity {result.cfc:,}</b> The diagram has "
        f"{counted(result.size, 'shape')}, {tasks:,} of them for tasks. Complexity counts each "
        "branch of a choice and each parallel split. Less is easier to read.",
        f"<b>Structuredness {escaped(percent(result.structuredness))}</b> The share of the model "
        "that lies in tidy blocks with one way in and one way out.",
        "<b>Sound</b> Every case can reach the end with no work left open, and every task can "
        "happen.",  # or no log could have been replayed on it
    ]
    items = "".join(f"<li>{note}</li>" for note in notes)
    return section(
        "quality",
        "How well the model matches the log",
        "A good model explains the cases, allows little else, and stays small.",
        f'<div class="cards">{cards}</div><ul class="notes">{items}</ul>',
    )
