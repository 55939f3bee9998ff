"""Draw the README's picture: `python docs/draw_loop.py` writes docs/images/loop.svg."""

import sys
from pathlib import Path

import pm4py

import pm4py_bonita
from pm4py_bonita.model.convert import from_bpmn
from pm4py_bonita.output.layout import lay_out
from pm4py_bonita.output.overlays import Overlay
from pm4py_bonita.output.svg import drawing_of
from pm4py_bonita.output.text import FONT
from pm4py_bonita.simulation import simulate_claims

SHOWN = ["Register claim", "Assess damage", "Check policy", "Close claim"]
HEADING, MARGIN = 34, 24


def picture() -> str:
    log = simulate_claims(noise=0)
    log = log[log["concept:name"].isin(SHOWN)]
    models = {
        "pm4py-bonita": pm4py_bonita.discover(log),
        "Inductive Miner, on the same log": pm4py.discover_bpmn_inductive(log),
    }
    parts, width, top = [], 0, 0
    for title, model in models.items():
        diagram, result = lay_out(from_bpmn(model)), pm4py_bonita.evaluate(log, model)
        figures = f"fitness {result.fitness:.2f}, precision {result.precision:.2f}"
        top += HEADING
        parts += [
            f'<text x="{MARGIN}" y="{top}" font-size="16" fill="#566173">'
            f'<tspan font-weight="bold" fill="#1f2937">{title}:</tspan> '
            f"{result.size} nodes, {figures}</text>",
            f'<g transform="translate(0 {top})">{drawing_of(diagram, Overlay())}</g>',
        ]
        width, top = max(width, diagram.size[0]), top + diagram.size[1]
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{top}" '
            f'viewBox="0 0 {width} {top}" font-family="{FONT}">',
            f'<rect width="{width}" height="{top}" fill="#ffffff"/>',
            *parts,
            "</svg>\n",
        ]
    )


if __name__ == "__main__":
    target = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent / "images/loop.svg"
    target.parent.mkdir(exist_ok=True)
    target.write_text(picture(), encoding="utf-8")
    print(f"Wrote {target}.")
