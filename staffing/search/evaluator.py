"""What the search knows about the choices it has simulated, and how it learns more."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ctmc_cc.engines import chain_steps, is_crawling
from ctmc_cc.model import attendance
from ctmc_cc.model.tables import Floats, Ints, Tables, runs
from ctmc_cc.sampling.changes import sample_changes
from ctmc_cc.sampling.observer import Method, Observer
from ctmc_cc.sampling.runner import Runner
from ctmc_cc.sampling.sample import Sample
from ctmc_cc.stats.design import Stream, choose_design
from ctmc_cc.stats.measures import Readout
from ctmc_cc.stats.sums import Estimates
from staffing.search.checkpoint import Journal
from staffing.search.space import Space
from staffing.search.targets import Targets

_LANES_WORTH = 10
_FEWEST_UNITS = 12  # the search pools its errors over many samples, so each may be rough


class OutOfTime(Exception):
    """The deadline of a phase has passed."""


@dataclass(eq=False)
class Point:
    """A choice and the running estimate of its scores. Arrays have one entry per constraint."""

    choice: Ints
    cost: float
    scores: Floats
    spread: Floats  # the standard deviation of a score from one replication
    weight: Floats  # the replications that the estimate is worth
    replications: int = 0  # those that it had itself
    refused: bool = False  # by the verification

    @property
    def errors(self) -> Floats:
        """Standard errors of the scores."""
        return self.spread / np.sqrt(np.maximum(self.weight, 1e-9))

    def absorb(self, scores: Floats, spread: Floats, weight: Floats, replications: int) -> None:
        """Average in an independent estimate."""
        self.weight = self.weight + weight
        self.scores = self.scores + (scores - self.scores) * weight / self.weight
        self.replications += replications
        share = replications / self.replications
        self.spread = np.sqrt(self.spread**2 * (1 - share) + spread**2 * share)


class Slopes(NamedTuple):
    """Per constraint and cell, the change of score for one agent more, and for one fewer."""

    gain: Floats
    loss: Floats
    errors: Floats


class Measured(NamedTuple):
    """A sample's outcome. Arrays are (constraint, staffing)."""

    scores: Floats
    errors: Floats
    correlations: Floats  # with the first staffing
    replications: int


class Evaluator:
    """Simulates choices. Every call takes fresh random numbers, common to its staffings."""

    def __init__(
        self, tables: Tables, space: Space, runner: Runner, engine: str, seed: int
    ) -> None:
        self.tables, self.space, self.runner = tables, space, runner
        self.targets = Targets(tables)
        self.may_switch = engine == "auto" and tables.general  # to the detailed simulator
        detailed = engine == "des" or self.targets.is_outbound.any()
        self.engine = "des" if detailed or (engine == "auto" and _crawls(tables)) else "dtmc"
        self.deadline, self.journal = math.inf, Journal()
        self._work_done = self._seconds = 1e-9
        self.points: dict[bytes, Point] = {}
        self._readout = Readout(tables, self.targets.keys)
        self._stream = Stream(seed)
        self.detailed_work(space.lower)  # loads the kernel now, so that a Ctrl-C need not wait

    @property
    def speed(self) -> float:
        """The work simulated per second so far. Only a time limit may act on it."""
        return self._work_done / self._seconds

    def detailed_work(self, choice: Ints) -> float:
        """Roughly the nanoseconds that the detailed simulator takes for a day."""
        staffings = self.space.agents(choice)[None]
        return Sample(Observer(self._readout, staffings, Method("des"), self._stream)).observer.work

    def fresh_stream(self) -> Stream:
        """Random numbers that nothing has used."""
        self._stream = self._stream._replace(purpose=self._stream.purpose + 1)
        return self._stream

    def point(self, choice: Ints) -> Point:
        """The record of a choice, new if it has none."""
        key = np.flatnonzero(choice).tobytes() + choice[choice != 0].tobytes()
        if key not in self.points:
            nothing = np.zeros(len(self.targets))
            self.points[key] = Point(choice, self.space.cost(choice), nothing, nothing, nothing)
        return self.points[key]

    def sample(self, points: Sequence[Point], engine: str) -> Sample:
        """An empty sample of these points."""
        staffings = np.array([self.space.agents(point.choice) for point in points])
        return Sample(Observer(self._readout, staffings, self._method(engine), self.fresh_stream()))

    def _method(self, engine: str) -> Method:
        design = choose_design(self.tables, "auto", engine)
        return Method(engine, design._replace(fewest_units=_FEWEST_UNITS), paired=True)

    def measure(self, sample: Sample, replications: int) -> Measured:
        """Run a sample, or recall it. Raises OutOfTime past the deadline."""
        if (start := self.runner.seconds) > self.deadline:
            raise OutOfTime
        found = self.journal.recall(sample, replications)
        if found is None:
            sample.grow(self.runner, replications, self.deadline)
            self._work_done += sample.observer.work * sample.count
            self._seconds += self.runner.seconds - start
            found = [*sample.estimates(), _correlations(sample)]
            self.journal.record(sample, replications, found)
        count = sample.count or replications
        return Measured(*self.scored(Estimates(*found[:2]), count), found[2], count)

    def scored(self, estimates: Estimates, replications: int) -> Estimates:
        """The constraints' estimates, on the scale of scores."""
        values, errors = self.targets.filled(estimates, replications)
        return Estimates(self.targets.scores(values), errors * self.targets.steepness(values))

    def compare(self, anchor: Point, others: Sequence[Point], replications: int) -> None:
        """Simulate points beside one that is already well known, and update them all.

        The anchor's luck in this sample is known, and the others' share of it is taken out: a
        control variate, which makes a few replications worth many where the points are close.
        """
        others = [point for point in others if point is not anchor]
        sample = self.sample([anchor, *others], self.engine)
        scores, errors, correlation, count = self.measure(sample, replications)
        own = np.full(len(self.targets), float(count))
        trust = anchor.weight / (anchor.weight + count)
        luck = (scores[:, 0] - anchor.scores) * trust / np.maximum(errors[:, 0], 1e-12)
        for n, point in enumerate(others, 1):
            adjusted = scores[:, n] - correlation[:, n] * errors[:, n] * luck
            worth = own / (1.0 - correlation[:, n] ** 2 * trust)
            # What the anchor knew counts once, however often it is borrowed.
            worth = np.clip(anchor.weight + point.replications + count - point.weight, own, worth)
            point.absorb(adjusted, errors[:, n] * math.sqrt(count), worth, count)
        anchor.absorb(scores[:, 0], errors[:, 0] * math.sqrt(count), own, count)

    def slopes(self, point: Point, replications: int, step: int, *, both_ways: bool) -> Slopes:
        """Finite differences of the scores in every cell that an option can change."""
        base = self.space.agents(point.choice)
        cells = np.flatnonzero(abs(self.space.cover) @ (self.space.upper > self.space.lower))
        # With efficiency, one more on the roster may be none more on the phones. So the step is
        # taken on the phones, and is worth `share` of a step on the roster.
        share = attendance.working_share(self.tables, self.engine).ravel()
        working = attendance.rounded(base.ravel() * share)
        down = cells[working[cells] >= step] if both_ways else cells[:0]
        moved = np.append(cells, down)
        steps = np.repeat([step, -step], [len(cells), len(down)])
        order = np.argsort(moved, kind="stable")
        moved, steps = moved[order], steps[order]
        rostered = attendance.rounded((working[moved] + steps) / share[moved])
        changes = np.column_stack([*np.divmod(moved, base.shape[1]), rostered])
        sample = sample_changes(
            self._readout, base, changes, self._method(self.engine), self.fresh_stream()
        )
        scores, errors, correlations, count = self.measure(sample, replications)
        point.absorb(
            scores[:, 0], errors[:, 0] * math.sqrt(count), np.full(len(scores), count), count
        )
        rises = (scores[:, 1:] - scores[:, :1]) / steps * share[moved]
        noise = errors[:, 1:] * np.sqrt(2.0 - 2.0 * correlations[:, 1:]) / step * share[moved]
        slopes = Slopes(*np.zeros((3, len(scores), base.size)))
        slopes.gain[:, cells] = slopes.loss[:, cells] = rises[:, steps > 0]
        slopes.loss[:, down], slopes.errors[:, cells] = rises[:, steps < 0], noise[:, steps > 0]
        return slopes


def _crawls(tables: Tables) -> bool:
    """Whether even the chain's lanes cannot make up for its steps, with agents for the load."""
    loads = tables.volume[:, tables.link_type] * tables.handle.mean / tables.center.period
    agents = np.add.reduceat(loads, runs(tables.link_group)[0], axis=1)
    return is_crawling(tables, chain_steps(tables, agents) / _LANES_WORTH)


def _correlations(sample: Sample) -> Floats:
    """Per constraint and staffing, the correlation of its estimate with the first staffing's."""
    own = sample.estimates().errors
    apart = sample.sums.differences().errors[sample.readout.places]
    with np.errstate(divide="ignore", invalid="ignore"):
        correlation = (own**2 + own[:, :1] ** 2 - apart**2) / (2 * own * own[:, :1])
    return np.clip(np.nan_to_num(correlation, posinf=0.0, neginf=0.0), 0.0, 1.0)
