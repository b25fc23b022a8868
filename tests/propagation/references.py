"""NTIA's results for the Irregular Terrain Model, beside ours."""

import csv
import gzip
import json

from spectrum_planner.model.settings import POLARIZATIONS, Propagation
from spectrum_planner.propagation.itm.point_to_point import profile_loss

_SETTINGS = ("climate", "refractivity", "permittivity", "conductivity", "polarization")
_QUANTILES = ("time", "location", "situation")
_COLUMNS = {
    "tx_height_m": "h_tx__meter",
    "rx_height_m": "h_rx__meter",
    "permittivity": "epsilon",
    "conductivity": "sigma",
    "refractivity": "N_0",
    "frequency_mhz": "f__mhz",
    "polarization": "pol",
    "loss_db": "A__db",
}


def five_cases(shared):
    rows = csv.DictReader((shared / "itm/p2p.csv").read_text().splitlines())
    for row, line in zip(rows, (shared / "itm/pfls.csv").read_text().split(), strict=True):
        _, spacing_m, *elevations_m = map(float, line.strip(",").split(","))
        case = {name: float(value) for name, value in row.items()}
        case |= {ours: case[theirs] for ours, theirs in _COLUMNS.items()}
        yield case | {"spacing_m": spacing_m, "elevations_m": elevations_m}


def real_profiles(shared):
    with gzip.open(shared / "itm/profiles.jsonl.gz", "rt") as lines:
        return [json.loads(line) for line in lines]


def error_and_flags(case):
    climate, refractivity, permittivity, conductivity, polarization = (case[k] for k in _SETTINGS)
    settings = Propagation(
        "itm",
        climate=int(climate),
        refractivity_n=refractivity,
        permittivity=permittivity,
        conductivity_s_per_m=conductivity,
        polarization=POLARIZATIONS[int(polarization)],
        **{f"{name}_percent": case[name] for name in _QUANTILES},
    )
    loss_db, flags = profile_loss(
        case["elevations_m"],
        case["spacing_m"],
        (case["tx_height_m"], case["rx_height_m"]),
        settings,
        case["frequency_mhz"],
        int(case["mdvar"]),
    )
    return loss_db - case["loss_db"], flags
