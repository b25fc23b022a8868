import math
from dataclasses import replace

import numpy as np
import pytest

from spectrum_planner.model.errors import InputError
from spectrum_planner.model.radio import Channel
from spectrum_planner.model.settings import ENVIRONMENTS
from spectrum_planner.propagation.path_loss import loss_matrix, path_loss
from tests.builders import random_scenario
from tests.propagation.terrains import losses, notices, scatter, scenario_of

KM = 1 / 111.19508  # in degrees


def test_free_space_is_the_textbook_figure():
    scenario = scenario_of([(0, 179.99, 2), (0, 179.99 + 10 * KM - 360, 2)], model="free-space")
    assert losses(scenario, 100)[0, 1] == pytest.approx(32.448 + 40 + 20, abs=0.001)


@pytest.mark.parametrize(("rise_m", "distance_m"), [(0, 1), (30, 30)])
@pytest.mark.parametrize("model", ["free-space", "hata"])
def test_two_radios_on_one_spot(model, rise_m, distance_m):
    scenario = scenario_of([(5, 5, 2), (5, 5, 2 + rise_m)], model=model)
    expected_db = 20 * math.log10(4 * math.pi * distance_m * 300 / 299.792458)
    assert -1e-9 < losses(scenario)[0, 1] - expected_db < (2 if model == "hata" else 0.01)
    assert losses(scenario, 0.1)[0, 1] == 0


@pytest.mark.parametrize(
    ("environment", "frequency_mhz", "expected_db"),
    [
        ("urban", 900, 161.63),
        ("suburban", 900, 151.69),
        ("open", 900, 133.12),
        ("metropolitan", 900, 161.64),
        ("urban", 1800, 171.42),
        ("metropolitan", 1800, 174.42),
    ],
)
def test_hata_at_ten_kilometres_from_a_30_m_mast(environment, frequency_mhz, expected_db):
    scenario = scenario_of([(0, 0, 1.5), (10 * KM, 0, 30)], None, "hata", environment=environment)
    assert losses(scenario, frequency_mhz)[0, 1] == pytest.approx(expected_db, abs=0.02)


@pytest.mark.parametrize("environment", ENVIRONMENTS)
def test_hata_is_reciprocal_and_never_below_free_space(environment):
    sites = [(*s[:2], h) for s, h in zip(scatter(40, size=0.01), [0, 2, 25, 900] * 10, strict=True)]
    hata_db = losses(scenario_of(sites, model="hata", environment=environment))
    assert np.array_equal(hata_db, hata_db.T)
    assert (hata_db >= losses(scenario_of(sites, model="free-space"))).all()


def test_hatas_range_is_summed_up_once():
    assert notices(scenario_of([(0, 0, 1.5), (5 * KM, 0, 40)], model="hata")) == ""
    text = notices(scenario_of(scatter(30), model="hata", frequency_mhz=60))
    assert "60 MHz" in text and "both antennas under 30 m" in text and "\n" not in text


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (scenario_of([(0, 0, 2), (None, None, 2)], model="hata"), "position.*R1"),
        (scenario_of([(0, 0, None), (0, 1, 2)], model="hata"), "height_m.*R0"),
        (scenario_of(scatter(2), model="free-space", frequency_mhz=None), "frequency_mhz"),
        (scenario_of(scatter(2)), "needs terrain"),
        (scenario_of(scatter(2), frequency_mhz=5), "not 5 MHz"),
        (scenario_of(scatter(2), time_percent=100), "time_percent"),
    ],
)
def test_what_is_lacking_is_named(scenario, words):
    with pytest.raises(InputError, match=words):
        path_loss(scenario, scenario.steps[0])


def test_the_matrix_is_a_triangle_at_mid_band():
    channels = (Channel("a", 200), Channel("b", 500))
    scenario = scenario_of(scatter(700), model="hata", frequency_mhz=None, channels=channels)
    expected_db = losses(scenario, 350)[np.triu_indices(700, 1)]
    assert np.array_equal(loss_matrix(scenario, scenario.steps[0]), expected_db)
    stated = replace(scenario, propagation=replace(scenario.propagation, frequency_mhz=200))
    assert (loss_matrix(stated, stated.steps[0]) < expected_db + 1e-9).all()


def test_the_matrix_is_square_where_directions_differ():
    scenario = random_scenario(1)
    expected_db = scenario.steps[0].loss_table.loss_db.copy()
    np.fill_diagonal(expected_db, 0)
    assert np.array_equal(loss_matrix(scenario, scenario.steps[0]), expected_db)


@pytest.mark.parametrize("model", ["free-space", "hata"])
def test_a_pair_has_the_same_bits_in_any_block(model):
    scenario = scenario_of(scatter(70), model=model)
    loss, everyone = path_loss(scenario, scenario.steps[0]), np.arange(70)
    whole_db = loss.block(everyone, everyone, 300)
    alone_db = [[loss.block(a, b, 300)[0, 0] for b in everyone[:, None]] for a in everyone[:, None]]
    assert np.array_equal(alone_db, whole_db)
    assert np.array_equal(loss.block(everyone[::-3], everyone[5:6], 300), whole_db[::-3, 5:6])
