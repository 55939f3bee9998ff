"""The XML of a model, parsed within limits. No entity is expanded, and nothing is fetched."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from pm4py_bonita.errors import ModelError

Xml = ElementTree.Element

MOST_BYTES = 50_000_000
MOST_TAGS = 500_000
DEEPEST_NESTING = 64

_ENCODING = re.compile(rb"""<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")


class _Builder(ElementTree.TreeBuilder):
    """Stops the parser at the first sign of a file that is not to be read."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self._name, self._depth, self._tags = name, 0, 0

    def doctype(self, *declaration: object) -> None:
        raise ModelError(
            f"{self._name} has a <!DOCTYPE>, which a model does not need and which could define "
            "entities. Remove it, or export the model again."
        )

    def start(self, tag: Any, attrs: Any) -> Xml:
        self._depth, self._tags = self._depth + 1, self._tags + 1
        if self._depth > DEEPEST_NESTING:
            raise ModelError(
                f"{self._name} is nested more than {DEEPEST_NESTING} levels deep. "
                "Check a part of the model, or use fewer levels of sub-processes."
            )
        if self._tags > MOST_TAGS:
            raise _too_large(self._name, f"{MOST_TAGS:,} XML elements")
        return super().start(tag, attrs)

    def end(self, tag: Any) -> Xml:
        self._depth -= 1
        return super().end(tag)


def root_of(path: Path, format_: str, tag: str) -> Xml:
    """The root of a file in this format, which must have this tag."""
    name = repr(str(path))
    with path.open("rb") as stream:
        data = stream.read(MOST_BYTES + 1)
    if len(data) > MOST_BYTES:
        raise _too_large(name, f"{MOST_BYTES // 1_000_000} MB")
    try:
        # The parser itself knows no encoding of several bytes a letter but Unicode's.
        declared = _ENCODING.match(data := data.lstrip())
        is_unicode = not declared or declared[1].lower().startswith(b"utf")
        text = data.decode(declared[1].decode()) if declared and not is_unicode else data
        root = ElementTree.fromstring(text, ElementTree.XMLParser(target=_Builder(name)))
    except ModelError:
        raise
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise ModelError(
            f"{name} is not a {format_} file, or is damaged ({error}). "
            "The log comes first and the model second."
        ) from error
    if tag_of(root) != tag:
        raise ModelError(
            f"{name} is not a {format_} file: its XML begins with <{tag_of(root)}>. "
            "Give the model as .bpmn or .pnml, after the log."
        )
    return root


def tag_of(element: Xml) -> str:
    return element.tag.rpartition("}")[2]


def _too_large(name: str, limit: str) -> ModelError:
    return ModelError(f"{name} has more than {limit}. Export only the process to be checked.")
