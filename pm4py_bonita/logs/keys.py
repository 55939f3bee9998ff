"""The key options: which column holds each part of an event, and how a call takes them."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import wraps
from typing import Annotated, Any, ParamSpec, TypedDict, TypeVar, get_type_hints

ACTIVITY = "concept:name"
TIMESTAMP = "time:timestamp"
CASE_ID = "case:concept:name"
START_TIMESTAMP = "start_timestamp"
LIFECYCLE = "lifecycle:transition"
LIFECYCLES = (LIFECYCLE, "lifecycle:state")  # XES has two models of a lifecycle
INSTANCE = "concept:instance"

Columns = str | Any  # one name, or a list of them until `table_of` has joined their columns


class EventKeyOptions(TypedDict, total=False):
    """The key options that a call takes even if it has no use for durations."""

    activity_key: Annotated[Columns, "the column that names the activity, or several together"]
    timestamp_key: Annotated[str | None, "the column that says when an event happened"]
    case_id_key: Annotated[Columns, "the column that names the case, or several together"]


class KeyOptions(EventKeyOptions, total=False):
    """The key options of the public calls. Signatures, docstrings and flags are made from these."""

    start_timestamp_key: Annotated[str | None, "the column that says when an activity began"]
    lifecycle_key: Annotated[str | None, "the column that marks start and complete rows"]
    finished_by: Annotated[
        Iterable[str] | None,
        "the activities of which a finished case has at least one. Other cases are still open",
    ]


def meanings_of(options: type) -> dict[str, str]:
    """The description of each option in a class such as `KeyOptions`.

    >>> meanings_of(KeyOptions)["case_id_key"]
    'the column that names the case, or several together'
    """
    hints = get_type_hints(options, include_extras=True)
    return {name: hint.__metadata__[0] for name, hint in hints.items()}


@dataclass(frozen=True)
class Keys:
    """The values of the key options, with the defaults for those that were not given."""

    activity_key: Columns = ACTIVITY
    timestamp_key: str | None = TIMESTAMP  # None takes the events in the order of their rows
    case_id_key: Columns = CASE_ID
    start_timestamp_key: str | None = None
    lifecycle_key: str | None = None
    finished_by: Iterable[str] | None = None

    @property
    def columns(self) -> dict[str, Any]:
        """For each option that names a column, that name or None."""
        return {option: name for option, name in vars(self).items() if option.endswith("_key")}

    @property
    def compounds(self) -> dict[str, list[str]]:
        """The options that were given a list of columns."""
        given = {"case_id_key": self.case_id_key, "activity_key": self.activity_key}
        return {key: list(names) for key, names in given.items() if isinstance(names, list | tuple)}

    @property
    def has_durations(self) -> bool:
        return self.start_timestamp_key is not None or self.lifecycle_key is not None


# For each option that names a column, pm4py's name for that column.
STANDARD = Keys(ACTIVITY, TIMESTAMP, CASE_ID, START_TIMESTAMP, LIFECYCLE).columns


_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def takes_keys(
    options: type,
) -> Callable[[Callable[_Arguments, _Result]], Callable[_Arguments, _Result]]:
    """Put the options into the call's signature and docstring, and refuse any other keyword."""
    meanings = meanings_of(options)

    def decorate(call: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
        signature = _signature_with(call, meanings)

        @wraps(call)
        def checked(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
            for name in kwargs:
                if name not in signature.parameters:
                    message = f"{checked.__name__}() got an unexpected keyword argument {name!r}"
                    raise TypeError(message)
            return call(*args, **kwargs)

        checked.__signature__ = signature  # type: ignore[attr-defined]
        checked.__doc__ = _docstring_with(call, meanings)
        return checked

    return decorate


def _signature_with(call: Callable[..., object], meanings: dict[str, str]) -> inspect.Signature:
    signature, keys = inspect.signature(call), inspect.signature(Keys).parameters
    own = [p for p in signature.parameters.values() if p.kind is not p.VAR_KEYWORD]
    added = [keys[name].replace(kind=inspect.Parameter.KEYWORD_ONLY) for name in meanings]
    return signature.replace(parameters=own + added)


def _docstring_with(call: Callable[..., object], meanings: dict[str, str]) -> str:
    """The options follow the call's own, and stand before its example."""
    text, prompt, example = (inspect.getdoc(call) or "").partition("\n\n>>>")
    lines = "".join(f"\n:param {name}: {meaning}." for name, meaning in meanings.items())
    return text + ("" if ":param" in text else "\n") + lines + prompt + example
