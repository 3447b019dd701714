"""A k-d tree of non-dominated points, which finds the members around a candidate without
reading the rest."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from h2ma._util.arrays import Array, Indices
from h2ma._util.compiled import kernel, subroutine


class Tree(NamedTuple):
    """Each point is a node, and they are numbered in order of arrival. One that a later point
    dominates stays as a node, but is no member.

    Attributes:
        low, high: the corners of the box around each node's subtree.
        children: the node below and the node above, in the objective that the depth selects. The
            root, 0, stands for none.
        stack: scratch space for the nodes that a search has yet to visit.
    """

    points: Array
    low: Array
    high: Array
    children: Indices
    is_member: NDArray[np.bool_]
    stack: Indices


def empty_tree(objectives: int, capacity: int = 64) -> Tree:
    """Its root is a point at infinity, which is never a member."""
    return Tree(
        np.full((capacity, objectives), np.inf),
        np.full((capacity, objectives), np.inf),
        np.full((capacity, objectives), -np.inf),
        np.zeros((capacity, 2), dtype=np.int64),
        np.zeros(capacity, dtype=bool),
        np.zeros(capacity, dtype=np.int64),
    )


def doubled(tree: Tree) -> Tree:
    more = empty_tree(tree.points.shape[1], len(tree.points))
    return Tree._make(map(np.concatenate, zip(tree, more, strict=True)))


@subroutine
def _push_children(tree: Tree, node: int, waiting: int) -> int:
    for side in range(2):
        if tree.children[node, side]:
            tree.stack[waiting] = tree.children[node, side]
            waiting += 1
    return waiting


@subroutine
def _count_above(rows: Array, row: int, y: Array) -> tuple[int, int]:
    """In how many objectives the row exceeds y, and the last of them."""
    count = last = 0
    for i in range(len(y)):
        if rows[row, i] > y[i]:
            count, last = count + 1, i
    return count, last


@subroutine
def _is_below(rows: Array, row: int, y: Array, sides: Array) -> bool:
    """Whether the row is below the far corner of a box at y, in every objective."""
    below = True
    for i in range(len(y)):
        below &= rows[row, i] - y[i] < sides[i]
    return below


@subroutine
def _is_nowhere_below(rows: Array, row: int, y: Array) -> bool:
    nowhere = True
    for i in range(len(y)):
        nowhere &= rows[row, i] >= y[i]
    return nowhere


@subroutine
def _cut_sides(tree: Tree, y: Array, sides: Array) -> bool:
    """End each side at the nearest member that is worse than y in that objective alone. False
    if a member weakly dominates y."""
    waiting = _push_children(tree, 0, 0)
    while waiting:
        node, waiting = tree.stack[waiting - 1], waiting - 1
        worse, i = _count_above(tree.low, node, y)
        if worse > 1 or (worse == 1 and tree.low[node, i] - y[i] >= sides[i]):
            continue
        worse, i = _count_above(tree.points, node, y)
        if not worse:
            return False
        if worse == 1:
            sides[i] = min(sides[i], tree.points[node, i] - y[i])
        waiting = _push_children(tree, node, waiting)
    return True


@kernel
def members_below(tree: Tree, y: Array, sides: Array) -> Indices:
    """Those that are below the far corner of a box at y in every objective, in order of arrival."""
    found, waiting = 0, _push_children(tree, 0, 0)
    nodes = np.empty(len(tree.stack), dtype=np.int64)
    while waiting:
        node, waiting = tree.stack[waiting - 1], waiting - 1
        if _is_below(tree.low, node, y, sides):
            waiting = _push_children(tree, node, waiting)
            if tree.is_member[node] and _is_below(tree.points, node, y, sides):
                place, found = found, found + 1
                while place and nodes[place - 1] > node:  # np.sort takes seconds to compile
                    nodes[place], place = nodes[place - 1], place - 1
                nodes[place] = node
    return nodes[:found]


@kernel
def surroundings(tree: Tree, y: Array, reference: Array) -> tuple[Array, Array]:
    """The sides of the smallest box around what y alone dominates, and the members that cover
    part of that box, both measured from y. The sides are 0 if y adds nothing."""
    sides = reference - y
    if sides.min() <= 0 or not _cut_sides(tree, y, sides):
        return np.zeros(len(y)), np.empty((0, len(y)))
    nodes = members_below(tree, y, sides)
    covers = np.empty((len(nodes), len(y)))
    for row in range(len(nodes)):
        for i in range(len(y)):
            covers[row, i] = max(tree.points[nodes[row], i] - y[i], 0.0)
    return sides, covers


@kernel
def is_dominated(tree: Tree, y: Array) -> bool:
    """Whether a member is at least as good as y in every objective."""
    return not _cut_sides(tree, y, np.zeros(len(y)))


@kernel
def insert(tree: Tree, new: int, y: Array) -> int:
    """Make y the node `new`, and count the members that it dominates and so displaces."""
    displaced, waiting = 0, _push_children(tree, 0, 0)
    while waiting:
        node, waiting = tree.stack[waiting - 1], waiting - 1
        if _is_nowhere_below(tree.high, node, y):
            waiting = _push_children(tree, node, waiting)
            if tree.is_member[node] and _is_nowhere_below(tree.points, node, y):
                tree.is_member[node], displaced = False, displaced + 1

    for i in range(len(y)):
        tree.points[new, i] = y[i]
    tree.is_member[new] = True
    node = axis = 0
    while True:
        for i in range(len(y)):
            tree.low[node, i] = min(tree.low[node, i], y[i])
            tree.high[node, i] = max(tree.high[node, i], y[i])
        if node == new:
            return displaced
        side = 1 if y[axis] > tree.points[node, axis] else 0
        if not tree.children[node, side]:
            tree.children[node, side] = new
        node, axis = tree.children[node, side], (axis + 1) % len(y)
