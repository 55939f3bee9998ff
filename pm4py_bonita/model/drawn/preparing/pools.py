"""Chooses the pool of a BPMN file that best matches a log."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from pm4py_bonita.errors import ModelError, OptionError, warn
from pm4py_bonita.model.drawn.elements import Pool, tidy
from pm4py_bonita.model.drawn.preparing.logged import steps_of
from pm4py_bonita.phrases import listed, percent, quoted


def chosen_pool(pools: Sequence[Pool], events: Mapping[str, int], name: str | None) -> Pool:
    """The pool of that name, or else the one with tasks for the most events."""
    if name is not None:
        return _named(pools, name)
    ranks = [_rank(pool, events) for pool in pools]
    first, *equal = (pool for pool, rank in zip(pools, ranks, strict=True) if rank == max(ranks))
    covered = max(ranks)[0]
    if equal and covered:
        raise ModelError(
            f"The pools {_titles([first, *equal])} suit the log equally well. Name one with pool."
        )
    if events and len(pools) > 1:
        others = [pool for pool in pools if pool is not first]
        warn(
            f"Took the pool {first}, which has tasks for {percent(covered / sum(events.values()))} "
            f"of the log's events. To take another, name it with pool: {_titles(others, pools)}."
        )
    return first


def without_flows_between_pools(chosen: Pool, pools: Sequence[Pool]) -> Pool:
    """Pools can only send each other messages, whatever kind of arrow was drawn."""
    others = (pool for pool in pools if pool is not chosen and pool.is_shown and chosen.is_shown)
    foreign = {element.id: element for pool in others for element in pool.scope.elements}
    kept = []
    for flow in chosen.scope.flows:
        if far := foreign.get(flow.source) or foreign.get(flow.target):
            warn(
                f"The sequence flow {flow.id!r} ties the pool to the {far} in another, so it is "
                "read as a message, which orders nothing. Draw it as a message flow."
            )
        else:
            kept.append(flow)
    return replace(chosen, scope=replace(chosen.scope, flows=tuple(kept)))


def _rank(pool: Pool, events: Mapping[str, int]) -> tuple[int, int]:
    """Higher is better: first the events that the pool has tasks for, then fewer other tasks.

    A pool with no task for any event ranks by its size.
    """
    steps = steps_of(pool.scope)
    covered = sum(events.get(step, 0) for step in steps)
    return covered, -len(steps - events.keys()) if covered else len(steps)


def _named(pools: Sequence[Pool], name: str) -> Pool:
    found = [pool for pool in pools if name in pool.ids]
    found = found or [pool for pool in pools if pool.title.casefold() == tidy(name).casefold()]
    if len(found) > 1:
        raise OptionError(f"Several pools are named {quoted(name)}. Give one of {_titles(found)}.")
    if not found:
        raise OptionError(
            f"The model has no pool {quoted(name)} with a process. It has {_titles(pools)}."
        )
    return found[0]


def _titles(pools: Sequence[Pool], among: Sequence[Pool] = ()) -> str:
    """Each by its name, or by its id where the name is not its own."""
    titles = [pool.title.casefold() for pool in among or pools]
    return listed(p.title if titles.count(p.title.casefold()) == 1 else p.ids[-1] for p in pools)
