"""A diagram in BPMN notation, as SVG.

Every colour and font is an attribute, and the page is opaque, so that the picture looks the same
in a browser, in a README on a dark page, and as PNG or PDF.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import ceil

from pm4py_bonita.drawing.authored import AuthoredDiagram, authored_drawing
from pm4py_bonita.drawing.captions import CAPTION_FONT_SIZE, CAPTION_LINE_HEIGHT
from pm4py_bonita.drawing.geometry import Box, Point, Route
from pm4py_bonita.drawing.layout import (
    FIGURE_HEIGHT,
    LANE_BAND,
    NOTE_FONT_SIZE,
    NOTE_HEIGHT,
    STAGE_HEADING,
    Diagram,
    Style,
    word_lines,
)
from pm4py_bonita.drawing.notation import Shape
from pm4py_bonita.drawing.overlay import Mark, Overlay
from pm4py_bonita.drawing.symbols import INK, STRONG, WEAK, blend, plain_symbol
from pm4py_bonita.drawing.text import FONT, FONT_SIZE, LINE_HEIGHT, escaped, width_of, wrapped
from pm4py_bonita.model.graph import Kind

AnyDiagram = Diagram | AuthoredDiagram

MUTED = "#566173"
_FORWARD, _BACK = (WEAK, STRONG), ("#bba2e3", "#6d35c0")  # from weakest to strongest
_LEGEND_MARGIN, _LEGEND_WIDTHS = 38, (380, 900)
_CORNER = 8


def svg_of(
    diagram: AnyDiagram,
    overlay: Overlay,
    about: str = "",
    *,
    heading: str = "",
    stages: Sequence[tuple[str, Diagram]] = (),
) -> str:
    """A whole picture: the diagram, any stages, a line `about` the model, and the legend."""
    parts, width, height = [], 0, 0
    for name, own in ((heading, diagram), *stages):
        if name:
            height += STAGE_HEADING
            style = 'font-size="16" font-weight="bold" text-anchor="start"'
            parts.append(_text(_LEGEND_MARGIN, height, " ".join(name.split()), style))
            width = max(width, ceil(width_of(name, 18)) + 2 * _LEGEND_MARGIN)
        parts.append(f'<g transform="translate(0 {height})">{drawing_of(own, overlay)}</g>')
        width, height = max(width, own.size[0]), height + own.size[1]
    if about or overlay.legend:
        room = min(max(width - 2 * _LEGEND_MARGIN, _LEGEND_WIDTHS[0]), _LEGEND_WIDTHS[1])
        legend = overlay.legend and legend_of([diagram, *(own for _, own in stages)], overlay)
        for line in wrapped("\n".join(filter(None, [" ".join(about.split()), legend])), room):
            parts.append(_text(_LEGEND_MARGIN, height + 4, line, f'fill="{MUTED}"'))
            width = max(width, ceil(width_of(line)) + 2 * _LEGEND_MARGIN)
            height += LINE_HEIGHT + 2
        height += 14
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" font-family="{FONT}" font-size="{FONT_SIZE}">',
            f'<rect width="{width}" height="{height}" fill="#ffffff"/>',
            *parts,
            "</svg>\n",
        ]
    )


def legend_of(diagrams: Sequence[AnyDiagram], overlay: Overlay) -> str:
    """It explains only the signs that the diagrams have."""
    ours = [diagram for diagram in diagrams if isinstance(diagram, Diagram)]
    shapes = [shape for diagram in ours for shape in diagram.level.shapes]
    signs = {
        "Violet flows lead back.": any(diagram.leftwards for diagram in ours),
        "A round arrow marks a task that may repeat.": any(s.way_back is not None for s in shapes),
        "A boxed plus marks a stage of several tasks.": any(shape.inner for shape in shapes),
        "A flash is an early way out of a stage.": any(diagram.boundaries for diagram in ours),
    }
    return " ".join([overlay.legend, *(words for words, is_there in signs.items() if is_there)])


def drawing_of(diagram: AnyDiagram, overlay: Overlay) -> str:
    """The shapes and flows alone. Each carries its key as `data-node` or `data-flow`."""
    if isinstance(diagram, AuthoredDiagram):
        return authored_drawing(diagram, overlay)
    marks = {flow: overlay.flows.get(link.key) for flow, link in enumerate(diagram.level.links)}
    # Where flows share a trunk, the strongest lies on top.
    order = sorted(marks, key=lambda f: ((marks[f] or Mark()).strength, f not in diagram.leftwards))
    return "\n".join(
        [
            f'<g font-family="{FONT}" font-size="{FONT_SIZE}" text-anchor="middle" fill="{INK}">',
            *(_lane(name, box) for name, box in diagram.lanes),
            *(_flow(diagram, flow, marks[flow]) for flow in order),
            *(_node(diagram, node, overlay) for node in range(len(diagram.shapes))),
            *(_boundary(diagram, flow) for flow in diagram.boundaries),
            "</g>",
        ]
    )


def _flow(diagram: Diagram, flow: int, mark: Mark | None) -> str:
    route, leads_back = diagram.routes[flow], flow in diagram.leftwards
    scale = _BACK if leads_back else _FORWARD
    colour = scale[1] if mark is None else blend(*scale, mark.strength)
    width = 1.4 if mark is None else 1.1 + 3.2 * mark.strength
    dashes = ' stroke-dasharray="4 3"' if mark and mark.is_faint else ""
    head, half = 7 + 1.2 * width, 3 + 0.8 * width
    (x, y), (dx, dy) = route[-1], _unit(route[-2], route[-1])
    base_x, base_y = x - dx * head, y - dy * head
    parts = [
        f'<path d="{_rounded_path(route, head - 1)}" fill="none" stroke="{colour}" '
        f'stroke-width="{width:.1f}"{dashes}/>',
        f'<path d="M{x} {y}L{base_x - dy * half:.1f} {base_y + dx * half:.1f}'
        f'L{base_x + dy * half:.1f} {base_y - dx * half:.1f}Z" fill="{colour}"/>',
    ]
    figures = (mark.figure, *mark.notes) if mark and mark.figure else ()
    if figures:
        parts.append(f"<title>{escaped(' '.join(figures))}</title>")
    if flow in diagram.captions:
        parts += _caption(diagram, flow, figures, _BACK[1] if leads_back else MUTED)
    return f'<g data-flow="{diagram.level.links[flow].key}">{"".join(parts)}</g>'


def _caption(diagram: Diagram, flow: int, figures: Sequence[str], colour: str) -> Iterator[str]:
    """The flow's words, and its figures below that."""
    caption, words = diagram.captions[flow], diagram.level.links[flow].words
    size = f'font-size="{CAPTION_FONT_SIZE}"'
    style = f'{size} font-style="italic" class="words" xml:space="preserve"'
    rows = [(line, style) for line in word_lines(words)]
    rows += [(figure, f'{size} fill="{colour}"') for figure in figures]
    box = caption.room if words else caption.box_for(max(figures, key=width_of, default=""))
    for row, (text, style) in enumerate(rows, 1):
        yield _text(box.centre[0], box.top + row * CAPTION_LINE_HEIGHT - 3, text, style)


def _rounded_path(route: Route, stop_short: float) -> str:
    """The route with round corners, which show which way a flow turns where it meets a trunk."""
    steps = [f"M{route[0][0]} {route[0][1]}"]
    for before, (x, y), after in zip(route, route[1:], route[2:], strict=False):
        radius = min(_CORNER, *(abs(x - u + y - v) // 2 for u, v in (before, after)))
        (in_x, in_y), (out_x, out_y) = _unit(before, (x, y)), _unit((x, y), after)
        steps.append(f"L{x - in_x * radius} {y - in_y * radius}")
        steps.append(f"Q{x} {y} {x + out_x * radius} {y + out_y * radius}")
    (x, y), (dx, dy) = route[-1], _unit(route[-2], route[-1])
    return "".join(steps) + f"L{x - dx * stop_short:.1f} {y - dy * stop_short:.1f}"


def _lane(name: str, box: Box) -> str:
    """Its name is turned, and is cut to what the band holds."""
    lines, (x, y) = wrapped(name, box.height - 8), (box.left + LANE_BAND // 2, box.centre[1])
    lines[2:] = [f"{lines[2][:-1]}…"] if lines[3:] else lines[2:]
    first = y + 4 - 13 * (len(lines) - 1) // 2
    rows = "".join(_text(x, first + 13 * row, line, "") for row, line in enumerate(lines))
    frame = f'<rect x="{box.left}" y="{box.top}" height="{box.height}" stroke="{WEAK}"'
    return (
        f'<g class="lane"><title>{escaped(name)}</title>{frame} width="{box.width}" fill="none"/>'
        f'{frame} width="{LANE_BAND}" fill="#f1f4f8"/>'
        f'<g transform="rotate(-90 {x} {y})" font-weight="bold">{rows}</g></g>'
    )


def _node(diagram: Diagram, index: int, overlay: Overlay) -> str:
    shape, box = diagram.level.shapes[index], diagram.shapes[index]
    if inside := diagram.opened.get(shape.key):
        name = _text(
            box.centre[0], box.top + 20, f"{shape.name} (click to close)", 'font-weight="bold"'
        )
        frame = plain_symbol(shape, box, "#fbfcfe", is_open=True)
        return (
            f'<g data-node="{shape.key}">{frame}{name}</g>'
            f'<g transform="translate({box.left} {box.top + STAGE_HEADING})">'
            f"{drawing_of(inside, overlay)}</g>"
        )
    if shape.kind is Kind.TASK:
        body = _task(shape, box, overlay.nodes.get(shape.key, Mark()), overlay, diagram.style)
    else:
        body = plain_symbol(shape, box) + _name(diagram, shape)
    return f'<g data-node="{shape.key}">{body}</g>'


def _boundary(diagram: Diagram, flow: int) -> str:
    shape = diagram.level.links[flow].boundary
    assert shape is not None
    symbol = plain_symbol(shape, diagram.boundaries[flow])
    return f'<g class="boundary">{symbol}{_name(diagram, shape)}</g>'


def _name(diagram: Diagram, shape: Shape) -> str:
    if not (box := diagram.labels.get(shape.key)):
        return ""
    style = f'font-size="{CAPTION_FONT_SIZE}" class="words" xml:space="preserve"'
    rows = enumerate(word_lines(shape.name), 1)
    return "".join(
        _text(box.centre[0], box.top + n * CAPTION_LINE_HEIGHT - 3, line, style) for n, line in rows
    )


def _task(task: Shape, shape: Box, mark: Mark, overlay: Overlay, style: Style) -> str:
    font = "" if style.font_size == FONT_SIZE else f' font-size="{style.font_size}"'
    lines = style.lines_of(task.name, shape.width)
    rows = [
        (line, style.line_height, f'class="label" xml:space="preserve"{font}') for line in lines
    ]
    if mark.figure:
        size = _font_size_for(mark.figure, 11.5, shape)
        rows.append((mark.figure, FIGURE_HEIGHT, f'font-size="{size}" font-weight="bold"'))
    for note in mark.notes:
        size = _font_size_for(note, NOTE_FONT_SIZE, shape)
        rows.append((note, NOTE_HEIGHT, f'font-size="{size}" fill="#414b5c"'))
    x, y = shape.centre
    y -= sum(height for _, height, _ in rows) // 2 + 3
    y -= 7 if task.inner or task.way_back is not None else 0  # the marker stands at the foot
    parts = [
        f"<title>{escaped(task.name)}</title>",
        plain_symbol(task, shape, overlay.fill(mark)),
    ]
    for text, height, attributes in rows:
        y += height
        parts.append(_text(x, y, text, attributes))
    return "".join(parts)


def _font_size_for(figure: str, usual: float, shape: Box) -> float:
    """A figure cannot be broken, so a long one is set smaller."""
    return min(usual, round((shape.width - 9) / width_of(figure, 1), 1))


def _text(x: int, y: int, text: str, style: str) -> str:
    return f'<text x="{x}" y="{y}" {style}>{escaped(text)}</text>'


def _unit(start: Point, end: Point) -> Point:
    return (end[0] > start[0]) - (end[0] < start[0]), (end[1] > start[1]) - (end[1] < start[1])
