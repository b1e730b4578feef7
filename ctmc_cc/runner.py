"""Running batches of replications: threads, the time limit and progress."""

import math
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from typing import Self, TypeVar

from ctmc_cc import options
from ctmc_cc.jit.compiler import watch_compiling
from ctmc_cc.model import values
from ctmc_cc.progress import Progress

T = TypeVar("T")
R = TypeVar("R")


class Runner:
    """The resources of one call of the library. Use it in a `with` block."""

    def __init__(
        self, *, threads: int | None, time_limit: float | str | None = None, progress: bool = False
    ) -> None:
        self.threads = options.thread_count(threads)
        self.time_limit = math.inf
        if time_limit is not None:
            self.time_limit = options.checked("time_limit", values.positive_duration, time_limit)
        self._shown = progress
        self._started = self._paused = time.perf_counter()

    def __enter__(self) -> Self:
        self._stack = ExitStack()
        self.progress = Progress(shown=self._shown)
        self._stack.callback(self.progress.close)
        self._stack.enter_context(watch_compiling(self._on_compiling))
        self._pool = ThreadPoolExecutor(self.threads)
        self._stack.callback(self._pool.shutdown, cancel_futures=True)
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def _on_compiling(self, started: bool) -> None:
        if started:
            self._paused = time.perf_counter()
            self.progress.compiling()
        else:
            self._started += time.perf_counter() - self._paused

    @property
    def seconds(self) -> float:
        """The time used so far. Compiling does not count."""
        return time.perf_counter() - self._started

    def map(self, function: Callable[[T], R], tasks: Iterable[T]) -> Iterator[R]:
        """The results in order, with few tasks under way, so that stopping early is prompt."""
        if self.threads == 1:
            yield from map(function, tasks)
            return
        pending: deque[Future[R]] = deque()
        try:
            for task in tasks:
                pending.append(self._pool.submit(function, task))
                if len(pending) > 2 * self.threads:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            for future in pending:
                future.cancel()
