"""Measure our layout beside the others that Python has, on the models of a folder of logs.

    python benchmarks/layouts.py LOGS [--roles LOGS_WITH_ROLES]

pm4py's layout needs Graphviz's dot, and bpmn.io's needs `pip install bpmn-io`.
"""

from __future__ import annotations

import argparse
import tempfile
import time
from collections import Counter, defaultdict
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


def boxes_in(element) -> dict[str, tuple[float, float, float, float]]:
    boxes = {}
    for shape in element.iterfind(".//{*}BPMNShape"):
        bounds = shape.find("{*}Bounds")
        x, y, width, height = (float(bounds.get(name)) for name in ("x", "y", "width", "height"))
        boxes[shape.get("bpmnElement")] = (x, y, x + width, y + height)
    return boxes


def faults(path: str) -> Counter[str]:
    """Read from the file alone, so that every layout is measured the same way."""
    root, total = ElementTree.parse(path).getroot(), Counter()
    for plane in root.iterfind(".//{*}BPMNPlane"):
        total.update(faults_of_plane(root, plane))
    return total


def faults_of_plane(root, plane) -> dict[str, int]:
    # Pools and lanes hold other shapes, and a boundary event lies on its host, by design.
    tags = ("participant", "lane", "boundaryEvent")
    holders = {each.get("id"): each for tag in tags for each in root.iterfind(f".//{{*}}{tag}")}
    boxes = {id_: box for id_, box in boxes_in(plane).items() if id_ not in holders}
    places = {id_: place for place, id_ in enumerate(boxes)}
    places |= {id_: places.get(each.get("attachedToRef")) for id_, each in holders.items()}
    ends = {
        flow.get("id"): (places.get(flow.get("sourceRef")), places.get(flow.get("targetRef")))
        for flow in root.iterfind(".//{*}sequenceFlow")
    }
    edges = plane.findall("{*}BPMNEdge")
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


def with_lanes(folder: Path) -> pd.DataFrame:
    """The totals over the logs, for each way to write their files."""
    totals = defaultdict(Counter)
    for file in sorted(folder.iterdir()):
        log = pm4py_bonita.read_log(file)
        model = pm4py_bonita.discover(log)
        for options in (["lanes"], ["compact"], ["lanes", "compact"]):
            with tempfile.NamedTemporaryFile(suffix=".bpmn") as target:
                pm4py_bonita.write_bpmn(model, target.name, log, **dict.fromkeys(options, True))
                totals[", ".join(options)].update(faults(target.name))
    return pd.DataFrame(totals)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("logs", type=Path, metavar="LOGS", help="a folder of logs")
    parser.add_argument("--roles", type=Path, help="a folder of logs that have roles or resources")
    options, rows = parser.parse_args(), []
    if options.roles:
        print(f"With lanes and stages:\n{with_lanes(options.roles).to_string()}")
    for log, variants in read_folder(options.logs).items():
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
