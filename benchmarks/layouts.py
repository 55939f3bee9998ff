"""Measure our layout beside the others that Python has, on the models of a folder of logs.

    python benchmarks/layouts.py LOGS

pm4py's layout needs Graphviz's dot, and bpmn.io's needs `pip install bpmn-io`.
"""

from __future__ import annotations

import argparse
import tempfile
import time
from pathlib import Path
from xml.etree import ElementTree

import diagrams
import pandas as pd
import pm4py
from trials import read_folder

import pm4py_bonita
from pm4py_bonita.mining.miner import mine
from pm4py_bonita.model.convert import to_bpmn


def by_bpmn_io(model, path: str) -> None:
    from bpmn_io import layout_process

    pm4py.write_bpmn(model, path, auto_layout=False)
    Path(path).write_text(layout_process(Path(path).read_text("utf-8")), "utf-8")


WRITERS = {"ours": pm4py_bonita.write_bpmn, "pm4py": pm4py.write_bpmn, "bpmn-io": by_bpmn_io}


def faults(path: str) -> dict[str, int]:
    """Read from the file alone, so that every layout is measured the same way."""
    root = ElementTree.parse(path).getroot()
    boxes = {}
    for shape in root.iterfind(".//{*}BPMNShape"):
        bounds = shape.find("{*}Bounds")
        x, y, width, height = (float(bounds.get(name)) for name in ("x", "y", "width", "height"))
        boxes[shape.get("bpmnElement")] = (x, y, x + width, y + height)
    ends = {
        flow.get("id"): tuple(
            list(boxes).index(flow.get(end)) for end in ("sourceRef", "targetRef")
        )
        for flow in root.iterfind(".//{*}sequenceFlow")
    }
    edges = root.findall(".//{*}BPMNEdge")
    flows, shapes = [ends[edge.get("bpmnElement")] for edge in edges], list(boxes.values())
    routes = [
        [(float(point.get("x")), float(point.get("y"))) for point in edge.iterfind("{*}waypoint")]
        for edge in edges
    ]
    return {
        "flows": len(flows),
        "shapes overlapping": len(diagrams.overlapping(shapes)),
        "flows through a shape": len(diagrams.through(shapes, routes, flows)),
        "slanted flows": len(diagrams.slanted(routes)),
        "pairs drawn as one": len(diagrams.merged(flows, routes)),
        "crossings": len(diagrams.crossings(routes)),
        "bends": diagrams.bends(routes),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("logs", type=Path, metavar="LOGS", help="a folder of logs")
    rows = []
    for log, variants in read_folder(parser.parse_args().logs).items():
        graph = mine(variants).graph
        for name, write in WRITERS.items():
            with tempfile.TemporaryDirectory() as folder:
                path, began = f"{folder}/model.bpmn", time.perf_counter()
                try:
                    write(to_bpmn(graph), path)
                except Exception as error:  # a peer that fails is a result too
                    print(f"{name} fails on {log}: {error!r}")
                    continue
                seconds = time.perf_counter() - began
                rows.append({"log": log, "layout": name, **faults(path), "seconds": seconds})
    table = pd.DataFrame(rows).assign(models=1)
    by_all = table.groupby("log").layout.transform("size") == len(WRITERS)
    for title, part in (("Laid out by all", table[by_all]), ("The others", table[~by_all])):
        totals = part.drop(columns="log").groupby("layout", sort=False).sum()
        print(f"\n{title}:\n{totals.round(1).T.to_string()}")


if __name__ == "__main__":
    main()
