"""Process discovery for pm4py: sound, accurate and small BPMN models, with nothing to tune.

`discover(log)` gives a plain pm4py BPMN object. Importing this package also adds
`pm4py.discover_bpmn_bonita` and `pm4py.discover_petri_net_bonita`.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from pm4py_bonita.errors import BonitaWarning, LogError, ModelError, OptionError
from pm4py_bonita.plugin import register

if TYPE_CHECKING:
    from pm4py_bonita.api.analyzing import Analysis, analyze
    from pm4py_bonita.api.checking import Conformance, check_conformance
    from pm4py_bonita.api.discovery import (
        discover,
        discover_bpmn_bonita,
        discover_petri_net_bonita,
        explain,
    )
    from pm4py_bonita.api.evaluation import compare, evaluate
    from pm4py_bonita.api.export import save_vis, view, write_bpmn, write_report
    from pm4py_bonita.conformance.measures import Evaluation
    from pm4py_bonita.explanation import Explanation
    from pm4py_bonita.logs.files.reading import read_log
    from pm4py_bonita.logs.filtering import filter_rare_variants

__version__ = "0.3.0"

__all__ = [
    "Analysis",
    "BonitaWarning",
    "Conformance",
    "Evaluation",
    "Explanation",
    "LogError",
    "ModelError",
    "OptionError",
    "analyze",
    "check_conformance",
    "compare",
    "discover",
    "discover_bpmn_bonita",
    "discover_petri_net_bonita",
    "evaluate",
    "explain",
    "filter_rare_variants",
    "read_log",
    "save_vis",
    "view",
    "write_bpmn",
    "write_report",
]

# pm4py takes seconds to import, and `bonita --help` must not wait, so names load on first use.
_HOMES = {
    "api.analyzing": ("Analysis", "analyze"),
    "api.checking": ("Conformance", "check_conformance"),
    "api.discovery": ("discover", "discover_bpmn_bonita", "discover_petri_net_bonita", "explain"),
    "api.evaluation": ("compare", "evaluate"),
    "explanation": ("Explanation",),
    "api.export": ("save_vis", "view", "write_bpmn", "write_report"),
    "logs.filtering": ("filter_rare_variants",),
    "logs.files.reading": ("read_log",),
    "conformance.measures": ("Evaluation",),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


register()
