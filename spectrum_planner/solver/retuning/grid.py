"""Steps joined into one graph. A cell is a node in one step; a link is a retune to be avoided."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from spectrum_planner.interference.exact import TOLERANCE
from spectrum_planner.model.arrays import Bools, Floats, Ints
from spectrum_planner.solver.retuning.layer import Layer

NONE = -1
Link = tuple[int, int, int, int]  # earlier layer, its node, the next layer's node, radios


class Grid(NamedTuple):
    """A link costs its radios when its cells differ in channel. Channels are those of a palette.

    Each cell's heaviest links make up tracks, along which the best channels can be found exactly.
    A track is a unit through time, unless a rule keeps units together in only some steps.
    """

    first: Ints  # [layer + 1]: the cells of layer t are first[t]:first[t + 1]
    layer: Ints  # [cell]
    radios: Ints  # [cell]
    blocks: NDArray[np.uint8]  # [cell, node]: 1 where they conflict
    row_start: Ints  # [cell + 1]
    load: Floats  # [row, node]
    limit: Floats  # [row]; rounded down, so that the audit seldom rejects what passes
    price: Floats  # [cell, channel]: retunes against fixed neighbours; infinite where barred
    link_start: Ints  # [cell + 1]
    link_cell: Ints
    link_radios: Ints
    earlier: Ints  # [cell]: its neighbour along the track, or NONE
    later: Ints
    entry_radios: Ints  # [cell]: the weight of the link to `earlier`
    most_channels: int  # in any one layer


def links_between(layers: Sequence[Layer], joined: Sequence[bool]) -> list[Link]:
    """`joined[t]` says whether layer t + 1 directly follows layer t."""
    radios: Counter[tuple[int, int, int]] = Counter()
    for number, (earlier, later) in enumerate(pairwise(layers)):
        before, after = earlier.node_of if joined[number] else {}, later.node_of
        for unit, size in zip(later.step.units, later.step.unit_sizes.tolist(), strict=True):
            if unit in before:
                radios[number, before[unit], after[unit]] += size
    return [(*ends, size) for ends, size in radios.items()]


def build_grid(
    layers: Sequence[Layer],
    prices: Sequence[Ints],
    links: Sequence[Link],
    palette: Ints,
    most_channels: int,
) -> Grid:
    """`prices[t]` is by node and channel, and `palette` lists the channels that may be used."""
    sizes = [layer.size for layer in layers]
    first = np.cumsum([0, *sizes], dtype=np.int64)
    rows = np.concatenate([[0], *(np.diff(layer.packing.row_start) for layer in layers)])
    allowed: Bools = np.vstack([layer.allowed[:, palette] for layer in layers])
    price = np.where(allowed, np.vstack([each[:, palette] for each in prices]), np.inf)

    table = np.array(links, dtype=np.int64).reshape(-1, 4)
    before, after = first[table[:, 0]] + table[:, 1], first[table[:, 0] + 1] + table[:, 2]
    owner = np.concatenate([before, after])
    order = np.argsort(owner, kind="stable")
    earlier, later, entry_radios = _tracks(int(first[-1]), before, after, table[:, 3])
    return Grid(
        first=first,
        layer=np.repeat(np.arange(len(layers), dtype=np.int64), sizes),
        radios=np.array(
            [each.step.unit_sizes[list(units)].sum() for each in layers for units in each.members],
            dtype=np.int64,
        ),
        blocks=_stacked([layer.packing.conflict for layer in layers], np.uint8),
        row_start=np.cumsum(rows, dtype=np.int64),
        load=_stacked([layer.packing.load.T for layer in layers], np.float64),
        limit=np.concatenate([layer.packing.limit for layer in layers]) - 2 * TOLERANCE,
        price=np.ascontiguousarray(price, dtype=np.float64),
        link_start=np.searchsorted(owner[order], np.arange(first[-1] + 1)).astype(np.int64),
        link_cell=np.concatenate([after, before])[order],
        link_radios=np.tile(table[:, 3], 2)[order],
        earlier=earlier,
        later=later,
        entry_radios=entry_radios,
        most_channels=int(most_channels),
    )


def _tracks(cells: int, before: Ints, after: Ints, radios: Ints) -> tuple[Ints, Ints, Ints]:
    earlier, later = np.full(cells, NONE, dtype=np.int64), np.full(cells, NONE, dtype=np.int64)
    entry_radios = np.zeros(cells, dtype=np.int64)
    for link in np.argsort(-radios, kind="stable"):
        if later[before[link]] == NONE and earlier[after[link]] == NONE:
            later[before[link]], earlier[after[link]] = after[link], before[link]
            entry_radios[after[link]] = radios[link]
    return earlier, later, entry_radios


def _stacked(tables: Sequence[Bools | Floats], dtype: DTypeLike) -> NDArray[Any]:
    """One above another, the narrower ones padded with zeros."""
    stack = np.zeros((sum(map(len, tables)), max(table.shape[1] for table in tables)), dtype)
    top = 0
    for table in tables:
        stack[top : top + len(table), : table.shape[1]] = table
        top += len(table)
    return stack
