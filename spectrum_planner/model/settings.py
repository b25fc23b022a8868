"""How path loss is to be found."""

from dataclasses import dataclass
from pathlib import Path

MODELS = ("itm", "hata", "free-space", "table")
ENVIRONMENTS = ("open", "suburban", "urban", "metropolitan")
POLARIZATIONS = ("horizontal", "vertical")
CLIMATES = {
    1: "Equatorial",
    2: "Continental subtropical",
    3: "Maritime subtropical",
    4: "Desert",
    5: "Continental temperate",
    6: "Maritime temperate over land",
    7: "Maritime temperate over sea",
}


@dataclass(frozen=True)
class Propagation:
    """The `[propagation]` table of a scenario; field names are its keys."""

    model: str
    frequency_mhz: float | None = None  # a channel table's frequencies take precedence
    missing_loss_db: float | None = None  # table
    environment: str = "suburban"  # hata
    terrain: Path | None = None  # itm, like all that follow
    climate: int = 5
    refractivity_n: float = 301.0
    permittivity: float = 15.0
    conductivity_s_per_m: float = 0.005
    polarization: str = "vertical"
    time_percent: float = 50.0
    location_percent: float = 50.0
    situation_percent: float = 50.0
