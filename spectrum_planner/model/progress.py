"""How long work reports on itself and learns that it is no longer wanted."""

import threading
import time
from collections.abc import Callable

from spectrum_planner.model.right_of_way import give_way

ProgressSink = Callable[[str, float | None], None]


class CancelledError(Exception):
    """The user cancelled the work."""


class Progress:
    def __init__(
        self, sink: ProgressSink | None = None, stop: threading.Event | None = None
    ) -> None:
        self._sink = sink
        self.stop = stop or threading.Event()

    def report(self, activity: str, fraction: float | None = None) -> None:
        """Say how far `activity` is, from 0 to 1. Time left is worked out by whoever listens."""
        self.check()
        if self._sink:
            self._sink(activity, fraction)

    def check(self) -> None:
        give_way()
        if self.stop.is_set():
            raise CancelledError


SILENT = Progress()


class Pace:
    """Works out the time left from the reports of one activity after another."""

    def __init__(self, activity: str = "") -> None:
        self.status: tuple[str, float | None] = (activity, None)
        self.noted_at = time.monotonic()
        self._start = (self.noted_at, 0.0)

    def note(self, activity: str, fraction: float | None) -> None:
        if activity != self.status[0] or self.status[1] is None:
            self._start = (time.monotonic(), fraction or 0.0)
        self.status, self.noted_at = (activity, fraction), time.monotonic()

    def seconds_left(self) -> float | None:
        since, start = self._start
        fraction, elapsed = self.status[1], time.monotonic() - since
        if fraction is None or fraction <= start or elapsed < 0.7:
            return None
        return elapsed * (1 - fraction) / (fraction - start)
