"""A picture as the bytes of an SVG, PNG or PDF file."""

from __future__ import annotations

from io import BytesIO
from math import sqrt
from xml.etree import ElementTree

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
    import vl_convert

    root = ElementTree.fromstring(svg)
    width, height = int(root.attrib["width"]), int(root.attrib["height"])
    if suffix == ".pdf":
        scale = min(1, _LONGEST_PAGE / max(width, height))
        size = f'width="{width * scale:.2f}" height="{height * scale:.2f}"'
        page = svg.replace(f'width="{width}" height="{height}"', size, 1)
        return _in_fixed_order(vl_convert.svg_to_pdf(page))
    scale = min(_SHARP, _LONGEST_SIDE / max(width, height), sqrt(_MOST_PIXELS / (width * height)))
    if scale < _LEGIBLE:
        warn(
            "The model is too large for a PNG in which its labels can be read. "
            "Save it as .svg or .pdf, which stay sharp at any size."
        )
    return vl_convert.svg_to_png(svg, scale=scale)


def _in_fixed_order(pdf: bytes) -> bytes:
    """vl-convert lists fonts in another order each time. A copy numbers them as it meets them."""
    from pypdf import PdfReader, PdfWriter
    from pypdf.generic import DictionaryObject

    def sort(item: DictionaryObject) -> None:
        for key in sorted(item):
            item[key] = value = item.pop(key)
            if key != "/Parent" and isinstance(inner := value.get_object(), DictionaryObject):
                sort(inner)

    (page,) = PdfReader(BytesIO(pdf)).pages
    sort(page)
    writer, result = PdfWriter(), BytesIO()
    writer.pdf_header = pdf.partition(b"\n")[0]
    writer.add_page(page)
    writer.write(result)
    return result.getvalue()
