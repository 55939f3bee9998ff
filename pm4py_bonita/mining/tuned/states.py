"""A blueprint as an automaton, for replay."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

from pm4py_bonita.mining.edges import END, START
from pm4py_bonita.mining.tuned.automaton import Automaton, Transition, automaton_of
from pm4py_bonita.mining.tuned.blueprint import TOP, Block, Blueprint, Level
from pm4py_bonita.mining.tuned.edges import symbols_of

_MOST_STATES = 150
_MOST_STATES_IN_DOUBT = 600  # a lopsided block is not taken on trust, so it gets more room


@dataclass(frozen=True)
class _Machine:
    """State 0 is the start, and no transition leads back to it."""

    states: int
    transitions: tuple[Transition, ...]
    finals: tuple[int, ...]


def is_too_wide(blueprint: Blueprint, block: Block) -> bool:
    """Whether the block has too many states to be replayed thousands of times."""
    most = _MOST_STATES_IN_DOUBT if block.is_lopsided else _MOST_STATES
    return _state_count(blueprint, block) > most


def _state_count(blueprint: Blueprint, block: Block) -> int:
    count = 1
    for branch in block.branches:
        inner = blueprint.blocks_in(branch)
        count *= 1 + sum(
            _state_count(blueprint, inner[symbol]) if symbol in inner else 1
            for symbol in symbols_of(blueprint.edges[branch])
        )
    return count


def automaton(blueprint: Blueprint) -> Automaton:
    """The blueprint must have no block that may be empty."""
    machine = _level_machine(blueprint, TOP)
    return automaton_of(machine.states, machine.transitions, machine.finals)


def _level_machine(blueprint: Blueprint, level: Level) -> _Machine:
    edges, blocks = blueprint.edges[level], blueprint.blocks_in(level)
    states = 1
    transitions: list[Transition] = []
    exits, entries = {START: [0]}, {}
    for symbol in sorted(symbols_of(edges)):
        if symbol not in blocks:
            exits[symbol], entries[symbol] = [states], [(symbol, states)]
            states += 1
            continue
        branches = tuple(_level_machine(blueprint, branch) for branch in blocks[symbol].branches)
        block, shift = _side_by_side(branches, blocks[symbol].order), states - 1
        exits[symbol] = [state + shift for state in block.finals]
        entries[symbol] = [(a, to + shift) for at, a, to in block.transitions if not at]
        transitions += [(at + shift, a, to + shift) for at, a, to in block.transitions if at]
        states += block.states - 1
    ordered = sorted(edges)
    transitions += [
        (at, activity, to)
        for source, target in ordered
        if target != END
        for at in exits[source]
        for activity, to in entries[target]
    ]
    finals = [state for source, target in ordered if target == END for state in exits[source]]
    return _Machine(states, tuple(transitions), tuple(finals))


@lru_cache(maxsize=64)
def _side_by_side(branches: tuple[_Machine, ...], order: tuple[tuple[int, int], ...]) -> _Machine:
    """The reachable part of the product of the branches."""
    states = [(0,) * len(branches)]
    number = {states[0]: 0}
    transitions = []
    for state in states:
        for index, branch in enumerate(branches):
            if any(
                (j == index and state[i] not in branches[i].finals) or (i == index and state[j])
                for i, j in order
            ):
                continue
            for at, activity, to in branch.transitions:
                if at == state[index]:
                    following = (*state[:index], to, *state[index + 1 :])
                    if following not in number:
                        number[following] = len(states)
                        states.append(following)
                    transitions.append((number[state], activity, number[following]))
    finals = [
        number[state]
        for state in states
        if all(at in branch.finals for at, branch in zip(state, branches, strict=True))
    ]
    return _Machine(len(states), tuple(transitions), tuple(finals))
