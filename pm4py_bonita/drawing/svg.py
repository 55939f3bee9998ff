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
    NOTE_FONT_SIZE,
    NOTE_HEIGHT,
    Diagram,
    Style,
    condition_lines,
)
from pm4py_bonita.drawing.overlay import Mark, Overlay
from pm4py_bonita.drawing.symbols import INK, STRONG, WEAK, blend, plain_symbol
from pm4py_bonita.drawing.text import FONT, FONT_SIZE, LINE_HEIGHT, escaped, width_of, wrapped
from pm4py_bonita.model.graph import Kind

AnyDiagram = Diagram | AuthoredDiagram

MUTED = "#566173"
_FORWARD, _BACK = (WEAK, STRONG), ("#bba2e3", "#6d35c0")  # from weakest to strongest
_LOOP_LEGEND = " Violet flows lead back."
_LEGEND_MARGIN, _LEGEND_WIDTHS = 38, (380, 900)
_CORNER = 8


def svg_of(diagram: AnyDiagram, overlay: Overlay, about: str = "") -> str:
    """A whole picture. Below it stand a line `about` the model, and the overlay's legend."""
    width, height = diagram.size
    legend = []
    if about or overlay.legend:
        room = min(max(width - 2 * _LEGEND_MARGIN, _LEGEND_WIDTHS[0]), _LEGEND_WIDTHS[1])
        paragraphs = [" ".join(about.split()), overlay.legend and legend_of(diagram, overlay)]
        for line in wrapped("\n".join(filter(None, paragraphs)), room):
            legend.append(
                f'<text x="{_LEGEND_MARGIN}" y="{height + 4}" fill="{MUTED}">{escaped(line)}</text>'
            )
            width = max(width, ceil(width_of(line)) + 2 * _LEGEND_MARGIN)
            height += LINE_HEIGHT + 2
        height += 14
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" font-family="{FONT}" font-size="{FONT_SIZE}">',
            f'<rect width="{width}" height="{height}" fill="#ffffff"/>',
            drawing_of(diagram, overlay),
            *legend,
            "</svg>\n",
        ]
    )


def legend_of(diagram: AnyDiagram, overlay: Overlay) -> str:
    return overlay.legend + (
        _LOOP_LEGEND if isinstance(diagram, Diagram) and diagram.leftwards else ""
    )


def drawing_of(diagram: AnyDiagram, overlay: Overlay) -> str:
    """The shapes and flows alone. Each carries its index as `data-node` or `data-flow`."""
    if isinstance(diagram, AuthoredDiagram):
        return authored_drawing(diagram, overlay)
    marks = {flow: overlay.flows.get(flow) for flow in range(len(diagram.routes))}
    # Where flows share a trunk, the strongest lies on top.
    order = sorted(marks, key=lambda f: ((marks[f] or Mark()).strength, f not in diagram.leftwards))
    return "\n".join(
        [
            f'<g font-family="{FONT}" font-size="{FONT_SIZE}" text-anchor="middle" fill="{INK}">',
            *(_flow(diagram, flow, marks[flow]) for flow in order),
            *(_node(diagram, node, overlay) for node in range(len(diagram.shapes))),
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
    return f'<g data-flow="{flow}">{"".join(parts)}</g>'


def _caption(diagram: Diagram, flow: int, figures: Sequence[str], colour: str) -> Iterator[str]:
    """The flow's condition, and its figures below that."""
    caption, condition = diagram.captions[flow], dict(diagram.graph.conditions).get(flow)
    size = f'font-size="{CAPTION_FONT_SIZE}"'
    style = f'{size} font-style="italic" xml:space="preserve"'
    rows = [(line, style) for line in condition_lines(condition)] if condition else []
    rows += [(figure, f'{size} fill="{colour}"') for figure in figures]
    box = caption.room if condition else caption.box_for(max(figures, key=width_of, default=""))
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


def _node(diagram: Diagram, index: int, overlay: Overlay) -> str:
    node, shape = diagram.graph.nodes[index], diagram.shapes[index]
    if node.kind is Kind.TASK:
        body = _task(
            node.label, shape, overlay.nodes.get(index, Mark()), overlay.tints, diagram.style
        )
    else:
        body = plain_symbol(node.kind, shape)
    return f'<g data-node="{index}">{body}</g>'


def _task(label: str, shape: Box, mark: Mark, tints: tuple[str, str], style: Style) -> str:
    font = "" if style.font_size == FONT_SIZE else f' font-size="{style.font_size}"'
    lines = style.lines_of(label, shape.width)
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
    parts = [
        f"<title>{escaped(label)}</title>",
        f'<rect x="{shape.left}" y="{shape.top}" width="{shape.width}" height="{shape.height}" '
        f'rx="10" fill="{blend(*tints, mark.strength)}" stroke="{INK}" stroke-width="1.4"/>',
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
