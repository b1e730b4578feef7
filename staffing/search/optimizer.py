"""The order of the phases, the repair after a failed verification, and the time limit."""

import contextlib
import math
from collections.abc import Iterator

import numpy as np

from ctmc_cc.engines import approximations
from staffing.search import gap
from staffing.search.cuts import cut_planes
from staffing.search.evaluator import OutOfTime, Point
from staffing.search.local_search import LocalSearch
from staffing.search.state import Search
from staffing.search.verification import Verification

_MOST_ATTEMPTS = 6
_ALL = 0.98  # of the time limit; the rest is for the report
_MORE_SAFETY = 2.0  # standard errors, after each failure: close calls come in crowds
_NEARLY = 1.002  # a repair that costs more than this has lost its way
_FINEST = 0.0018  # a standard error in score, 0.03 point at 80%; not worth improving on
_RANK = {"verified": 0, "undecided": 1, "not_met": 2}
_LAST_LOOK = 0.15  # seconds


class Optimizer:
    """Runs a search to its end. `stopped` says what ended it."""

    def __init__(self, search: Search) -> None:
        self.search, self._evaluator = search, search.evaluator
        self._runner, self._local = search.evaluator.runner, LocalSearch(search)
        tables = self._evaluator.tables
        self._approximate = self._evaluator.engine == "dtmc" and bool(approximations(tables))
        self._checks: list[Verification] = []
        self.stopped = "done"

    def run(self) -> Verification:
        """The best verification: the cheapest of those with the best status."""
        try:
            self._approach()
            self._settle()
            unverified = all(check.status != "verified" for check in self._checks)
            if unverified and self.stopped == "done" and self._leave_the_chain():
                self._approach()
                self._settle()
        except KeyboardInterrupt:
            self._stop("interrupted")
            self._runner.work_locally()
        self._checks = [check for check in self._checks if check.sample.count]
        if not self._checks:
            search, points = self.search, self._evaluator.points.values()
            likely = min(filter(search.is_feasible, points), key=_cost, default=search.current)
            self._last_look(search.best or likely)
        return min(self._checks, key=_preference)

    def _last_look(self, point: Point) -> None:
        """Measure a choice that has never been through the detailed simulator."""
        effort, work = self.search.effort, self._evaluator.detailed_work(point.choice)
        affordable = 1e9 * _LAST_LOOK * self._runner.threads / work
        effort.verify = min(effort.verify, int(affordable))
        self._verify(point, self._runner.seconds + _LAST_LOOK)

    def _stop(self, cause: str) -> None:
        self.stopped = cause
        self._evaluator.journal.leave()

    def cheaper_undecided(self, answer: Verification) -> Point | None:
        """The cheapest point below the answer whose precise estimates meet the targets."""
        search = self.search
        checked = {check.point: check.status for check in self._checks}
        close = [point for point, status in checked.items() if status == "undecided"] + [
            point
            for point in self._evaluator.points.values()
            if point not in checked
            and point.weight.min() >= search.effort.decide / 2
            and (point.scores + search.gap).min() >= 0
        ]
        return min((p for p in close if p.cost < answer.point.cost), key=_cost, default=None)

    def _approach(self) -> None:
        with self._share_of_time(0.35):
            cut_planes(self.search)
            for level in range(3):
                if self._approximate:
                    gap.measure(self.search, self.search.effort.decide // 4 ** (3 - level))
                    if gap.is_wide(self.search) and self._leave_the_chain():
                        return self._approach()
                self._local.descend(level)
        return None

    def _leave_the_chain(self) -> bool:
        """Go on with the detailed simulator, if that is allowed and not yet done."""
        if not (self._approximate and self._evaluator.may_switch):
            return False
        self._evaluator.engine, self._approximate = "des", False
        self.search.start_from(self.search.current.choice)
        self._local = LocalSearch(self.search)
        return True

    def _settle(self) -> None:
        effort = self.search.effort
        effort.decide = min(effort.decide, self.search.enough_for(_FINEST))
        effort.verify = min(effort.verify, 2 * effort.decide)
        for _ in range(_MOST_ATTEMPTS):
            if self._attempt() or self._runner.seconds > _ALL * self._runner.time_limit:
                return

    def _attempt(self) -> bool:
        """Settle on a choice and verify it. True if there is nothing more to try."""
        search, last = self.search, self.search.current.cost
        with self._share_of_time(0.65):
            if self._approximate and not self._checks:
                gap.measure(self.search, search.effort.decide)
            self._fall_back()
            if search.best is not None and self.stopped == "done":
                self._local.improve(widely=not self._checks or search.best.cost > _NEARLY * last)
        if search.best is None and self.stopped != "done":
            with self._share_of_time(0.35):
                self._fall_back()
            if search.best is None:
                self._local.guess_repair()
        point = search.current
        if any(
            check.point is point or (check.status == "verified" and check.point.cost <= point.cost)
            for check in self._checks
        ):
            return True
        left = self._runner.time_limit - self._runner.seconds
        check = self._verify(
            point, self._runner.seconds + 0.7 * left, _ALL * self._runner.time_limit
        )
        bounds = check.margins()[1]
        if check.status != "verified" and (bounds >= 0)[~search.too_rare].all():
            return True  # what is left is beyond the search's sight
        if search.best is None and check.status == "not_met" and self._checks[:-1]:
            return True  # twice the search found the targets out of reach, and the simulator agrees
        surprised = self._learn_from(check)
        return check.status == "verified" and not surprised

    def _fall_back(self) -> None:
        """Make `best` feasible by what is known now, from the record or else by a repair."""
        search = self.search
        if search.best is not None and search.is_feasible(search.best):
            return
        search.best = min(
            filter(self._is_sound, self._evaluator.points.values()), key=_cost, default=None
        )
        start = search.current
        search.current = search.best or start
        if search.best is None or search.best.cost > _NEARLY * start.cost:
            self._local.secure(start)

    def _is_sound(self, point: Point) -> bool:
        search = self.search
        return (
            search.is_feasible(point)
            and (search.margins(point) - 3 * search.errors(point)).min() >= 0
        )

    def _verify(self, point: Point, deadline: float, last: float = 0.0) -> Verification:
        """Verify until the deadline, and on until `last` if the estimates then meet the targets.

        What a hurried repair could verify in the time left would be much dearer.
        """
        self._runner.progress.describe(f"Verifying, cost {point.cost:,.2f}")
        check, targets = Verification(self.search, point), self._evaluator.targets
        self._checks.append(check)
        settled = check.run(deadline) or (
            last > deadline and check.status == "undecided" and check.run(last)
        )
        if not settled and self.stopped == "done":
            self._stop("time_limit")
        scores = check.margins()[1] * targets.steepness(targets.limits)[:, 0]
        self.search.note_scores("verification", point.cost, scores, check.sample.count)
        return check

    def _learn_from(self, check: Verification) -> bool:
        """Feed a verification back. True if it showed that the gap was not what was thought."""
        search, point, count = self.search, check.point, check.sample.count
        scores, errors = (a[:, 0] for a in self._evaluator.scored(check.estimates(), count))
        surprised = self._approximate and gap.update(search, point, scores, errors)
        if not self._approximate:
            point.absorb(scores, errors * math.sqrt(count), np.full(len(scores), count), count)
        if check.status != "verified":
            point.refused = True
            search.safety += _MORE_SAFETY
            self._fit_to_time()
        return surprised

    @contextlib.contextmanager
    def _share_of_time(self, share: float) -> Iterator[None]:
        """Give a phase this share of the time that is left, and go on without the rest of it."""
        now = self._runner.seconds
        self._evaluator.deadline = now + share * (self._runner.time_limit - now)
        try:
            yield
        except OutOfTime:
            self._stop("time_limit")
            if self.search.best is None:
                self._fit_to_time()

    def _fit_to_time(self) -> None:
        """Shorten the verification to what the time allows, which asks for wider margins."""
        runner, effort = self._runner, self.search.effort
        if runner.time_limit < math.inf:
            speed = max(self._evaluator.speed, 1e8)
            work = self._evaluator.detailed_work(self.search.current.choice)
            affordable = 0.7 * (runner.time_limit - runner.seconds) * speed / work
            effort.verify = int(np.clip(affordable, 30, effort.verify))
            effort.decide = max(min(effort.decide, effort.verify // 2), 16)
            effort.slopes = tuple(min(n, max(effort.decide // 8, 8)) for n in effort.slopes)


def _cost(point: Point) -> float:
    return point.cost


def _preference(check: Verification) -> tuple[int, float]:
    """Among failures, the nearest miss is the best."""
    status = check.status
    return _RANK[status], -check.margins()[0].min() if status == "not_met" else check.point.cost
