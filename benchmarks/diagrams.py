"""Measures of a drawing, written apart from the layout so that they can judge it.

Shapes are (left, top, right, bottom), and a route is a sequence of (x, y).
"""

from itertools import combinations, pairwise


def _box(piece):
    (x, y), (u, v) = piece
    return min(x, u), min(y, v), max(x, u), max(y, v)


def _meet(a, b):
    return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]


def _pieces(routes):
    return [(flow, _box(piece)) for flow, route in enumerate(routes) for piece in pairwise(route)]


def _unrelated_pieces(flows, routes):
    for (f, a), (g, b) in combinations(_pieces(routes), 2):
        if flows[f][0] != flows[g][0] and flows[f][1] != flows[g][1]:
            yield f, g, a, b


def overlapping(boxes):
    return [(a, b) for a, b in combinations(boxes, 2) if _meet(a, b)]


def within(inner, outer):
    return all(outer[i] <= inner[i] and inner[i + 2] <= outer[i + 2] for i in (0, 1))


def slanted(routes):
    return {flow for flow, (x, y, u, v) in _pieces(routes) if u - x > 0.5 and v - y > 0.5}


def through(boxes, routes, flows=None):
    """The flows that pass through a box. With `flows`, a flow may touch the boxes of its ends."""
    found = set()
    for flow, route in enumerate(routes):
        for place, piece in enumerate(pairwise(route)):
            own = []
            if flows:
                own = [flows[flow][0]] * (place == 0) + [flows[flow][1]] * (place == len(route) - 2)
            span = _box(piece)
            if any(_meet(span, box) and index not in own for index, box in enumerate(boxes)):
                found.add(flow)
    return found


def merged(flows, routes):
    """The pairs of flows that lie on each other although they have no end in common."""
    found = set()
    for f, g, a, b in _unrelated_pieces(flows, routes):
        wide, high = min(a[2], b[2]) - max(a[0], b[0]), min(a[3], b[3]) - max(a[1], b[1])
        if min(wide, high) >= 0 and max(wide, high) > 1:
            found.add((f, g))
    return found


def crossings(routes):
    """The points at which two right-angled flows cross."""
    pieces = [box for _, box in _pieces(routes)]
    level, upright = [p for p in pieces if p[1] == p[3]], [p for p in pieces if p[0] == p[2]]
    return {(b[0], a[1]) for a in level for b in upright if _meet(a, b)}


def bends(routes):
    return sum(len(route) - 2 for route in routes)
