"""Escape, measure and wrap the text of labels."""

from __future__ import annotations

import html
import re
import unicodedata

FONT = "Arial, Helvetica, 'Liberation Sans', sans-serif"
FONT_SIZE = 12  # as in bpmn-js, so that a label which fits here fits there
LINE_HEIGHT = 15

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_CONTROL_PICTURES = 0x2400

# Widths in Arial as shares of the font size, each rounded up to the widest of its class.
_WIDTHS = {
    character: width
    for characters, width in [
        ("ijl'|", 0.26),
        (" !,./:;I[\\]ft", 0.28),
        ("()-r`{}*", 0.39),
        ("Jcksvxyz", 0.5),
        ("abdeghnopqu0123456789L_?#$", 0.56),
        ("FTZ+<=>~", 0.62),
        ("ABEKPSVXY&", 0.67),
        ("CDHNRUw", 0.73),
        ("Mm%", 0.89),
        ("W@", 1.02),
    ]
    for character in characters
}


def storable(text: str) -> str:
    """The text with a visible sign in place of each character that XML cannot hold."""

    def sign(match: re.Match[str]) -> str:
        code = ord(match.group())
        return chr(_CONTROL_PICTURES + code) if code < ord(" ") else "\ufffd"

    return _NOT_IN_XML.sub(sign, text)


def escaped(text: str) -> str:
    """The text as content or attribute of SVG or HTML."""
    return html.escape(storable(text))


def width_of(text: str, size: float = FONT_SIZE) -> float:
    """An upper estimate that needs no font, so that every machine makes the same layout."""
    return size * sum(map(_width_of_character, unicodedata.normalize("NFD", text)))


def _width_of_character(character: str) -> float:
    if character in _WIDTHS:
        return _WIDTHS[character]
    if unicodedata.combining(character) or "\u1160" <= character <= "\u11ff":  # joins the last
        return 0.0
    if unicodedata.category(character) == "So":  # symbols and emoji
        return 1.3
    return 1.0 if unicodedata.east_asian_width(character) in "WF" else 0.8


def wrapped(text: str, width: float) -> list[str]:
    """The text in lines of at most this width, broken inside a word only as a last resort.

    >>> wrapped("Send for Credit Collection", 90)
    ['Send for Credit', 'Collection']
    """
    lines: list[str] = []
    for paragraph in storable(text).replace("\t", " ").splitlines():
        line = ""
        for word in re.findall(r" *[^ ]+", paragraph):
            pieces = [word] if width_of(word.lstrip()) <= width else list(word)
            for piece in pieces:
                if line and width_of(line + piece) > width:
                    lines.append(line.rstrip(" "))
                    line = piece.lstrip(" ")
                else:
                    line += piece
        lines.append(line)
    return lines
