"""Edges and pairs of coded activities, and the codes of the start and the end."""

START = -1
END = -2

Edge = tuple[int, int]
Pair = tuple[int, int]  # two activities, the smaller first


def pair_of(a: int, b: int) -> Pair:
    return (a, b) if a < b else (b, a)
