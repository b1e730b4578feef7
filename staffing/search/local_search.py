"""Local search: a descent to the edge of the feasible region, then races along it."""

import math
from dataclasses import replace

import numpy as np

from ctmc_cc.model.tables import Floats, Ints
from staffing.search.evaluator import Point, Slopes
from staffing.search.moves import Beam, Merit, Model, Scope
from staffing.search.race import race
from staffing.search.state import Search

_PASS = 63  # candidates beside the anchor
_FEW_REMOVALS = 6 * _PASS
_STIFFNESS = (0.7, 1.5, 3.0)  # by level of care; the price's rise per agent of shortfall
_MOST_PRICE = 10.0
_EDGE = 0.1  # in agents: at the edge, the price climbs from nothing to its ceiling within this
_CAREFUL = 2


class LocalSearch:
    """Each round measures slopes, lets a linear model propose choices, and simulates those."""

    def __init__(self, search: Search) -> None:
        self._search, self._evaluator, self._space = search, search.evaluator, search.space
        self._small = self._space.is_small
        self._rounds = 6 + round(math.sqrt(self._space.cover.shape[0]) * 0.8)
        self._slopes: Slopes | None = None
        self._measured_at: tuple[Point, int] | None = None
        self._prices = np.zeros(len(self._evaluator.targets))
        self._depth = 16

    def descend(self, level: int) -> None:
        """Move `search.current` down the merit, in long strides, until it stops falling."""
        search, trail, rounds = self._search, [], self._rounds // (1 + level)
        window = max(2, rounds // 5)  # in a large day, slow gains hide in a few rounds' noise
        while rounds:
            start = search.current
            model = self._model(start, level)
            merit = self._soft_merit(model, start, _STIFFNESS[level])
            choices = self._propose(start, model, merit, Scope(_PASS, self._depth))
            candidates = self._simulate(choices, start, level)
            best = min([start, *candidates], key=lambda point: self._value(point, model, merit))
            margins = search.margins(best) / model.units
            merit.learn(margins)
            search.current, self._prices = best, merit.prices
            search.note("descent", best)
            moves = np.abs(best.choice - start.choice).sum()
            self._depth = int(np.clip(moves + self._depth / 2, 8, 2 * _PASS))
            # A stride that saves and leaves every target slack was only on the way to the edge.
            rounds -= not (best.cost < start.cost and margins.min() > self._space.unit_cost)
            # Whole agents make the cost zigzag; with the margins valued at their prices it falls.
            trail.append(best.cost - float(merit.prices @ margins))
            if _has_levelled(trail, window, max(0.1 * self._space.unit_cost, 5e-4 * best.cost)):
                return

    def secure(self, start: Point) -> None:
        """Look near `start` for a feasible choice that is cheaper than `search.best`, if any."""
        search, replications = self._search, self._replications(_CAREFUL)
        for attempt in range(self._rounds):
            model = self._model(start, _CAREFUL, reuse=not self._small and attempt % 3 < 2)
            if not self._small and start.weight.min() < search.effort.decide / 8:
                self._evaluator.compare(start, [], search.effort.decide // 8)
            merit = self._hard_merit(model, 1.5**attempt)
            # Near misses can crowd out every choice that adds an agent, so some aim well inside.
            cautious = self._cautious(merit, 0.3 * (1 + attempt))
            depth = 16 + 4 * attempt
            choices = self._propose(start, model, merit, Scope(_PASS - 15, depth))
            choices += self._propose(start, model, cautious, Scope(15, depth))
            candidates = [start, *self._simulate(choices, start)]
            if race(search, start, candidates, replications):
                self._arrive()
                if self._small:
                    return
            allowed = [point for point in candidates if not point.refused] or [start]
            best = min(allowed, key=lambda point: self._value(point, model, merit))
            search.note("local search", best)
            if search.best is None:
                search.current = best
            # In a large center, a near miss leads to a cheaper answer than a cautious hit does.
            stuck = attempt >= (3 if best is start else 6 if search.best else self._rounds)
            if stuck or (search.best and best.cost >= search.best.cost):
                return
            start = best

    def guess_repair(self) -> None:
        """With no time to simulate, move `search.current` well inside the targets by the model."""
        search, start = self._search, self._search.current
        if self._slopes is not None and start.replications:
            model = Model.fit(self._space, self._slopes)
            merit = self._cautious(self._hard_merit(model, 1.0), 0.5)
            choices = self._propose(start, model, merit, Scope(_PASS, _PASS))
            moved = (choice - start.choice for choice in choices)
            margins = search.margins(start) / model.units
            values = [
                self._space.costs @ m + merit.penalty(margins + m @ model.gain) for m in moved
            ]
            if values:
                search.current = self._evaluator.point(choices[int(np.argmin(values))])

    def improve(self, *, widely: bool) -> None:
        """Replace `search.best` by cheaper feasible choices, until none is found."""
        for _ in range(4 * self._rounds if self._small else self._rounds):
            # A ridge of nearly equal costs can hide a better choice with an agent fewer or more.
            tries = (0, -1, 1) if self._small and widely else (None,)
            if not any(self._explore(extra_agents) for extra_agents in tries):
                break
        while self._trim():
            pass

    def _explore(self, extra_agents: int | None) -> bool:
        """Climb toward feasibility among the choices cheaper than the best, with this headcount."""
        search, best = self._search, self._search.current
        start, lowest = best, math.inf
        for _ in range(8 if self._small else 4):
            model = self._model(start, _CAREFUL, reuse=not self._small and start is best)
            merit = self._hard_merit(model, 1.0)
            scope = Scope(_PASS, 16, best.cost, extra_agents)
            candidates = self._simulate(self._propose(start, model, merit, scope), best)
            if race(search, best, candidates, self._replications(_CAREFUL)):
                self._arrive()
                return True
            values = [self._value(point, model, merit) for point in candidates]
            if not candidates or min(values) >= lowest - 0.01 * self._space.unit_cost:
                return False
            start, lowest = candidates[int(np.argmin(values))], min(values)
            extra_agents = None if extra_agents is None else 0
        return False

    def _trim(self) -> bool:
        """Race the removals of one agent, from those that look most harmless. If few, race all."""
        search, space, best = self._search, self._space, self._search.current
        model = self._model(best, _CAREFUL, reuse=True)
        options = np.flatnonzero((best.choice > space.lower) & (space.costs > 0))
        harm = (model.loss[options] - search.margins(best) / model.units).max(axis=1)
        choices = [
            best.choice - (np.arange(len(best.choice)) == n) for n in options[harm.argsort()]
        ]
        choices = [choice for choice in choices if (space.slack(choice) >= 0).all()]
        for first in range(0, len(choices) if len(choices) <= _FEW_REMOVALS else 1, _PASS):
            candidates = self._simulate(choices[first : first + _PASS], best)
            if race(search, best, candidates, self._replications(_CAREFUL)):
                self._arrive()
                return True
        return False

    def _arrive(self) -> None:
        search = self._search
        search.current = search.best or search.current
        search.note("local search", search.current)

    def _replications(self, level: int) -> int:
        """For a pass of candidates, which is cheaper than a subgradient and decides more."""
        return self._search.effort.slopes[level] * (1 if self._small and level == _CAREFUL else 2)

    def _model(self, point: Point, level: int, *, reuse: bool = False) -> Model:
        if self._slopes is None or not (reuse or self._measured_at == (point, level)):
            replications = self._search.effort.slopes[level]
            slopes = self._evaluator.slopes(point, replications, 1, both_ways=True)
            if self._slopes is not None and not self._small:
                # In a large center slopes change slowly and are noisy, so earlier ones still help.
                slopes = Slopes(*(np.add(self._slopes, slopes) / 2))
            self._slopes, self._measured_at = slopes, (point, level)
        return Model.fit(self._space, self._slopes)

    def _propose(self, start: Point, model: Model, merit: Merit, scope: Scope) -> list[Ints]:
        beam = Beam(self._space, model, merit, self._search.random)
        return beam.propose(start.choice, self._search.margins(start) / model.units, scope)

    def _simulate(self, choices: list[Ints], anchor: Point, level: int = _CAREFUL) -> list[Point]:
        points = list(dict.fromkeys(map(self._evaluator.point, choices)))
        replications = self._replications(level)
        if unknown := [point for point in points if point.replications < replications]:
            self._evaluator.compare(anchor, unknown, replications)
        return points

    def _value(self, point: Point, model: Model, merit: Merit) -> float:
        return point.cost + float(merit.penalty(self._search.margins(point) / model.units))

    def _soft_merit(self, model: Model, point: Point, stiffness: float) -> Merit:
        """Prices that follow the constraints, shared among those that the same agents serve."""
        space = self._space
        near = self._search.margins(point) / model.units < 2 * space.unit_cost
        effects = model.gain / np.where(space.costs > 0, space.costs, np.inf)[:, None]
        sharing = (effects[effects.argmax(axis=0)] ** 2) @ near
        return Merit(
            self._prices, stiffness / space.unit_cost / np.maximum(sharing, 1.0), _MOST_PRICE
        )

    def _cautious(self, merit: Merit, agents: float) -> Merit:
        """The same merit, aiming this many agents further inside every target."""
        return replace(
            merit, prices=merit.prices + agents * self._space.unit_cost * merit.stiffness
        )

    def _hard_merit(self, model: Model, pressure: float) -> Merit:
        """Prices that make any shortfall dearer than its remedy."""
        ceiling: Floats = np.full(len(model.units), _MOST_PRICE * pressure)
        edge = _EDGE * self._space.unit_cost * math.sqrt(pressure)
        return Merit(ceiling / 2, ceiling / edge, _MOST_PRICE * pressure)


def _has_levelled(trail: list[float], window: int, tolerance: float) -> bool:
    """Whether the last `window` values are about the same as those before them."""
    earlier, later = trail[-2 * window : -window], trail[-window:]
    return len(earlier) == window and abs(sum(earlier) - sum(later)) / window < tolerance
