"""The model over a grid of heights, for any pairs out of a set of sites."""

import math

import numpy as np
from numpy.typing import NDArray

from spectrum_planner.model.arrays import Floats, Ints
from spectrum_planner.model.errors import InputError
from spectrum_planner.model.settings import Propagation
from spectrum_planner.propagation.free_space import free_space_db
from spectrum_planner.propagation.geodesy import METRES_PER_DEGREE, distance_m, unit_vectors
from spectrum_planner.propagation.itm import profiles
from spectrum_planner.propagation.itm.attenuation import attenuate
from spectrum_planner.propagation.itm.conditions import conditions
from spectrum_planner.propagation.itm.kernel import GEOMETRY_WIDTH, Flags, Singles
from spectrum_planner.propagation.itm.survey import ROUGHNESS_POINTS
from spectrum_planner.propagation.sites import HEIGHT, LATITUDE, LONGITUDE
from spectrum_planner.propagation.terrain.source import Ground

COUNTS_PER_DB = 100
Counts = NDArray[np.uint16]  # loss in hundredths of a dB


class Paths:
    """Safe from any thread. A path's result does not depend on which others are asked with it."""

    def __init__(self, settings: Propagation, ground: Ground, sites: Floats) -> None:
        self._settings, self._ground, self._sites = settings, ground, sites
        self._vectors = unit_vectors(sites[:, LATITUDE], sites[:, LONGITUDE])
        on_lattice = sites[:, :2] * (3600 / ground.extract.window.arcsec)
        self._table = np.column_stack([self._vectors, sites[:, HEIGHT], on_lattice])
        longest_m = 2 * distance_m(self._vectors, self._vectors[0]).max()
        self._most_points = 3 + max(
            math.ceil(longest_m / profiles.COARSEST_SPACING_M), profiles.FINE_INTERVALS
        )

    def prepare(self, frequency_mhz: float) -> None:
        """Compile or load the machine code now, so that no later call has to wait for it."""
        nobody = np.zeros(0, np.int64)
        self.loss(*self.survey(nobody, nobody), nobody, nobody, frequency_mhz)

    def survey(self, one: Ints, other: Ints) -> tuple[Singles, Flags]:
        """The costly half, which serves every frequency."""
        grid = self._ground.grid()
        frame = profiles.Frame(
            math.degrees(grid.cells_per_degree),
            METRES_PER_DEGREE / grid.cells_per_degree,
            round(360 * grid.cells_per_degree),
            grid.south,
            grid.west,
            grid.heights.shape[1],
        )
        leg = profiles.LEG_POINTS + 1
        work = profiles.Workspace(
            np.empty(self._most_points, np.float32),
            np.zeros(self._most_points + 3 * ROUGHNESS_POINTS, np.float32),
            np.empty(leg, np.uint32),
            np.empty((2, leg), np.float32),
            np.empty((2, leg), np.int32),
        )
        geometry = np.empty((len(one), GEOMETRY_WIDTH), np.float32)
        flags = np.empty(len(one), np.uint8)
        sea_level_n = float(self._settings.refractivity_n)
        profiles.survey_paths(
            grid.pairs, frame, self._table, one, other, sea_level_n, work, geometry, flags
        )
        return geometry, flags

    def loss(
        self, geometry: Singles, flags: Flags, one: Ints, other: Ints, frequency_mhz: float
    ) -> Counts:
        """Adds to `flags`."""
        loss_db = np.empty(len(geometry))
        attenuate(geometry, conditions(self._settings, frequency_mhz), loss_db, flags)
        if (near := np.flatnonzero(geometry[:, 0] < profiles.NEAREST_M)).size:
            a, b = one[near], other[near]
            rise_m = self._sites[a, HEIGHT] - self._sites[b, HEIGHT]
            slant_m = np.hypot(distance_m(self._vectors[a], self._vectors[b]), rise_m)
            loss_db[near] = free_space_db(slant_m, frequency_mhz)
        if not (finite := np.isfinite(loss_db)).all():
            ends = self._sites[[one[finite.argmin()], other[finite.argmin()]]]
            raise InputError(
                f"ITM has no answer at {frequency_mhz:g} MHz for the path from "
                + " to ".join(f"{latitude:.5f}, {longitude:.5f}" for latitude, longitude, _ in ends)
                + ". Check the ground constants, or choose another model."
            )
        return in_counts(loss_db)


def in_counts(loss_db: Floats) -> Counts:
    return np.clip(np.rint(loss_db * COUNTS_PER_DB), 0, np.iinfo(np.uint16).max).astype(np.uint16)
