"""How stages share the cores, and learn that they should stop."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Any

from spectrum_planner.model.progress import CancelledError
from spectrum_planner.solver.best import Best
from spectrum_planner.solver.events import Note
from spectrum_planner.solver.run import Run

_POLL_S = 0.01
_TURN_S = 0.03

# numba compiles one function at a time, and cannot be interrupted, so stages only wait for it.
_compiler = ThreadPoolExecutor(1, "compiler")


class Cores:
    """Lets `count` stages work at once. The one that has had least of its share goes next."""

    def __init__(self, count: int) -> None:
        self.count = self._free = max(1, count)
        self.worked_s = 0.0
        self.active = 0
        self._waiting: list[Control] = []
        self._changed = threading.Condition()

    def take(self, control: "Control") -> None:
        with self._changed:
            self._waiting.append(control)
            while not (self._free > 0 and self._next() is control) and not control.over:
                self._changed.wait(5 * _POLL_S)
            self._waiting.remove(control)
            self._free -= 1
            self._changed.notify_all()

    def give_back(self, worked_s: float) -> None:
        with self._changed:
            self._free += 1
            self.worked_s += worked_s
            self._changed.notify_all()

    def swap(self, control: "Control", worked_s: float) -> None:
        with self._changed:
            self.give_back(worked_s)
            self.take(control)

    def _next(self) -> "Control":
        return min(self._waiting, key=lambda control: control.spent)


class Control:
    """One stage's sink, stop token and turn on the cores."""

    def __init__(self, stage: str, best: Best, run: Run, cores: Cores, share: float = 1.0) -> None:
        self.stage = stage
        self.seed = run.seed % 2**31
        self.cores = cores
        self.share = share
        self.spent = 0.0  # seconds at work, each divided by the share at the time
        self._best = best
        self._run = run
        self._since = 0.0

    @property
    def stopped(self) -> bool:
        limit_s = self._run.time_limit_s
        return self._run.stop.is_set() or (limit_s is not None and self._best.seconds >= limit_s)

    @property
    def over(self) -> bool:
        return self._best.closed or self.stopped

    def note(self, text: str) -> None:
        self._best.sink(Note(self.stage, self._best.seconds, text))

    def checkpoint(self) -> None:
        """Call every few milliseconds. Lets others have a turn, and raises once all is over."""
        if time.perf_counter() - self._since > _TURN_S:
            self.cores.swap(self, self._charge())
            self._since = time.perf_counter()
        if self.over:
            raise CancelledError

    def wait_for_others(self, worked_s: float) -> bool:
        """Until they have worked so long, or all ended. Says whether there is work left."""
        while self.cores.active and self.cores.worked_s < worked_s and not self.over:
            time.sleep(_POLL_S)
        return not self.over

    def leave(self, late: float) -> None:
        self.cores.active -= not late

    @contextmanager
    def working(self) -> Iterator[None]:
        self.cores.take(self)
        self._since = time.perf_counter()
        try:
            yield
        finally:
            self.cores.give_back(self._charge())

    @contextmanager
    def interrupting(
        self, interrupt: Callable[[], object], when: Callable[[], bool] = bool
    ) -> Iterator[threading.Event]:
        """Around a library's solve. The call is repeated, because an early one can be lost."""
        finished, interrupted = threading.Event(), threading.Event()

        def watch() -> None:
            while not finished.wait(_POLL_S):
                if self.over or when():
                    interrupted.set()
                    interrupt()

        watcher = threading.Thread(target=watch, name=f"{self.stage} watcher")
        watcher.start()
        try:
            yield interrupted
        finally:
            finished.set()
            watcher.join()

    def call(self, kernel: Any, *arguments: Any) -> Any:
        """Run a compiled function, staying stoppable while it is first compiled."""
        if not kernel.signatures:
            self._compile(kernel, tuple(map(kernel.typeof_pyval, arguments)))
        return kernel(*arguments)

    def _compile(self, kernel: Any, signature: tuple[Any, ...]) -> None:
        compiling, announced = _compiler.submit(kernel.compile, signature), False
        while not wait([compiling], _POLL_S).done:
            if self.over:
                compiling.cancel()
                raise CancelledError
            if kernel.stats.cache_misses and not announced:
                self.note("Compiling. This takes a few seconds, and only the first time.")
                announced = True
        compiling.result()
        self._since = time.perf_counter()

    def _charge(self) -> float:
        worked_s = time.perf_counter() - self._since
        self.spent += worked_s / self.share
        return worked_s
