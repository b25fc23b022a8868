import itertools
from dataclasses import replace

import numpy as np
import pytest

from spectrum_planner.model.errors import InputError
from spectrum_planner.model.radio import Channel
from spectrum_planner.model.settings import POLARIZATIONS, Propagation
from spectrum_planner.propagation.itm import kernel, paths
from spectrum_planner.propagation.itm.point_to_point import profile_loss
from spectrum_planner.propagation.path_loss import path_loss
from tests.propagation.references import error_and_flags, five_cases, real_profiles
from tests.propagation.terrains import hills_m, losses, notices, scatter, scenario_of, write_tile

ITM = Propagation("itm")


@pytest.fixture
def tile(tmp_path):
    return write_tile(tmp_path / "hills.tif", 10, 20)


def test_ntias_five_cases(shared):
    errors_db = [error_and_flags(case)[0] for case in five_cases(shared)]
    assert errors_db == pytest.approx([0] * 5, abs=0.01)


def test_real_profiles(shared):
    errors_db = [error_and_flags(case)[0] for case in real_profiles(shared)]
    assert errors_db == pytest.approx([0] * 1000, abs=0.05)


def test_over_smooth_ground_it_nears_the_plane_earth_law():
    loss_db, _ = profile_loss([0.0] * 41, 50, (5, 5), replace(ITM, polarization="horizontal"), 300)
    assert loss_db == pytest.approx(40 * np.log10(2000) - 20 * np.log10(25), abs=1.5)


@pytest.mark.parametrize("name", ["time_percent", "location_percent", "situation_percent"])
def test_each_quantile_has_an_effect(name):
    ground_m = hills_m(10, np.linspace(20, 20.5, 600))
    low, middle, high = (
        profile_loss(ground_m, 90, (3, 3), replace(ITM, **{name: percent}), 300)[0]
        for percent in (10, 50, 90)
    )
    assert low + 0.5 < middle < high - 0.5


def test_no_profile_gives_a_nan():
    rng, seen = np.random.default_rng(0), 0
    grounds = [(15, 0.005), (81, 5), (1.1, 1e-5)]
    for (permittivity, conductivity), polarization, frequency_mhz in itertools.product(
        grounds, POLARIZATIONS, (20, 300, 20_000)
    ):
        settings = replace(
            ITM,
            permittivity=permittivity,
            conductivity_s_per_m=conductivity,
            polarization=polarization,
        )
        for _ in range(300):
            points, spacing_m = int(rng.choice([3, 4, 9, 60, 2000])), rng.choice([2.5, 30, 90, 900])
            ground_m = np.cumsum(rng.normal(size=points)) * rng.choice([0, 0.01, 3, 90])
            antennas_m = tuple(rng.choice([0, 2, 30, 5000], 2))
            loss_db, flags = profile_loss(ground_m, spacing_m, antennas_m, settings, frequency_mhz)
            assert np.isfinite(loss_db)
            seen |= flags
    assert seen & kernel.KNIFE_EDGES_ONLY


def test_a_nan_would_be_an_error_and_not_a_loss(tile, monkeypatch):
    monkeypatch.setattr(paths, "attenuate", lambda _, __, loss_db, ___: loss_db.fill(np.nan))
    with pytest.raises(InputError, match=r"no answer at 300 MHz for the path from 10\.1"):
        losses(scenario_of([(10.1, 20.1, 2), (10.2, 20.2, 2)], tile))


def test_close_radios(tile):
    spot = (10.1, 20.1)
    sites = [(*spot, 2), (*spot, 2), (*spot, 22), (10.1005, 20.1, 2), (10.105, 20.1, 2)]
    scenario = scenario_of(sites, tile)
    loss_db, free_db = losses(scenario)[0], losses(scenario_of(sites, model="free-space"))[0]
    assert loss_db[1:3] == pytest.approx(free_db[1:3], abs=0.02)
    assert (free_db[3:] - 0.1 < loss_db[3:]).all() and (loss_db[3:] < free_db[3:] + 40).all()
    assert notices(scenario).count("under 1 km") == 1


def test_an_antenna_on_the_ground_is_raised_to_half_a_metre(tile):
    low, raised = (scenario_of([(10.1, 20.1, h), (10.2, 20.2, 2)], tile) for h in (0, 0.5))
    assert losses(low)[0, 1] == losses(raised)[0, 1]
    assert "limit is used for 1 antenna" in notices(low)


@pytest.mark.parametrize(("level_m", "refractivity_n"), [(5600, 250), (-400, 400)])
def test_heights_where_itm_refuses_the_refractivity(tmp_path, level_m, refractivity_n):
    tile = write_tile(tmp_path / "t.tif", 10, 20, height_m=lambda *_: level_m)
    scenario = scenario_of([(10.1, 20.1, 2), (10.2, 20.2, 2)], tile, refractivity_n=refractivity_n)
    assert 140 < losses(scenario)[0, 1] < 165
    assert "refuses the refractivity" in notices(scenario)


def test_any_frequency_gives_what_planning_at_it_would(tile, surveyed):
    sites, channels = scatter(30), (Channel("low", 200), Channel("high", 400))
    scenario = scenario_of([*sites, sites[0]], tile, channels=channels)
    between_db, edge_db = losses(scenario, 333), losses(scenario, 400)
    assert sum(surveyed) == 30 * 29 // 2
    for frequency_mhz, loss_db in ((333, between_db), (400, edge_db)):
        alone = scenario_of([*sites, sites[0]], tile, frequency_mhz=frequency_mhz)
        assert np.array_equal(losses(alone, frequency_mhz), loss_db)
    tx, rx = np.array([30, 7]), np.array([3, 7, 0, 21])
    block_db = path_loss(alone, alone.steps[0]).block(tx, rx, 333)
    assert np.array_equal(block_db, between_db[np.ix_(tx, rx)])
