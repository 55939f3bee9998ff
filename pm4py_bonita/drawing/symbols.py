"""BPMN's shapes and signs as SVG, without their text."""

from __future__ import annotations

from pm4py_bonita.drawing.geometry import Box
from pm4py_bonita.drawing.notation import Shape
from pm4py_bonita.model.drawn.elements import SUB_PROCESSES, Element, Figure
from pm4py_bonita.model.graph import Kind

INK = "#1f2937"
WEAK, STRONG = "#a9b2c0", "#334155"  # flows, from the rarest to the busiest
POOL_BAND = 30  # holds the name of a pool or a lane

_RING = "M-9 0a9 9 0 1 0 18 0a9 9 0 1 0 -18 0"
_LETTER = "M-9 -6h18v12h-18zM-9 -6l9 7l9 -7"
_PENTAGON = "M0 -8l8 6l-3 9h-10l-3 -9z"
# Each sign lies around the origin, and is about 20 pixels wide.
_TRIGGERS = {
    "message": _LETTER,
    "timer": _RING + "M2 -7l-2 7h5",
    "error": "M-8 8l5 -15l5 8l6 -9l-4 15l-6 -8z",
    "escalation": "M0 -9l7 17l-7 -7l-7 7z",
    "signal": "M0 -10l9 16h-18z",
    "conditional": "M-7 -8h14v16h-14zM-4 -4h8M-4 0h8M-4 4h8",
    "link": "M-8 -3h9v-5l8 8l-8 8v-5h-9z",
    "terminate": _RING,
    "compensate": "M-1 -6v12l-8 -6zM7 -6v12l-8 -6z",
    "cancel": "M-7 -4l3 -3l4 4l4 -4l3 3l-4 4l4 4l-3 3l-4 -4l-4 4l-3 -3l4 -4z",
}
_GATEWAYS = {
    "exclusiveGateway": ("M-8 -8l16 16m0 -16l-16 16", 3.2),
    "parallelGateway": ("M-12 0h24m-12 -12v24", 3.2),
    "inclusiveGateway": (_RING, 2.6),
    "complexGateway": ("M-8 -8l16 16m0 -16l-16 16M-11 0h22m-11 -11v22", 2.6),
    "eventBasedGateway": ("M-13 0a13 13 0 1 0 26 0a13 13 0 1 0 -26 0" + _PENTAGON, 1.1),
}
_TASK_TYPES = {
    "userTask": "M-4 -4a4 4 0 1 0 8 0a4 4 0 1 0 -8 0M-8 9v-3q0 -5 8 -5t8 5v3z",
    "serviceTask": "M-5 0a5 5 0 1 0 10 0a5 5 0 1 0 -10 0M0 -9v4M0 5v4M-9 0h4M5 0h4"
    "M-7 -7l3 3M4 4l3 3M7 -7l-3 3M-4 4l-3 3",
    "sendTask": _LETTER,
    "receiveTask": _LETTER,
    "manualTask": "M-9 6v-8l4 -4h7v3h7v3h-2v3h-2v3z",
    "scriptTask": _TRIGGERS["conditional"],
    "businessRuleTask": "M-9 -7h18v14h-18zM-9 -3h18M-9 2h18M-4 -3v10",
}
_MARKERS = {
    "loop": "M3 6a7 7 0 1 0 -7 -1m0 -5v5h-5",
    "parallel": "M-5 -6v12M0 -6v12M5 -6v12",
    "sequential": "M-6 -5h12M-6 0h12M-6 5h12",
    "collapsed": "M-7 -7h14v14h-14zM-4 0h8M0 -4v8",
}
_PLAIN_TAGS = {
    Kind.TASK: "task",
    Kind.START: "startEvent",
    Kind.END: "endEvent",
    Kind.EVENT: "intermediateCatchEvent",
    Kind.EXCLUSIVE: "exclusiveGateway",
    Kind.PARALLEL: "parallelGateway",
    Kind.INCLUSIVE: "inclusiveGateway",
}


def plain_symbol(shape: Shape, box: Box, fill: str = "#ffffff", *, is_open: bool = False) -> str:
    """The symbol for a shape of our own notation."""
    tag = "subProcess" if shape.inner else _PLAIN_TAGS[shape.kind]
    repeats = "" if shape.way_back is None else "loop"
    element = Element("", tag, triggers=("error",) if shape.error else (), repeats=repeats)
    return symbol_of(Figure(element, None, (), None, is_expanded=is_open), box, fill)


def symbol_of(figure: Figure, box: Box, fill: str) -> str:
    """`fill` is the colour of an activity, or of an event that a log records."""
    element = figure.element
    if element.is_activity:
        return _activity(figure, box, fill)
    if element.is_event:
        return _event(element, box, fill)
    (x, y), (left, top, right, bottom) = box.centre, box
    if element.is_gateway:
        sign, width = _GATEWAYS.get(element.tag, ("", 1))
        diamond = _path(f"M{left} {y}L{x} {top}L{right} {y}L{x} {bottom}Z", "#ffffff")
        return diamond + _sign(sign, x, y, box.width / 50, width=width)
    if element.tag == "textAnnotation":
        return _path(f"M{left + 10} {top}H{left}V{bottom}h10", width=1)
    if element.tag.startswith("dataStore"):
        rim = f"a{box.width / 2} 6 0 0 0"
        can = f"M{left} {top + 6}V{bottom - 6}{rim} {box.width} 0V{top + 6}{rim} {-box.width} 0"
        return _path(f"{can}{rim} {box.width} 0", "#ffffff", 1.1)
    if element.tag.startswith(("data", "message")):
        page = f"M{right - 10} {top}H{left}V{bottom}H{right}V{top + 10}zv10h10"
        return _path(page, "#ffffff", 1.1)
    if element.tag == "group":
        return _rectangle(box, 10, "none", 1, 'stroke-dasharray="8 3 1 3"')
    band = f"M{left} {top + POOL_BAND}H{right}"
    band = band if figure.is_vertical else f"M{left + POOL_BAND} {top}V{bottom}"
    frame = _rectangle(box, 0, "none", 1.1)
    return frame if element.tag == "lane" else frame + _path(band, width=1.1)


def _activity(figure: Figure, box: Box, fill: str) -> str:
    element = figure.element
    dotted = 'stroke-dasharray="2 3"' if "by event" in element.traits else ""
    parts = [_rectangle(box, 10, fill, 3.2 if element.tag == "callActivity" else 1.4, dotted)]
    if element.tag == "transaction":
        parts.append(_rectangle(box.grown(-3), 8, "none", 1.1))
    if element.tag in _TASK_TYPES:
        sign, is_dark = _TASK_TYPES[element.tag], element.tag == "sendTask"
        parts.append(_sign(sign, box.left + 12, box.top + 12, 0.75, is_dark=is_dark))
    is_collapsed = element.tag in (*SUB_PROCESSES, "callActivity") and not figure.is_expanded
    markers = [m for m in (element.repeats, "collapsed" if is_collapsed else "") if m]
    for place, marker in enumerate(markers):
        x = box.centre[0] + 18 * place - 9 * (len(markers) - 1)
        parts.append(_sign(_MARKERS[marker], x, box.bottom - 9, 0.85, width=1.6))
    return "".join(parts)


def _event(element: Element, box: Box, fill: str) -> str:
    (x, y), radius = box.centre, min(box.width, box.height) / 2
    style = 'stroke-dasharray="5 3"' if "beside" in element.traits else ""
    if element.tag == "startEvent" and not style:
        style = 'class="start"'
    plain, colour, width = {
        "startEvent": ("#e6f5ea", "#2b7a43", 1.6),
        "endEvent": ("#fdecea", "#a8322a", 4),
    }.get(element.tag, (fill, INK, 1.1))
    radii = [radius - width / 2]
    if colour == INK:  # an intermediate event has two rings
        radii.append(radius - 3.5)
    rings = "".join(
        f'<circle cx="{x}" cy="{y}" r="{r:.1f}" fill="{plain}" stroke="{colour}" '
        f'stroke-width="{width}" {style}/>'
        for r in radii
    )
    if not element.triggers:
        return rings
    sign = _PENTAGON if element.triggers[1:] else _TRIGGERS.get(element.triggers[0], _PENTAGON)
    throws = element.tag in ("endEvent", "intermediateThrowEvent")
    return rings + _sign(sign, x, y, radius / 18, is_dark=throws)


def _sign(
    path: str, x: int, y: int, scale: float, *, width: float = 1.2, is_dark: bool = False
) -> str:
    fill, stroke = (INK, "#ffffff") if is_dark else ("none", INK)
    return (
        f'<path d="{path}" transform="translate({x} {y}) scale({scale:.2f})" fill="{fill}" '
        f'stroke="{stroke}" stroke-width="{width}" stroke-linejoin="round"/>'
    )


def _path(path: str, fill: str = "none", width: float = 1.4) -> str:
    return f'<path d="{path}" fill="{fill}" stroke="{INK}" stroke-width="{width}"/>'


def _rectangle(box: Box, corner: int, fill: str, width: float, style: str = "") -> str:
    return (
        f'<rect x="{box.left}" y="{box.top}" width="{max(box.width, 0)}" '
        f'height="{max(box.height, 0)}" rx="{corner}" fill="{fill}" stroke="{INK}" '
        f'stroke-width="{width}" {style}/>'
    )


def blend(weak: str, strong: str, strength: float) -> str:
    """The colour that lies this far from `weak` (0) to `strong` (1)."""
    channels = zip(bytes.fromhex(weak[1:]), bytes.fromhex(strong[1:]), strict=True)
    return "#" + bytes(round(a + (b - a) * strength) for a, b in channels).hex()
