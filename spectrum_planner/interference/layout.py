"""Where to draw each unit of an interference graph."""

import numpy as np

from spectrum_planner.model.arrays import Bools, Floats, Ints

_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def graph_layout(conflict: Bools) -> Floats:
    """Positions `[unit, 2]` in the unit disc, about `1.7 / sqrt(units)` apart or more.

    Springs pull a graph this dense into one blot. Instead, units with like neighbours are put near
    each other, and then dealt onto evenly spaced seats so that every label can be read.
    """
    units = len(conflict)
    number = np.arange(units)
    radius = np.sqrt((number + 0.5) / max(units, 1))
    angle = number * _GOLDEN_ANGLE
    seats = np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
    if units < 3:
        return seats
    positions = np.empty_like(seats)
    _deal(_likeness_axes(conflict), number, seats, positions)
    return positions


def _likeness_axes(conflict: Bools) -> Floats:
    """The two principal components of the units' neighbourhoods."""
    neighbours = (conflict | np.eye(len(conflict), dtype=np.bool_)).astype(np.float64)
    neighbours /= np.linalg.norm(neighbours, axis=1, keepdims=True)
    neighbours -= neighbours.mean(axis=0)
    # Subspace iteration: a full decomposition takes seconds for the largest forces.
    axes = np.random.default_rng(0).normal(size=(len(conflict), 2))
    for _ in range(30):
        axes = np.linalg.qr(neighbours @ (neighbours.T @ axes))[0]
    return axes


def _deal(wishes: Floats, units: Ints, seats: Floats, positions: Floats) -> None:
    """Halve units and seats along the same axis, until each unit has one seat."""
    if len(units) == 1:
        positions[units] = seats
        return
    axis = int(np.ptp(seats, axis=0).argmax())
    units = units[np.argsort(wishes[units, axis], kind="stable")]
    seats = seats[np.argsort(seats[:, axis], kind="stable")]
    half = len(units) // 2
    _deal(wishes, units[:half], seats[:half], positions)
    _deal(wishes, units[half:], seats[half:], positions)
