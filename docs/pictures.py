"""Draw the pictures in the README and the docs: `python docs/pictures.py`. It needs Chromium."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import pm4py
from playwright.sync_api import sync_playwright
from pm4py.algo.simulation.playout.process_tree.variants import extensive

import pm4py_bonita
from pm4py_bonita.analysis.log_tables import LogTables
from pm4py_bonita.api.outputs import Look, discovered
from pm4py_bonita.drawing.layout import lay_out
from pm4py_bonita.drawing.overlay import Overlay
from pm4py_bonita.drawing.svg import drawing_of, svg_of
from pm4py_bonita.drawing.text import FONT
from pm4py_bonita.logs.keys import Keys
from pm4py_bonita.logs.timeline import timeline_of
from pm4py_bonita.mining.options import Options
from pm4py_bonita.model.convert import from_bpmn
from pm4py_bonita.simulation import simulate_claims, simulate_orders

SHOWN = ["Register claim", "Assess damage", "Check policy", "Close claim"]
HEADING, MARGIN = 34, 24
RUNNING_EXAMPLE = (
    "->('a', X('b', ->(+(->('c', *(+('e','f'), tau), 'h'), ->('d', +('i','j'))), 'k', 'l')))"
)


def loop_beside_inductive_miner() -> str:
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


def running_example() -> str:
    every_trace = {"max_trace_length": 12, "max_loop_occ": 2}
    log = extensive.apply(pm4py.parse_process_tree(RUNNING_EXAMPLE), every_trace)
    return svg_of(lay_out(from_bpmn(pm4py_bonita.discover(log, variant="classic"))), Overlay())


def orders_in_lanes() -> str:
    """The overview alone, without the stages below it."""
    timeline = timeline_of(simulate_orders(), Keys())
    outputs = discovered(LogTables(timeline), Options(), Look(lanes=True))
    sketch = outputs.sketch("frequency")
    return svg_of(sketch.overview(), sketch.overlay)


def report_page() -> bytes:
    """The top of a report on the same orders."""
    with TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder, "orders.html")
        pm4py_bonita.write_report(simulate_orders(), path, title="Orders")
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(path.as_uri())
        page.locator("body.ready").wait_for()
        return page.screenshot()


if __name__ == "__main__":
    for name, content in {
        "loop.svg": loop_beside_inductive_miner().encode(),
        "running-example.svg": running_example().encode(),
        "orders.svg": orders_in_lanes().encode(),
        "report.png": report_page(),
    }.items():
        target = Path(__file__).parent / "images" / name
        target.write_bytes(content)
        print(f"Wrote {target}.")
