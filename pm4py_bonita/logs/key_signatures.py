"""Let a call that takes `**keys: Unpack[KeyOptions]` act as if it listed each option.

Type checkers and editors read `Unpack` by themselves. `help()` and Python itself do not.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from pm4py_bonita.logs.keys import Keys, meanings_of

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
