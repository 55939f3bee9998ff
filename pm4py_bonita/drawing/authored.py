"""Draw a user's BPMN file as SVG, in its author's own layout, with an overlay on top."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import ceil, hypot

from pm4py_bonita.drawing.captions import FreeSpace
from pm4py_bonita.drawing.geometry import Box, Point, Route, Size, box_around, extent_of
from pm4py_bonita.drawing.overlay import Mark, Overlay
from pm4py_bonita.drawing.symbols import INK, POOL_BAND, STRONG, WEAK, blend, symbol_of
from pm4py_bonita.drawing.text import FONT, FONT_SIZE, escaped, width_of, wrapped
from pm4py_bonita.model.drawn.elements import Bounds, Figure, Sheet, tidy
from pm4py_bonita.model.graph import COUNTS, Kind
from pm4py_bonita.model.process import Process

_MARGIN, _ROOM_FOR_FIGURES = 36, 50
_SMALL, _LINE = 11, 1.2  # the size of a label outside its shape; a line's height in font sizes
_LABEL_WIDTH = 90  # at which modelling tools break such a label
_FRAMES = ("participant", "lane")


@dataclass(frozen=True)
class AuthoredDiagram:
    """`nodes` and `flows` have the index in the process's graph for the id of each figure."""

    sheet: Sheet
    origin: Point  # of the sheet, in the picture
    size: Size
    nodes: Mapping[str, int]
    flows: Mapping[str, int]
    choices: frozenset[int]  # the flows that a case may or may not take


def authored_diagram(sheet: Sheet, process: Process | None = None) -> AuthoredDiagram:
    """Without a process, which only a log needs, any model can be drawn."""
    boxes = [_box(figure.bounds) for figure in sheet if figure.bounds]
    boxes += [_label_box(figure, figure.element.name) for figure in sheet if _is_outside(figure)]
    whole = extent_of(boxes, map(_route, sheet))
    above = _MARGIN if process is None else _MARGIN + _ROOM_FOR_FIGURES
    origin = _MARGIN - whole.left, above - whole.top
    size = whole.width + 2 * _MARGIN, above + whole.height + _MARGIN
    diagram = AuthoredDiagram(sheet, origin, size, {}, {}, frozenset())
    if process is None:
        return diagram
    graph = process.graph
    # An element may have helpers beside its own node, and those are never tasks.
    order = sorted(range(len(graph.nodes)), key=lambda n: (graph.nodes[n].kind is Kind.TASK, -n))
    return replace(
        diagram,
        nodes={element.id: node for node in order if (element := process.elements[node])},
        flows={own.id: flow for flow, own in enumerate(process.drawn_flows) if own},
        choices=frozenset(graph.branches),
    )


def authored_drawing(diagram: AuthoredDiagram, overlay: Overlay) -> str:
    """What `drawing_of` gives for a layout of ours, with the same `data-node` and `data-flow`."""

    def layer(figure: Figure) -> int:
        if figure.element.tag in _FRAMES or figure.is_expanded:
            return 0
        return 1 if figure.bounds is None else 2 + (figure.element.tag == "boundaryEvent")

    def area(figure: Figure) -> float:
        return figure.bounds[2] * figure.bounds[3] if figure.bounds else 0

    (x, y), (width, height) = diagram.origin, diagram.size
    solid = [_covered(figure) for figure in diagram.sheet if layer(figure) >= 2]
    space = FreeSpace(Box(-x, -y, width - x, height - y), solid, list(map(_route, diagram.sheet)))
    # The author's own labels choose their places first.
    labels = {f.element.id: _label(f, diagram, overlay, space) for f in diagram.sheet}
    return "\n".join(
        [
            f'<g font-family="{FONT}" font-size="{FONT_SIZE}" text-anchor="middle" fill="{INK}" '
            f'transform="translate({diagram.origin[0]} {diagram.origin[1]})">',
            *(
                _shape(f, _box(f.bounds), diagram, overlay, labels[f.element.id], space)
                if f.bounds
                else _line(f, diagram, overlay, labels[f.element.id])
                for f in sorted(diagram.sheet, key=lambda f: (layer(f), -area(f)))
            ),
            "</g>",
        ]
    )


def _covered(figure: Figure) -> Box:
    """The part of a shape that no label may cover. Figures stand on the edge of an activity."""
    assert figure.bounds
    if figure.element.tag == "group":
        return Box(0, 0, 0, 0)
    return _box(figure.bounds).grown(-6 if figure.element.is_activity else -2)


def _shape(
    figure: Figure,
    box: Box,
    diagram: AuthoredDiagram,
    overlay: Overlay,
    label: str,
    space: FreeSpace,
) -> str:
    element, node = figure.element, diagram.nodes.get(figure.element.id)
    mark = overlay.nodes.get(-1 if node is None else node)
    fill = overlay.fill(mark) if mark else "#ffffff"
    parts = [f"<title>{escaped(tidy(element.name))}</title>"] if element.name.strip() else []
    parts += [symbol_of(figure, box, fill), label, *_name(figure, box)]
    if mark and mark.figure:
        parts += _badge(mark, (box.centre[0], box.top + (5 if element.is_activity else -2)), space)
    return _group("data-node", node, parts)


def _name(figure: Figure, box: Box) -> Iterator[str]:
    element, (x, y) = figure.element, box.centre
    if _is_outside(figure):
        return
    if element.tag in _FRAMES and figure.is_vertical:
        yield from _block(_lines(tidy(element.name), box.width), (x, box.top + POOL_BAND // 2))
    elif element.tag in _FRAMES:
        x = box.left + POOL_BAND // 2
        lines = _block(_lines(tidy(element.name), box.height), (x, y))
        yield f'<g transform="rotate(-90 {x} {y})">{"".join(lines)}</g>'
    elif element.tag == "textAnnotation":
        lines = _block(_lines(element.name, box.width - 6, _SMALL), (box.left + 5, y), _SMALL)
        yield f'<g text-anchor="start">{"".join(lines)}</g>'
    elif figure.is_expanded:
        yield from _block(_lines(tidy(element.name), box.width), (x, box.top + 14))
    else:  # the author's font may have been smaller than ours
        for size in range(FONT_SIZE, 7, -1):
            lines_in_box = _lines(element.name, box.width - 6, size)
            longest = max((width_of(word, size) for word in element.name.split()), default=0)
            if len(lines_in_box) * size * _LINE <= box.height - 8 and longest <= box.width - 6:
                break
        yield from _block(lines_in_box, (x, y), size, ' class="label"')


def _badge(mark: Mark, foot: Point, space: FreeSpace) -> Iterator[str]:
    """The figures stand on the edge of a shape, since its author left no room inside."""
    rows = [mark.figure, *mark.notes]
    size = ceil(max(width_of(row, _SMALL) for row in rows)) + 10, 13 * len(rows) + 3
    wanted = box_around((foot[0], foot[1] - size[1] // 2), size)
    box = space.taken_near(wanted, hides_lines=True)
    if box != wanted:
        x, y = min(max(foot[0], box.left), box.right), min(max(foot[1], box.top), box.bottom)
        yield f'<line x1="{foot[0]}" y1="{foot[1]}" x2="{x}" y2="{y}" stroke="{WEAK}"/>'
    yield (
        f'<rect x="{box.left}" y="{box.top}" width="{box.width}" height="{box.height}" rx="7" '
        f'fill="#ffffff" stroke="{WEAK}"/>'
    )
    for row, text in enumerate(rows, 1):
        style = 'font-size="10"' if row > 1 else 'font-size="10.5" font-weight="bold"'
        x, y = box.centre[0], box.top + 13 * row - 1
        yield f'<text x="{x}" y="{y}" {style}>{escaped(text)}</text>'


def _line(figure: Figure, diagram: AuthoredDiagram, overlay: Overlay, label: str) -> str:
    route, tag = _route(figure), figure.element.tag
    flow = diagram.flows.get(figure.element.id)
    mark = overlay.flows.get(-1 if flow is None else flow)
    colour = blend(WEAK, STRONG, mark.strength) if mark else STRONG
    width = 1.1 + 2.4 * mark.strength if mark else 1.4 if tag == "sequenceFlow" else 1.0
    dashes = {
        "sequenceFlow": "4 3" if mark and mark.is_faint else "none",
        "messageFlow": "7 5",
    }.get(tag, "1.5 4")
    path = "M" + "L".join(f"{x} {y}" for x, y in route)
    parts = [
        f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="{width:.1f}" '
        f'stroke-dasharray="{dashes}" stroke-linejoin="round"/>'
    ]
    if tag != "association":
        (x, y), (dx, dy), half = route[-1], _direction(route[::-1]), 3 + 0.7 * width
        base_x, base_y = x + dx * (8 + width), y + dy * (8 + width)
        parts.append(
            f'<path d="M{x} {y}L{base_x - dy * half:.1f} {base_y + dx * half:.1f}'
            f'L{base_x + dy * half:.1f} {base_y - dx * half:.1f}Z" stroke="{colour}" '
            f'fill="{colour if tag == "sequenceFlow" else "#ffffff"}"/>'
        )
    if mark and mark.figure:
        parts.append(f"<title>{escaped(' '.join((mark.figure, *mark.notes)))}</title>")
    return _group("data-flow", flow, [*parts, label])


def _own_words(figure: Figure, shown: str) -> str:
    """A file that we wrote has the counts of another log as names, which must not stay."""
    name = figure.element.name.strip()
    if not shown or not figure.element.id.startswith("flow_"):
        return name
    return re.sub(rf"^{COUNTS.pattern}$| \({COUNTS.pattern}\)$", "", name)


def _is_outside(figure: Figure) -> bool:
    element = figure.element
    return not element.is_activity and element.tag not in (*_FRAMES, "textAnnotation")


def _label(figure: Figure, diagram: AuthoredDiagram, overlay: Overlay, space: FreeSpace) -> str:
    """The words beside a shape or a flow. On a branch, its figures follow them."""
    flow = diagram.flows.get(figure.element.id, -1)
    mark = overlay.flows.get(flow, Mark()) if flow in diagram.choices else Mark()
    rows = [_own_words(figure, mark.figure), mark.figure, *mark.notes]
    if not _is_outside(figure) or not (text := "\n".join(filter(None, rows))):
        return ""
    box = space.taken_near(_label_box(figure, text))
    lines = _block(_lines(text, box.width, _SMALL), box.centre, _SMALL)
    halo = 'stroke="#ffffff" stroke-width="3" paint-order="stroke" stroke-linejoin="round"'
    return f"<g {halo}>{''.join(lines)}</g>"


def _label_box(figure: Figure, text: str) -> Box:
    """Where the author put the label; else below its shape, or beside the start of its line."""
    longest = max((width_of(word, _SMALL) for word in text.split()), default=0)
    given = _box(figure.label) if figure.label and figure.element.name.strip() else None
    width = ceil(max(longest, _LABEL_WIDTH, given.width if given else 0)) + 2
    lines = _lines(text, width, _SMALL)
    width = ceil(max((width_of(line, _SMALL) for line in lines), default=0)) + 2
    height = ceil(len(lines) * _SMALL * _LINE)
    if given:
        return box_around(given.centre, (width, height))
    if figure.bounds:
        shape = _box(figure.bounds)
        return box_around((shape.centre[0], shape.bottom + 4 + height // 2), (width, height))
    route = _route(figure)
    (x, y), (dx, dy) = route[0], _direction(route)
    if abs(dx) > abs(dy):
        return box_around((round(x + dx * (width / 2 + 2)), y - 3 - height // 2), (width, height))
    return box_around((x + 5 + width // 2, round(y + dy * (height / 2 + 8))), (width, height))


def _lines(text: str, width: float, size: int = FONT_SIZE) -> list[str]:
    lines = wrapped(text.strip(), max(width, 20) * FONT_SIZE / size)
    return [line.strip() for line in lines if line.strip()]


def _block(
    lines: Sequence[str], centre: Point, size: int = FONT_SIZE, more: str = ""
) -> Iterator[str]:
    for row, line in enumerate(lines):
        y = centre[1] + size * (0.35 + _LINE * (row - (len(lines) - 1) / 2))
        yield f'<text x="{centre[0]}" y="{y:.1f}" font-size="{size}"{more}>{escaped(line)}</text>'


def _group(attribute: str, index: int | None, parts: Sequence[str]) -> str:
    opening = "<g>" if index is None else f'<g {attribute}="{index}">'
    return f"{opening}{''.join(parts)}</g>"


def _box(bounds: Bounds) -> Box:
    left, top, width, height = bounds
    return Box(round(left), round(top), round(left + width), round(top + height))


def _route(figure: Figure) -> Route:
    return tuple((round(x), round(y)) for x, y in figure.points)


def _direction(route: Route) -> tuple[float, float]:
    """In which the route leaves its first point."""
    x, y = route[0]
    dx, dy = next(((u - x, v - y) for u, v in route if (u, v) != (x, y)), (1, 0))
    return dx / hypot(dx, dy), dy / hypot(dx, dy)
