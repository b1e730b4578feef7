"""The order of the phases, the repair after a failed verification, and the time limit."""

import contextlib
import math
from collections.abc import Iterator

import numpy as np

from ctmc_cc.engines import approximations
from staffing.cuts import cut_planes
from staffing.evaluator import OutOfTime, Point
from staffing.local_search import LocalSearch
from staffing.state import Search
from staffing.verification import Verification

_MOST_ATTEMPTS = 6
_RANK = {"verified": 0, "undecided": 1, "not_met": 2}
_LAST_LOOK = 0.3  # seconds to measure a choice that has never been through the detailed simulator


class Optimizer:
    """Runs a search to its end. `stopped` says what ended it."""

    def __init__(self, search: Search) -> None:
        self.search, self._evaluator = search, search.evaluator
        self._runner, self._local = search.evaluator.runner, LocalSearch(search)
        tables = self._evaluator.tables
        self._approximate = self._evaluator.engine == "dtmc" and bool(approximations(tables))
        self.verifications: list[Verification] = []
        self.stopped = "done"
        self._gap_errors = np.full(len(search.gap), np.inf)

    def run(self) -> Verification:
        """The best verification: the cheapest of those with the best status."""
        try:
            self._approach()
            for _ in range(_MOST_ATTEMPTS):
                if self._attempt() or self._runner.seconds > 0.97 * self._runner.time_limit:
                    break
        except KeyboardInterrupt:
            self.stopped = "interrupted"
        if not any(check.sample.count for check in self.verifications):
            search, points = self.search, self._evaluator.points.values()
            likely = min(filter(search.is_feasible, points), key=_cost, default=search.current)
            self._verify(search.best or likely, self._runner.seconds + _LAST_LOOK)
        return min((check for check in self.verifications if check.sample.count), key=_preference)

    def cheaper_undecided(self, answer: Verification) -> Point | None:
        """The cheapest point below the answer whose precise estimates meet the targets."""
        search = self.search
        checked = {check.point: check.status for check in self.verifications if check.sample.count}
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
                    self._measure_gap(self.search.effort.decide // 4 ** (3 - level))
                self._local.descend(level)

    def _attempt(self) -> bool:
        """Settle on a choice and verify it. True if there is nothing more to try."""
        search = self.search
        with self._share_of_time(0.55):
            if self._approximate and not self.verifications:
                self._measure_gap(search.effort.decide // 2)
            self._settle()
        if search.best is None or not search.is_feasible(search.best):
            with self._share_of_time(0.35):
                self._fall_back()
        point = search.current
        if any(check.point is point for check in self.verifications):
            return True
        left = self._runner.time_limit - self._runner.seconds
        check = self._verify(point, self._runner.seconds + 0.85 * left)
        if search.best is None and check.status == "not_met" and self.stopped == "done":
            return True  # the search found the targets out of reach, and the simulator agrees
        self._learn_from(check)
        return check.status == "verified" and not self._approximate

    def _settle(self) -> None:
        self._fall_back()
        if self.search.best is not None and self.stopped == "done":
            self._local.improve()

    def _fall_back(self) -> None:
        """Make `best` feasible by what is known now, from the record or else by a repair."""
        search = self.search
        if search.best is not None and search.is_feasible(search.best):
            return
        sound = (p for p in self._evaluator.points.values() if self._is_sound(p))
        search.best = min(sound, key=_cost, default=None)
        if search.best is None or search.best.cost > 1.002 * search.current.cost:
            self._local.secure()
        search.current = search.best or search.current

    def _is_sound(self, point: Point) -> bool:
        search = self.search
        return search.is_feasible(point) and (search.margins(point) - 2 * point.errors).min() >= 0

    def _verify(self, point: Point, deadline: float) -> Verification:
        self._runner.progress.describe(f"Verifying, cost {point.cost:,.2f}")
        check = Verification(self.search, point)
        self.verifications.append(check)
        if not check.run(deadline) and self.stopped == "done":
            self.stopped = "time_limit"
        bounds = self._evaluator.targets.steepness(self._evaluator.targets.limits)[:, 0]
        self.search.note_scores(
            "verification", point.cost, check.margins()[1] * bounds, check.sample.count
        )
        return check

    def _learn_from(self, check: Verification) -> None:
        search, point, count = self.search, check.point, check.sample.count
        scores, errors = (a[:, 0] for a in self._evaluator.scored(check.estimates(), count))
        if self._approximate:
            self._update_gap(point, scores, errors)
        else:
            point.absorb(scores, errors * math.sqrt(count), np.full(len(scores), count), count)
        if check.status != "verified":
            point.refused = True
            search.safety *= 1.25
            self._fit_to_time()

    def _measure_gap(self, replications: int) -> None:
        """See how far the chain is from the real model here, for the search to allow for."""
        evaluator, point = self._evaluator, self.search.current
        replications = max(replications, 30)
        evaluator.compare(point, [], replications)
        scores, errors = evaluator.grow(evaluator.sample([point], "des"), replications)
        self._gap_errors = np.full(len(scores), np.inf)
        self._update_gap(point, scores[:, 0], errors[:, 0])

    def _update_gap(self, point: Point, scores: np.ndarray, errors: np.ndarray) -> None:
        """Move the gap toward a new measurement, all the way if the two disagree."""
        search = self.search
        change, before = scores - point.scores - search.gap, self._gap_errors
        share = 1 / (1 + (errors / before) ** 2)
        share = np.where(np.abs(change) > 2 * np.hypot(errors, before), 1.0, share)
        search.gap, self._gap_errors = search.gap + share * change, errors * np.sqrt(share) + 1e-12

    @contextlib.contextmanager
    def _share_of_time(self, share: float) -> Iterator[None]:
        """Give a phase this share of the time that is left, and go on without the rest of it."""
        now = self._runner.seconds
        self._evaluator.deadline = now + share * (self._runner.time_limit - now)
        try:
            yield
        except OutOfTime:
            self.stopped = "time_limit"
            self._fit_to_time()

    def _fit_to_time(self) -> None:
        """Shorten the verification to what the time allows, which asks for wider margins."""
        runner, effort = self._runner, self.search.effort
        if runner.time_limit < math.inf:
            speed = max(self._evaluator.work_done / runner.seconds, 1e8)
            work = self._evaluator.sample([self.search.current], "des").work
            affordable = 0.6 * (runner.time_limit - runner.seconds) * speed / max(work, 1.0)
            effort.verify = int(np.clip(affordable, 30, effort.verify))
            effort.decide = max(min(effort.decide, effort.verify // 2), 16)
            effort.slopes = tuple(min(n, max(effort.decide // 8, 8)) for n in effort.slopes)


def _cost(point: Point) -> float:
    return point.cost


def _preference(check: Verification) -> tuple[int, float]:
    """Among failures, the nearest miss is the best."""
    status = check.status
    return _RANK[status], -check.margins()[0].min() if status == "not_met" else check.point.cost
