"""Positions in degrees, degrees-minutes-seconds and MGRS. Each parser raises ValueError."""

import math
import re
import warnings
from functools import cache
from typing import Any

_SIGNS = str.maketrans("−–—‑‐－＋．，", "------+.,")
_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?")
_HEMISPHERE = r"(north|south|east|west|[nsew])"
_ANGLE = re.compile(rf"'?{_HEMISPHERE}? ?([+-]?) ?([\d.,].*?) ?{_HEMISPHERE}?\.?", re.IGNORECASE)
_SEPARATOR = re.compile(r"""(?:deg(?:rees?)?|min|sec|[dm°º˚*'′’‘´`"″”“: -])+""", re.IGNORECASE)
_SECONDS_LETTER = re.compile(r"(m ?[\d.,]+ ?)s(?!ec|outh)|(M ?[\d.,]+ ?)S(?!EC|OUTH|outh)")
_MGRS = re.compile(r"(?:(\d{1,2})([C-HJ-NP-X])|[ABYZ])[A-HJ-NP-Z]{2}((?:\d\d){1,5})")
_NOT_AN_ANGLE = "is not an angle, such as 19.8314 or 19°49'53\"N"
_BAND_LETTERS = "CDEFGHJKLMNPQRSTUVWX"


def with_plain_signs(text: str) -> str:
    return text if text.isascii() else text.translate(_SIGNS)


def parse_angle(text: str, hemispheres: str, unsigned: str) -> float:
    """`hemispheres` is `NS` or `EW`; `unsigned` is the one that a plain number lies in."""
    if _DECIMAL.fullmatch(number := text.replace(",", ".")):
        degrees, letter = float(number), ""
    else:
        degrees, letter = _sexagesimal(text, hemispheres)
    if letter and letter not in hemispheres:
        raise ValueError(f"is marked {letter}; are latitude and longitude swapped?")
    if letter == hemispheres[0] and degrees < 0:
        raise ValueError(f"is both negative and {letter}")
    if hemispheres == "NS" and abs(degrees) > 90:
        raise ValueError("is beyond 90°; are latitude and longitude swapped?")
    if not -180 <= degrees <= 360:
        raise ValueError("is beyond 180°")
    if (letter or unsigned) == hemispheres[1]:
        degrees = -abs(degrees)
    return math.remainder(degrees, 360)


def _sexagesimal(text: str, hemispheres: str) -> tuple[float, str]:
    angle = _ANGLE.fullmatch(_SECONDS_LETTER.sub(lambda found: found[1] or found[2], text))
    if not angle or (angle[1] and angle[4]):
        raise ValueError(_NOT_AN_ANGLE)
    letter = (angle[1] or angle[4] or "")[:1].upper()
    parts = [part for part in _SEPARATOR.split(angle[3].replace(",", ".")) if part]
    if letter and len(parts) == 1:
        parts = _unpacked(parts[0], 2 if hemispheres == "NS" else 3)
    whole = all(part.isdecimal() for part in parts[:-1])
    if len(parts) > 3 or not whole or not re.fullmatch(r"\d+\.?\d*|\.\d+", parts[-1]):
        raise ValueError(_NOT_AN_ANGLE)
    if len(parts) == 2 and re.search(r"""\d ?["″”]""", text):
        raise ValueError("has seconds but no minutes")
    degrees, minutes, seconds = [*map(float, parts), 0, 0][:3]
    if minutes >= 60 or seconds > 60:
        raise ValueError("has more than 59 minutes or seconds")
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if angle[2] == "-" else 1), letter


def _unpacked(digits: str, width: int) -> list[str]:
    """`194953N` and `15547.93W`, as in signal messages."""
    packed = re.fullmatch(rf"(\d{{{width}}})(\d\d(?=\d\d))?(\d\d(?:\.\d+)?)", digits)
    return [part for part in packed.groups() if part] if packed else [digits]


def parse_position(text: str) -> tuple[float, float]:
    """An MGRS reference, or a latitude and a longitude in one cell."""
    if grid := _MGRS.fullmatch(text.replace(" ", "").upper()):
        return _from_mgrs(grid, text)
    text = with_plain_signs(text).strip("()")
    for separator in (r" ?[;/] ?", ", ", r"(?<=\S[NS]),? ?", r",? ?(?=[EW] ?\d)", ",", " "):
        parts = re.split(separator, text)
        # `19,83` is one number, and `19 49` one angle.
        whole = separator in (",", " ") and any(part.lstrip("-").isdecimal() for part in parts)
        if len(parts) == 2 and not whole:
            return parse_angle(parts[0], "NS", "N"), parse_angle(parts[1], "EW", "E")
    raise ValueError("is not an MGRS reference such as 5QKB 06821 95250, nor a latitude, longitude")


@cache
def _mgrs() -> Any:
    import mgrs

    # It only warns of a square outside its latitude band; here that is an error.
    warnings.filterwarnings("ignore", category=RuntimeWarning, module="mgrs")
    return mgrs


def _from_mgrs(grid: re.Match[str], text: str) -> tuple[float, float]:
    groups = re.search(r"[A-Za-z] ?(\d+) (\d+)$", text)
    if groups and len(groups[1]) != len(groups[2]):
        raise ValueError("has an easting and a northing of different lengths")
    try:
        latitude_deg, longitude_deg = _mgrs().MGRS().toLatLon(grid[0])
    except _mgrs().core.MGRSError as error:
        raise ValueError("is not a square of the MGRS grid") from error
    if grid[2]:
        south_deg = -80 + 8 * _BAND_LETTERS.index(grid[2])
        if not south_deg - 0.2 <= latitude_deg <= south_deg + (12.2 if grid[2] == "X" else 8.2):
            raise ValueError(f"names a square that is not in latitude band {grid[2]}")
    return latitude_deg, longitude_deg
