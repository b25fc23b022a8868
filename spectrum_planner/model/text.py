"""Wording that messages in every layer share."""

import re
from collections.abc import Iterable


def count(number: int, noun: str) -> str:
    """`1 radio`, `1,887 radios`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listing(names: Iterable[str], most: int = 5) -> str:
    """`A, B and C`, or `A, B and 7 more`."""
    items = list(names)
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return " and ".join([", ".join(items[:-1]), items[-1]] if len(items) > 1 else items)


def natural_key(name: str) -> tuple[str, ...]:
    """Sorts `2` before `10`, and `Net 2` before `net 10`."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return (*(part.zfill(20) if i % 2 else part for i, part in enumerate(parts)), "", name)


def time_left(seconds: float | None) -> str:
    if seconds is None:
        return ""
    return f"about {seconds / 60:.0f} min left" if seconds > 90 else f"{max(seconds, 1):.0f} s left"
