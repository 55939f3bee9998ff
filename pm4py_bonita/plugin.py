"""Put the two discovery calls on the `pm4py` module, which has no plugin mechanism."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType

CALLS = ("discover_bpmn_bonita", "discover_petri_net_bonita")


def register() -> None:
    """Add the calls now if pm4py is loaded, or else as soon as someone imports it."""
    if "pm4py" in sys.modules:
        _add_calls(sys.modules["pm4py"])
    else:
        sys.meta_path.insert(0, _WhenPm4pyLoads())


def _add_calls(pm4py: ModuleType) -> None:
    discovery = import_module("pm4py_bonita.api.discovery")
    for name in CALLS:
        setattr(pm4py, name, getattr(discovery, name))


class _WhenPm4pyLoads:
    """An import hook that lets pm4py load as usual, adds the calls, and removes itself."""

    searching = False

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name != "pm4py" or self.searching:
            return None
        self.searching = True  # the usual search asks this hook too
        try:
            spec = find_spec(name)
        finally:
            self.searching = False
        if spec is not None and spec.loader is not None:
            load = spec.loader.exec_module

            def load_and_add(module: ModuleType) -> None:
                load(module)
                if self in sys.meta_path:
                    sys.meta_path.remove(self)
                    _add_calls(module)

            spec.loader.exec_module = load_and_add  # type: ignore[method-assign]
        return spec
