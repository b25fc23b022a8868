"""Errors that are the input's fault, worded for the person who has to mend it."""

from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from typing import Self

_FAULTS_IN_MESSAGE = 50


@dataclass(frozen=True)
class Fault:
    cause: str
    file: str | None = None
    row: int | None = None  # as an editor or spreadsheet numbers it

    def __str__(self) -> str:
        place = [self.file] if self.file else []
        if self.row is not None:
            place.append(f"row {self.row}")
        return f"{', '.join(place)}: {self.cause}" if place else self.cause


class InputError(Exception):
    """Bad input, or a file that cannot be read or written. The message is fit to show."""

    def __init__(
        self, cause: str, file: str | PathLike[str] | None = None, row: int | None = None
    ) -> None:
        super().__init__(cause)
        self.faults: tuple[Fault, ...] = (Fault(cause, None if file is None else str(file), row),)

    @classmethod
    def of(cls, faults: Iterable[Fault]) -> Self:
        """One error for many faults, so that they can all be mended in one go."""
        error = cls("")
        error.faults = tuple(faults)
        return error

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:_FAULTS_IN_MESSAGE]]
        if len(self.faults) > len(lines):
            lines.append(f"... and {len(self.faults) - len(lines):,} more")
        return "\n".join(lines)
