import itertools
import math
import random

import numpy as np
import pytest

from spectrum_planner.interference.step_interference import StepInterference
from spectrum_planner.model.radio import Radio
from tests.builders import table_scenario, table_step


def net(radios, loss_db):
    scenario = table_scenario(table_step(radios, loss_db))
    return StepInterference(scenario, scenario.steps[0]).net(0, None)


CHAIN_DB = [[0, 90, 130], [90, 0, 100], [130, 100, 0]]


def test_threshold_is_the_weakest_tree_neighbour_less_the_required_ratio():
    radios = [Radio("a", "U", 40), Radio("b", "U", 30), Radio("c", "U", 40, required_sir_db=15)]
    assert net(radios, CHAIN_DB).threshold_dbm.tolist() == [-70, -70, -85]


def test_a_given_threshold_wins():
    radios = [
        Radio("a", "U", 40, max_interference_dbm=-99),
        Radio("b", "U", 40),
        Radio("c", "U", 40),
    ]
    assert net(radios, CHAIN_DB).threshold_dbm.tolist() == [-99, -70, -70]


def test_noise_is_taken_off_in_watts_and_may_split_the_net():
    result = net([Radio(name, "U", 40, noise_dbm=-63) for name in "abc"], CHAIN_DB)
    expected_dbm = 10 * math.log10(1e-6 - 10**-6.3)
    assert result.threshold_dbm == pytest.approx([expected_dbm, expected_dbm, math.inf])
    assert result.parts == 2


def test_a_radio_alone_has_no_threshold():
    result = net([Radio("a", "U", 40)], [[0]])
    assert (result.threshold_dbm.tolist(), result.parts) == ([math.inf], 1)


@pytest.mark.parametrize("seed", range(20))
def test_a_net_at_its_thresholds_is_still_connected(seed):
    rng = random.Random(seed)
    radios = [Radio(str(i), "U", rng.choice([30, 37, 43]), noise_dbm=-130) for i in range(7)]
    loss_db = np.array([[rng.uniform(70, 130) for _ in radios] for _ in radios])
    threshold_dbm = net(radios, loss_db).threshold_dbm

    def hears(tx, rx):
        noise_dbm = 10 * math.log10(10 ** (threshold_dbm[rx] / 10) + 1e-13)
        return radios[tx].power_dbm - loss_db[tx, rx] - noise_dbm >= 10 - 1e-6

    reached = {0}
    for _, a, b in itertools.product(range(7), repeat=3):
        if a in reached and a != b and hears(a, b) and hears(b, a):
            reached.add(b)
    assert len(reached) == 7
    assert np.isfinite(threshold_dbm).all()
