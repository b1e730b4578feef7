"""The last word: the detailed simulator, on random numbers that the search never saw."""

import math

import numpy as np

from ctmc_cc.model.tables import Floats
from ctmc_cc.sampling.observer import Method, Observer
from ctmc_cc.sampling.sample import Sample
from ctmc_cc.stats.design import choose_design
from ctmc_cc.stats.measures import Readout, all_keys
from ctmc_cc.stats.sums import Estimates, Sums
from staffing.search.evaluator import Point
from staffing.search.state import Search

_RISK = 0.05
_UNITS_PLANNED, _LARGEST_BLOCK = 30, 32
_FEWEST = 30  # units before a mean is taken to be normal
_FIRST_LOOK = 200  # enough for measures that are worth reporting
_HOPELESS = 3.0  # standard errors


def bound_factor(replications: int, planned: int) -> float:
    """Standard errors to a one-sided 95% bound that holds however often one looks.

    A Brownian motion ever crosses the line a + b n with chance exp(-2 a b). The line chosen here is
    tightest, 2.45 standard errors, at the planned number of replications.
    """
    ratio = math.sqrt(replications / planned)
    return math.sqrt(-math.log(_RISK) / 2) * (ratio + 1 / ratio)


class Verification:
    """A growing sample of one point, with every measure."""

    def __init__(self, search: Search, point: Point) -> None:
        evaluator, tables = search.evaluator, search.evaluator.tables
        self.point, self._targets, self._runner = point, evaluator.targets, evaluator.runner
        self._journal = evaluator.journal
        self._steerable = ~search.too_rare
        self._most = max(search.effort.verify, _FEWEST)
        scores = np.maximum(point.scores + search.gap, 1e-9)
        needed = ((bound_factor(1, 1) * point.spread / scores) ** 2).max(
            where=self._steerable, initial=0
        )
        self._first = min(_FIRST_LOOK, self._most)
        self._planned = max(int(np.clip(needed, self._most / 8, self._most / 2)), self._first)
        keys = all_keys(tables)
        places = {key: place for place, key in enumerate(keys)}
        self._rows = [places[key] for key in self._targets.keys]
        agents = evaluator.space.agents(point.choice)
        readout, stream = Readout(tables, keys), evaluator.fresh_stream()
        # Blocks of one size make the sample a random walk, which the bound relies on.
        block = int(np.clip(self._planned // _UNITS_PLANNED, 1, _LARGEST_BLOCK))
        design = choose_design(tables, "auto", "des")._replace(block=block)
        self._block = block if design.blocks else 1
        self._first = min(max(self._first, _FEWEST * self._block), self._most)
        self.sample = Sample(Observer(readout, agents[None], Method("des", design), stream))

    def run(self, deadline: float) -> bool:
        """Simulate until the status is settled. False if the deadline came first."""
        total = max(self._first, self._planned // 16, self.sample.count)
        while self._grow(total + -total % self._block, deadline):
            if self.status == "verified" or total >= self._most or self._is_hopeless():
                return True
            if self._runner.seconds > deadline:
                break
            total = min(self._most, total + max(total // 10, self._first))
        return self.status == "verified"

    def _grow(self, total: int, deadline: float) -> bool:
        sample = self.sample
        if recalled := self._journal.recall(sample, total):
            sample.sums = Sums(recalled[0], recalled[1], recalled[2], recalled[3])
            return True
        reached = sample.grow(self._runner, total, deadline)
        self._journal.record(sample, total, sample.sums.arrays())
        return reached

    def estimates(self) -> Estimates:
        """Of the constraints, each (constraint, 1), as measured."""
        values, errors = self.sample.estimates()
        return Estimates(values[self._rows], errors[self._rows])

    def _filled(self) -> Estimates:
        values, errors = self._targets.filled(self.estimates(), self.sample.count)
        return Estimates(values, np.hypot(errors, self._targets.unseen(self.sample.count)))

    def margins(self) -> tuple[Floats, Floats]:
        """Each constraint's margin, and the lower bound of that margin."""
        count = self.sample.count
        values, errors = self._filled()
        margins = self._targets.margins(values)[:, 0]
        if self.sample.sums.sizes[0, 0] < _FEWEST:
            return margins, np.full(len(margins), -np.inf)
        return margins, margins - bound_factor(count, self._planned) * errors[:, 0]

    @property
    def status(self) -> str:
        """ "verified", "undecided" or "not_met"."""
        margins, bounds = self.margins()
        return "verified" if bounds.min() >= 0 else "undecided" if margins.min() >= 0 else "not_met"

    def _is_hopeless(self) -> bool:
        """Whether even the longest run is most unlikely to verify the point."""
        count = self.sample.count
        values, errors = self._filled()
        final = bound_factor(self._most, self._planned) * math.sqrt(count / self._most)
        doubt = _HOPELESS * math.sqrt(1 - count / self._most)
        return bool(
            (self._targets.margins(values) + (doubt - final) * errors < 0)[self._steerable].any()
        )
