"""A Petri net with its initial and final marking, and the checks on nets that users give."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from pm4py_bonita.errors import ModelError

MOST_TOKENS = 1_000  # on one arc, or on one place at first or at last

Tokens = tuple[str, ...]  # places, each as often as it has a token; sorted in a net that was read


@dataclass(frozen=True)
class Transition:
    name: str
    label: str | None  # None is silent
    takes: tuple[str, ...]
    puts: tuple[str, ...]
    flows: tuple[int, ...] = ()  # of the graph, in the order in which a token passes them


@dataclass(frozen=True)
class MarkedNet:
    transitions: tuple[Transition, ...]
    initial: Tokens
    final: Tokens

    @property
    def source(self) -> str:
        """The one place that a workflow net marks at first."""
        (place,) = self.initial
        return place

    @property
    def sink(self) -> str:
        """The one place that a workflow net marks at last."""
        (place,) = self.final
        return place

    @property
    def places(self) -> list[str]:
        touched = (place for each in self.transitions for place in (*each.takes, *each.puts))
        return list(dict.fromkeys([*self.initial, *touched, *self.final]))

    @property
    def labels(self) -> list[str]:
        return sorted({each.label for each in self.transitions if each.label})

    def renamed(self, labels: Mapping[str, str]) -> MarkedNet:
        transitions = (
            replace(each, label=labels.get(each.label, each.label)) if each.label else each
            for each in self.transitions
        )
        return replace(self, transitions=tuple(transitions))


def marked_net(transitions: Iterable[Transition], initial: Tokens, final: Tokens) -> MarkedNet:
    """The net, with its transitions in a fixed order.

    An empty marking is inferred: one token on the only source place, or on the only sink.
    """
    ordered = tuple(sorted(transitions, key=lambda t: (t.label or "", t.takes, t.puts, t.name)))
    taken = {place for each in ordered for place in each.takes}
    put = {place for each in ordered for place in each.puts}
    return MarkedNet(
        ordered,
        initial or _inferred(taken - put, "initial", "enters"),
        final or _inferred(put - taken, "final", "leaves"),
    )


def _inferred(places: set[str], marking: str, verb: str) -> Tokens:
    if len(places) != 1:
        raise ModelError(
            f"The net has no {marking} marking, and none can be inferred, since it has "
            f"{len(places)} places that no arc {verb} instead of one. "
            "Give the model as (net, initial_marking, final_marking)."
        )
    return tuple(places)


def tokens_of(counts: Iterable[tuple[str, object]]) -> Tokens:
    """
    >>> tokens_of([("q", 1), ("p", "2"), ("r", 0)])
    ('p', 'p', 'q')
    """
    tokens = []
    for place, count in counts:
        text = str(count).strip().removesuffix(".0")
        if not text.isdecimal() or float(text) > MOST_TOKENS:
            raise ModelError(
                f"The place {place!r} has a marking or an arc of {text[:20]!r} tokens. "
                f"Use a whole number from 0 to {MOST_TOKENS:,}."
            )
        tokens += [place] * int(text)
    return tuple(sorted(tokens))


def check_arc_type(kind: object, source: str, target: str) -> None:
    if kind in ("inhibitor", "reset", "read", "test"):
        raise ModelError(
            f"The {kind} arc from {source!r} to {target!r} cannot be judged. "
            "Use a net that has ordinary arcs only."
        )
