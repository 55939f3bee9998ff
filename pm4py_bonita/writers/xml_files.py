"""Helpers for writing XML, which the BPMN and PNML writers share."""

from __future__ import annotations

from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from pm4py_bonita.drawing.text import storable
from pm4py_bonita.errors import warn


def child(parent: Element, tag: str, text: str | None = None, **attributes: object) -> Element:
    element = ElementTree.SubElement(parent, tag, {k: str(v) for k, v in attributes.items()})
    element.text = text
    return element


def name_for_xml(label: str) -> str:
    """The label itself, unless XML cannot hold it: then the file no longer matches the log."""
    name = storable(label)
    if name != label:
        warn(
            f"XML cannot hold the control characters in the activity {label!r}, so the file calls "
            f"it {name!r}. Rename it in the log if the file must match the log."
        )
    return name


def document_bytes(root: Element) -> bytes:
    ElementTree.indent(root)
    # ElementTree leaves a carriage return in text bare, and a parser would read a line feed.
    body = ElementTree.tostring(root, encoding="unicode").replace("\r", "&#13;")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}\n'.encode()
