"""These staffings, these replications: sums. The one way in which anything gets simulated."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ctmc_cc import attendance
from ctmc_cc.model.agents import staffing_by_name
from ctmc_cc.model.tables import Ints
from ctmc_cc.runner import Runner
from ctmc_cc.stats.counters import Engine
from ctmc_cc.stats.design import Stream, draw_days
from ctmc_cc.stats.measures import Readout, is_share
from ctmc_cc.stats.result import Result
from ctmc_cc.stats.sums import Estimates, Sums, half_widths

# In nanoseconds of estimated work. Long enough to hide Python's share; short enough for Ctrl-C.
_LONGEST_BATCH, _SHORTEST_BATCH = 40e6, 4e6
_MOST_NUMBERS = 500_000  # per batch, so that its arrays stay near the processor's cache


class Method(NamedTuple):
    """How to simulate."""

    engine: str  # "dtmc" or "des"
    skip: bool = True  # self-jumps
    paired: bool = False  # keep what differences from the first staffing need


class Sample:
    """The sums for some (n, P, I) staffings on common random numbers. It grows on request."""

    def __init__(self, readout: Readout, staffings: Ints, method: Method, stream: Stream) -> None:
        self.readout, self.staffings, self.method, self.stream = readout, staffings, method, stream
        self.steps_taken = self.steps_skipped = 0
        self.work, self._numbers = self._prepare()
        # No days, but it compiles the kernel here, where Ctrl-C can reach it.
        self.sums = self._run_batch((0, 0))[0]

    def _prepare(self) -> tuple[float, int]:
        """Make the engine. Returns the work of a replication, and the numbers that it holds."""
        self._engine = self._make_engine()
        return self._engine.work, self.readout.size * len(self.staffings)

    def _make_engine(self) -> Engine:
        tables = self.readout.tables
        working = attendance.working(tables, self.method.engine, self.staffings)
        self._off_phones = attendance.seconds_off_phones(tables, self.staffings).transpose(1, 2, 0)
        inputs = tables, working, self.readout.columns
        if self.method.engine == "des" and tables.general:
            from ctmc_cc.des.general.engine import GeneralEngine

            return GeneralEngine(*inputs)
        if self.method.engine == "des":
            from ctmc_cc.des.engine import DetailedEngine

            return DetailedEngine(*inputs)
        from ctmc_cc.dtmc.engine import ChainEngine, Tuning

        return ChainEngine(*inputs, Tuning(skipping=self.method.skip))

    @property
    def count(self) -> int:
        """The replications so far."""
        return self.sums.count

    def grow(self, runner: Runner, total: int, deadline: float = math.inf) -> bool:
        """Run up to `total` replications. False if the runner's clock passed `deadline` first."""
        for sums, taken, skipped in runner.map(self._run_batch, self._batches(total)):
            self.sums += sums
            self.steps_taken += taken
            self.steps_skipped += skipped
            runner.progress.advance(self.count, total)
            if runner.seconds > deadline and 1 < self.count < total:
                return False
        return True

    def _batches(self, total: int) -> Iterator[tuple[int, int]]:
        """Cut up the replications. Threads play no part, so cannot change even the rounding."""
        first, left = self.count, total - self.count
        work = max(self.work, 1.0)
        size = min(max(left / 8, _SHORTEST_BATCH / work), _LONGEST_BATCH / work)
        size = max(1.0, min(size, _MOST_NUMBERS / self._numbers))
        batches = min(left, 2 * math.ceil(left / size / 2))
        for batch in range(batches):
            start, end = left * batch // batches, left * (batch + 1) // batches
            yield first + start, end - start

    def _run_batch(self, days: tuple[int, int]) -> tuple[Sums, int, int]:
        batch = self._engine.run(draw_days(self.readout.tables, self.stream, *days))
        if (at := self.readout.columns).full and self._off_phones.any():
            batch.counters[:, :-1, at.staffed : at.served] += self._off_phones
        sums = Sums.of(*self.readout.read(batch.counters), paired=self.method.paired)
        return sums, batch.steps_taken, batch.steps_skipped

    def estimates(self) -> Estimates:
        """Each (key, staffing)."""
        values, errors = self.sums.ratios()
        return Estimates(values[self.readout.places], errors[self.readout.places])

    def results(self, seconds: float, warnings: list[list[str]]) -> list[Result]:
        """One result per staffing, for as many as there are lists of warnings."""
        center, keys = self.readout.tables.center, self.readout.keys
        values, errors = self.estimates()
        # Rounding in float32 tallies must not show as a share of 100.00001%.
        top = np.where([is_share(key.measure) for key in keys], 1.0, np.inf)
        values, widths = np.clip(values, 0.0, top[:, None]), half_widths(errors, self.count)
        places = {key: place for place, key in enumerate(keys)}
        return [
            Result(
                center=center,
                agents=staffing_by_name(center, self.staffings[n]),
                engine=self.method.engine,
                replications=self.count,
                seed=self.stream.seed,
                seconds=seconds,
                warnings=tuple(notes),
                steps_taken=self.steps_taken,
                steps_skipped=self.steps_skipped,
                _places=places,
                _values=values[:, n].tolist(),
                _half_widths=widths[:, n].tolist(),
            )
            for n, notes in enumerate(warnings)
        ]
