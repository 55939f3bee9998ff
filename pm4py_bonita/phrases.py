"""Small pieces of the sentences that users read."""

from __future__ import annotations

from collections.abc import Iterable

_UNITS = (("years", 365.25 * 86400, 2), ("days", 86400, 2), ("h", 3600, 1), ("min", 60, 1))


def counted(number: int, noun: str, plural: str = "") -> str:
    """
    >>> counted(1, "case"), counted(1200, "activity", "activities")
    ('1 case', '1,200 activities')
    """
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def quoted(value: object) -> str:
    """A user's text on one short line."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(values: Iterable[object], most: int = 40) -> str:
    names = [quoted(value) for value in values]
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return (", ".join(names[:most]) or "none") + more


def duration(seconds: float, *, in_days: bool = True) -> str:
    """A time span in the unit that suits it. Working time is not told `in_days` of 24 hours.

    >>> [duration(s) for s in (0, 0.25, 90, 7200, 86400 * 12.4)]
    ['0 s', '250 ms', '1.5 min', '2 h', '12 days']
    """
    unit, length = _unit_for(seconds, in_days)
    return f"{_rounded(seconds / length)} {unit}"


def rounded_down(seconds: float, *, in_days: bool = True) -> float:
    """The longest time up to this one that `duration` tells exactly.

    >>> rounded_down(100), rounded_down(86400 * 12.9) / 86400
    (96.0, 12.0)
    """
    length = _unit_for(seconds, in_days)[1]
    step = length if seconds >= 10 * length or length < 1 else length / 10
    return float(seconds + 1e-9) // step * step


def _unit_for(seconds: float, in_days: bool) -> tuple[str, float]:
    for unit, length, at_least in _UNITS if in_days else _UNITS[2:]:
        if seconds >= length * at_least:
            return unit, length
    return ("ms", 0.001) if 0 < seconds < 1 else ("s", 1)


def _rounded(number: float) -> str:
    """A decimal place only where it matters."""
    return f"{number:,.0f}" if number >= 10 else f"{number:.1f}".removesuffix(".0")


def percent(share: float) -> str:
    """A share that never rounds to all or nothing.

    >>> [percent(share) for share in (0, 0.0001, 0.034, 0.5, 0.997, 0.9999, 1)]
    ['0%', '<0.1%', '3.4%', '50%', '99.7%', '>99.9%', '100%']
    """
    share = round(share, 12)
    if 0 < share < 0.001:
        return "<0.1%"
    if 0.99 < share < 1:
        return ">99.9%" if share > 0.999 else f"{share:.1%}"
    return f"{_rounded(100 * share)}%"
