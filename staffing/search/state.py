"""The state that the phases of a search share."""

import math
from typing import NamedTuple

import numpy as np

from ctmc_cc.model.tables import Floats, Ints
from staffing.search.effort import plan_effort
from staffing.search.evaluator import Evaluator, Point

# A margin of this many standard errors of the longest verification will most likely pass it.
# A large center gets more: many targets are tight at once, and a margin costs it relatively little.
_SAFETY, _LARGE_SAFETY = 2.4, 4.5
_TIGHT = 0.3  # in score
_FEWEST = 1000
_AMPLE = 1e3  # a margin that no move can use up


class Iteration(NamedTuple):
    """One line of a solution's log."""

    phase: str  # "cuts", "descent", "local search" or "verification"
    seconds: float
    cost: float
    feasible: bool  # as far as was known then
    tightest: str  # the target that was nearest to failing, or furthest from holding
    replications: int


class Search:
    """Where the search stands, and what it counts as feasible."""

    def __init__(self, evaluator: Evaluator, seed: int) -> None:
        self.evaluator, self.space = evaluator, evaluator.space
        self.random = np.random.default_rng(seed)
        self.log: list[Iteration] = []
        self.start_from(self.space.lower)

    def start_from(self, choice: Ints) -> None:
        """Forget every estimate, and plan for the evaluator's engine."""
        evaluator, calls = self.evaluator, self.evaluator.targets.calls[:, 0]
        evaluator.points.clear()
        self.effort = plan_effort(evaluator.tables, self.space, calls.min(), evaluator.engine)
        # The search cannot steer by a target that its samples hardly see. It is only verified.
        self.too_rare = calls * self.effort.slopes[0] < 2
        self.gap = np.zeros(len(evaluator.targets))  # detailed simulator's scores less the chain's
        self.gap_errors = np.zeros(len(evaluator.targets))
        self.safety = _SAFETY if self.space.is_small else _LARGE_SAFETY
        self.current = evaluator.point(choice)
        self.best: Point | None = None  # the cheapest that was found feasible

    def margins(self, point: Point) -> Floats:
        """Scores beyond what a verification needs. Feasible means that none is negative."""
        own = self.safety * point.spread / math.sqrt(self.effort.verify)
        needed = np.hypot(own, 2 * self.gap_errors)
        return np.where(self.too_rare, _AMPLE, point.scores + self.gap - needed)

    def errors(self, point: Point) -> Floats:
        """Standard errors of the margins."""
        targets = self.evaluator.targets
        unseen = (targets.unseen(point.replications) * targets.steepness(targets.limits))[:, 0]
        return np.where(self.too_rare, 0.0, np.hypot(point.errors, unseen))

    def enough_for(self, error: float) -> int:
        """The replications that measure the current point's tight scores with this error."""
        margins = self.margins(self.current)
        tight = margins <= max(margins.min(), 0.0) + _TIGHT
        return max(math.ceil((self.current.spread[tight].max() / error) ** 2), _FEWEST)

    def is_feasible(self, point: Point) -> bool:
        """By the estimates as they stand."""
        return point.replications > 0 and not point.refused and self.margins(point).min() >= 0

    def note(self, phase: str, point: Point) -> None:
        """Add a line to the log, and show it."""
        self.note_scores(phase, point.cost, self.margins(point), point.replications)

    def note_scores(self, phase: str, cost: float, scores: Floats, replications: int) -> None:
        """The same, for scores from elsewhere."""
        runner, tightest = self.evaluator.runner, int(scores.argmin())
        label, feasible = self.evaluator.targets.label(tightest), bool(scores[tightest] >= 0)
        self.log.append(Iteration(phase, runner.seconds, cost, feasible, label, replications))
        runner.progress.describe(f"{phase.capitalize()}, cost {cost:,.2f}")
