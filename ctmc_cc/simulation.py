"""`simulate` and `simulate_many`."""

import math
from collections.abc import Iterable

import numpy as np

from ctmc_cc import options
from ctmc_cc.engines import choose_engine, staffing_warnings
from ctmc_cc.errors import InputError
from ctmc_cc.model import values
from ctmc_cc.model.agents import Agents, staffing_array
from ctmc_cc.model.center import Center
from ctmc_cc.model.tables import tabulate
from ctmc_cc.runner import Runner
from ctmc_cc.sampling import Method, Sample
from ctmc_cc.stats.design import Stream
from ctmc_cc.stats.measures import Readout, all_keys
from ctmc_cc.stats.result import Result
from ctmc_cc.stats.sums import half_widths

_PILOT = 100  # replications before a half-width is believed


def simulate(
    center: Center,
    agents: Agents | None = None,
    *,
    engine: str = "auto",
    replications: int | None = None,
    precision: float | None = None,
    seed: int = options.DEFAULT_SEED,
    threads: int | None = None,
    time_limit: float | str | None = None,
    skip: bool = True,
    progress: bool = False,
) -> Result:
    """Estimate every measure of one staffing.

    Args:
        center: The model.
        agents: One entry per group, each a number or one per period, as a sequence or a mapping
            by group name. None takes the model's own.
        engine: "dtmc", "des", or "auto" for the DTMC wherever it is exact.
        replications: Days to simulate; 1,000 by default. With `precision`, the most to simulate.
        precision: Stop when every whole-day service level has at most this half-width.
        seed: The same seed gives the same numbers, on any number of threads.
        threads: None uses every core.
        time_limit: Seconds, or a duration such as "30s", after which to stop early.
        skip: False makes the DTMC take every self-jump, to measure what skipping is worth.
        progress: Show progress on standard error.
    """
    return simulate_many(
        center,
        [agents],
        engine=engine,
        replications=replications,
        precision=precision,
        seed=seed,
        threads=threads,
        time_limit=time_limit,
        skip=skip,
        progress=progress,
    )[0]


def simulate_many(
    center: Center,
    staffings: Iterable[Agents | None],
    *,
    engine: str = "auto",
    replications: int | None = None,
    precision: float | None = None,
    seed: int = options.DEFAULT_SEED,
    threads: int | None = None,
    time_limit: float | str | None = None,
    skip: bool = True,
    progress: bool = False,
) -> list[Result]:
    """Simulate several staffings on common random numbers. The options are those of `simulate`."""
    options.check_center(center)
    with Runner(threads=threads, time_limit=time_limit, progress=progress) as runner:
        tables = tabulate(center)
        agents = np.array([staffing_array(center, staffing) for staffing in staffings])
        if len(agents) == 0:
            raise InputError("staffings: the list is empty. Give at least one staffing.")
        engine, notes = choose_engine(tables, engine)
        stream = Stream(options.checked("seed", values.count, seed))
        goal = Goal(replications, precision)
        sample = Sample(Readout(tables, all_keys(tables)), agents, Method(engine, skip), stream)
        notes += goal.reach(sample, runner)
        warnings = [notes + staffing_warnings(tables, staffing) for staffing in agents]
        return sample.results(runner.seconds, warnings)


class Goal:
    """When to stop: after a number of replications, or at a precision."""

    def __init__(self, replications: int | None, precision: float | None) -> None:
        self._most: float = options.DEFAULT_REPLICATIONS if precision is None else math.inf
        if replications is not None:
            self._most = options.at_least_one("replications", replications)
        self._precision = precision
        if precision is not None:
            self._precision = options.checked("precision", values.share, precision)
            options.checked("precision", values.positive, self._precision)

    def reach(self, sample: Sample, runner: Runner) -> list[str]:
        """Grow the sample. Returns a warning if it had to stop short."""
        runner.progress.describe("Simulating")
        total = self._most if self._precision is None else min(self._most, _PILOT)
        while sample.grow(runner, int(total), runner.time_limit):
            if self._precision is None or (width := _widest(sample)) <= self._precision:
                return []
            if total == self._most:
                return [f"{total:,} replications reached a precision of only {width:.2g}."]
            growth = min(1.05 * (width / self._precision) ** 2, 10.0)
            total = min(self._most, math.ceil(total * growth))
        return [f"The time limit stopped the run after {sample.count:,} replications."]


def _widest(sample: Sample) -> float:
    """The largest half-width of a whole-day service level."""
    watched = [key.measure == "service_level" and not key.period for key in sample.readout.keys]
    widths = half_widths(sample.estimates().errors[watched], sample.count)
    return float(np.nan_to_num(widths).max())
