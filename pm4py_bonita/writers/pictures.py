"""A picture as the bytes of an SVG, PNG or PDF file."""

from __future__ import annotations

from math import sqrt
from xml.etree import ElementTree

import vl_convert

from pm4py_bonita.errors import warn

PICTURE_SUFFIXES = (".svg", ".png", ".pdf")

_SHARP = 2.0  # pixels of a PNG for each unit of the diagram
_LEGIBLE = 0.6
# Browsers and image libraries refuse a longer side or more pixels, and PDF readers a larger page.
_LONGEST_SIDE, _MOST_PIXELS, _LONGEST_PAGE = 32_000, 80e6, 14_400


def picture_bytes(svg: str, suffix: str) -> bytes:
    """Convert with the resvg inside vl-convert, which needs no other program."""
    if suffix == ".svg":
        return svg.encode()
    root = ElementTree.fromstring(svg)
    width, height = int(root.attrib["width"]), int(root.attrib["height"])
    if suffix == ".pdf":
        scale = min(1, _LONGEST_PAGE / max(width, height))
        size = f'width="{width * scale:.2f}" height="{height * scale:.2f}"'
        return vl_convert.svg_to_pdf(svg.replace(f'width="{width}" height="{height}"', size, 1))
    scale = min(_SHARP, _LONGEST_SIDE / max(width, height), sqrt(_MOST_PIXELS / (width * height)))
    if scale < _LEGIBLE:
        warn(
            "The model is too large for a PNG in which its labels can be read. "
            "Save it as .svg or .pdf, which stay sharp at any size."
        )
    return vl_convert.svg_to_png(svg, scale=scale)
