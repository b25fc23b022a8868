"""A radio at one step, and a channel that it may be set to."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Radio:
    name: str  # unique within a step
    unit: str
    power_dbm: float
    latitude_deg: float | None = None
    longitude_deg: float | None = None
    height_m: float | None = None
    gain_dbi: float = 0.0
    cable_loss_db: float = 0.0
    required_sir_db: float = 10.0
    noise_dbm: float | None = None
    max_interference_dbm: float | None = None  # derived from the net's own links when absent
    min_frequency_mhz: float | None = None  # the tuning range
    max_frequency_mhz: float | None = None


@dataclass(frozen=True, slots=True)
class Channel:
    name: str
    frequency_mhz: float
    bandwidth_mhz: float | None = None
