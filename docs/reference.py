"""Write the API reference from the docstrings: `python docs/reference.py`."""

import inspect
import re
from pathlib import Path

import pm4py_bonita
from pm4py_bonita.logs.keys import KeyOptions, meanings_of

PAGE = Path(__file__).with_name("reference.md")
SHARED = meanings_of(KeyOptions)
INTRODUCTION = """# API reference

Made from the docstrings by `docs/reference.py`. A call with `**log_options` also takes these:
"""


def reference() -> str:
    parts = [INTRODUCTION, *(f"- `{name}`: {meaning}." for name, meaning in SHARED.items())]
    for name in sorted(pm4py_bonita.__all__, key=lambda name: (name[0].isupper(), name)):
        item = getattr(pm4py_bonita, name)
        if name == "discover_bpmn_bonita":
            parts.append(f"\n## {name}\n\nAnother name for `discover`.")
            continue
        parts.append(f"\n## {name}\n\n{described(name, item)}")
        members = vars(item).items() if inspect.isclass(item) else ()
        for member, own in members:
            if not member.startswith("_") and (inspect.isfunction(own) or type(own) is property):
                parts.append(f"\n### {name}.{member}\n\n{described(member, own)}")
    return "\n".join(parts) + "\n"


def described(name: str, item: object) -> str:
    text = (inspect.getdoc(item) or "").partition("\n\n>>>")[0]
    if inspect.isfunction(item):
        parameters = dict(inspect.signature(item).parameters)
        has_shared = SHARED.keys() <= parameters.keys()
        for option in SHARED if has_shared else ():
            del parameters[option]
            text = re.sub(rf"\n:param {option}: .*", "", text)
        shown = []
        for each, own in parameters.items():
            if own.kind is own.KEYWORD_ONLY and "*" not in shown:
                shown.append("*")
            if each != "self":
                shown.append(each if own.default is own.empty else f"{each}={own.default!r}")
        arguments = ", ".join([*shown, "**log_options"] if has_shared else shown)
        text = f"`{name}({arguments})`\n\n{text}"
    return re.sub(r"^:(?:param|ivar) (\w+):", r"- `\1`:", text, flags=re.MULTILINE).strip()


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
