"""A picture as the bytes of an SVG, PNG or PDF file."""

from __future__ import annotations

from collections.abc import Sequence
from io import BytesIO
from math import sqrt
from xml.etree import ElementTree

from pm4py_bonita.errors import warn

PICTURE_SUFFIXES = (".svg", ".png", ".pdf")

_SHARP = 2.0  # pixels of a PNG for each unit of the diagram
_LEGIBLE = 0.6
# Browsers and image libraries refuse a longer side or more pixels, and PDF readers a larger page.
_LONGEST_SIDE, _MOST_PIXELS, _LONGEST_PAGE = 32_000, 80e6, 14_400


def picture_bytes(pages: Sequence[str], suffix: str) -> bytes:
    """Convert SVG with the resvg inside vl-convert, which needs no other program.

    Only a PDF has more than one page.
    """
    if suffix == ".svg":
        return pages[0].encode()
    import vl_convert

    if suffix == ".pdf":
        return _joined_pdf([vl_convert.svg_to_pdf(_within_a_page(svg)) for svg in pages])
    width, height = _size_of(svg := pages[0])
    scale = min(_SHARP, _LONGEST_SIDE / max(width, height), sqrt(_MOST_PIXELS / (width * height)))
    if scale < _LEGIBLE:
        warn(
            "The model is too large for a PNG in which its labels can be read. "
            "Save it as .svg or .pdf, which stay sharp at any size."
        )
    return vl_convert.svg_to_png(svg, scale=scale)


def _size_of(svg: str) -> tuple[int, int]:
    root = ElementTree.fromstring(svg)
    return int(root.attrib["width"]), int(root.attrib["height"])


def _within_a_page(svg: str) -> str:
    width, height = _size_of(svg)
    scale = min(1, _LONGEST_PAGE / max(width, height))
    size = f'width="{width * scale:.2f}" height="{height * scale:.2f}"'
    return svg.replace(f'width="{width}" height="{height}"', size, 1)


def _joined_pdf(pdfs: Sequence[bytes]) -> bytes:
    """One PDF of these single pages, with the same bytes in every run.

    vl-convert lists fonts in another order each time, so the pages' dictionaries are sorted.
    """
    from pypdf import PdfReader, PdfWriter
    from pypdf.generic import DictionaryObject

    def sort(item: DictionaryObject) -> None:
        for key in sorted(item):
            item[key] = value = item.pop(key)
            if key != "/Parent" and isinstance(inner := value.get_object(), DictionaryObject):
                sort(inner)

    writer, result = PdfWriter(), BytesIO()
    writer.pdf_header = pdfs[0].partition(b"\n")[0]
    for page in [PdfReader(BytesIO(pdf)).pages[0] for pdf in pdfs]:
        sort(page)
        writer.add_page(page)
    writer.write(result)
    return result.getvalue()
