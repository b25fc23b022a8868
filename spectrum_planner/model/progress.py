"""How long work reports on itself and learns that it is no longer wanted."""

import threading
from collections.abc import Callable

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
        if self.stop.is_set():
            raise CancelledError


SILENT = Progress()
