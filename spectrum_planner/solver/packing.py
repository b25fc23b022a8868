"""The constraints of a problem as bare arrays, which compiled code can take whole."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spectrum_planner.model.arrays import Bools, Floats, Ints
from spectrum_planner.solver.problem import Problem


class Packing(NamedTuple):
    """A relaxation, like the problem that it comes from: what it forbids is truly forbidden."""

    conflict: Bools  # [node, node]
    row_start: Ints  # [node + 1]: node n owns the sums row_start[n]:row_start[n + 1]
    load: Floats  # [node, row]
    limit: Floats  # [row]
    allowed: Bools  # [node, channel]

    @property
    def size(self) -> int:
        return len(self.conflict)

    @property
    def owner(self) -> Ints:
        return np.repeat(np.arange(self.size), np.diff(self.row_start))

    @property
    def interchangeable(self) -> bool:
        """Whether every channel suits every node."""
        return bool(self.allowed.all())

    def among(self, nodes: Ints) -> "Packing":
        """Only these nodes, renumbered in this order, with the sums that they can still break."""
        position = np.full(self.size, -1)
        position[nodes] = np.arange(len(nodes))
        owner, load = position[self.owner], self.load[nodes]
        rows = np.flatnonzero((owner >= 0) & (load.sum(axis=0) > self.limit))
        rows = rows[np.argsort(owner[rows], kind="stable")]
        return Packing(
            np.ascontiguousarray(self.conflict[np.ix_(nodes, nodes)]),
            np.searchsorted(owner[rows], np.arange(len(nodes) + 1)).astype(np.int64),
            load.take(rows, axis=1),
            self.limit[rows],
            self.allowed[nodes],
        )

    def joiners(self, members: Ints) -> Bools:
        """The nodes that could each share a channel with these members."""
        room, owner = self.limit - self.load[members].sum(axis=0), self.owner
        rows = np.flatnonzero(np.isin(owner, members))
        barred = self.conflict[members].sum(axis=0) + (self.load[:, rows] > room[rows]).sum(axis=1)
        barred[owner[room < 0]] = 1
        return barred == 0

    def misfit(self, nodes: Ints) -> Ints:
        """As few of the nodes as break one of their sums, or none if they break none."""
        fewest = nodes[:0]
        for owner in nodes:
            for row in range(self.row_start[owner], self.row_start[owner + 1]):
                loudest = nodes[np.argsort(-self.load[nodes, row], kind="stable")]
                fitting = np.searchsorted(
                    self.load[loudest, row].cumsum(), self.limit[row], "right"
                )
                if fitting < len(nodes) and not 0 < len(fewest) <= fitting + 2:
                    fewest = np.append(loudest[: fitting + 1], owner)
        return fewest

    def pairs_only(self) -> "Packing":
        return self._replace(
            row_start=np.zeros_like(self.row_start),
            load=np.zeros((self.size, 0)),
            limit=np.zeros(0),
        )

    def with_cut(self, nodes: Sequence[int], channel: int) -> "Packing":
        """Forbid a set that the audit rejected: on `channel` if it is one node, else on all."""
        first, *others = nodes
        if not others:
            allowed = self.allowed.copy()
            allowed[first, channel] = False
            return self._replace(allowed=allowed)
        if len(others) == 1:
            conflict = self.conflict.copy()
            conflict[first, others] = conflict[others, first] = True
            return self._replace(conflict=conflict)
        load = np.zeros(self.size)
        load[others] = 1 / (len(others) - 0.5)
        row = self.row_start[first]
        return self._replace(
            row_start=self.row_start + (np.arange(self.size + 1) > first),
            load=np.ascontiguousarray(np.insert(self.load, row, load, axis=1)),
            limit=np.insert(self.limit, row, 1.0),
        )


def distinct_rows(rows: Bools) -> tuple[Ints, Ints]:
    """The first of each distinct row, and which of those each row is.

    `np.unique(axis=0)` does the same, but holds the GIL for hundreds of milliseconds.
    """
    packed = np.packbits(np.pad(rows, ((0, 0), (0, 1))), axis=1).copy()
    keys = packed.view(f"V{packed.shape[1]}").ravel()
    return np.unique(keys, return_index=True, return_inverse=True)[1:]


def pack(problem: Problem, channels: Ints) -> Packing:
    """On `channels` alone. Nodes that have no channel in common conflict."""
    allowed = np.ascontiguousarray(problem.allowed[:, channels])
    conflict = problem.conflict.copy()
    limited = np.flatnonzero(~allowed.all(axis=1) & allowed.any(axis=1))
    choice = allowed[limited].astype(np.float32)
    conflict[np.ix_(limited, limited)] |= choice @ choice.T == 0
    return Packing(
        conflict,
        problem.sum_start.astype(np.int64),
        np.ascontiguousarray(problem.sum_load.T),
        problem.sum_limit,
        allowed,
    )
