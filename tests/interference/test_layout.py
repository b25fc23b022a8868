import numpy as np
import pytest

from spectrum_planner.interference.layout import graph_layout


@pytest.mark.parametrize("units", [2, 3, 118, 500])
@pytest.mark.parametrize("density", [0, 0.5, 1])
def test_no_two_units_overlap(units, density):
    upper = np.triu(np.random.default_rng(1).random((units, units)) < density, 1)
    positions = graph_layout(upper | upper.T)
    gaps = np.linalg.norm(positions[:, None] - positions, axis=2) + 9 * np.eye(units)
    assert gaps.min() > 1.4 / np.sqrt(units)


def test_units_that_conflict_sit_together():
    side = np.arange(40) % 2
    positions = graph_layout((side[:, None] == side) & ~np.eye(40, dtype=bool))
    centres = [positions[side == each].mean(axis=0) for each in (0, 1)]
    assert np.linalg.norm(centres[0] - centres[1]) > 0.7
