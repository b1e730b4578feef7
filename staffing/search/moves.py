"""Proposing choices near a known one, by a beam search on a linear model of the scores.

A move removes an agent, adds one, or does both. The model only ranks: what it proposes is then
simulated, a pass of lanes at a time.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ctmc_cc.model.tables import Floats, Ints
from staffing.search.evaluator import Slopes
from staffing.search.space import Space

_TRIALS_PER_STEP = 1_500_000  # moves times constraints


class Model(NamedTuple):
    """The effect of each option, with each score in the cost of its cheapest remedy."""

    units: Floats  # (constraint,) score per unit of cost
    gain: Floats  # (option, constraint)
    loss: Floats

    @classmethod
    def fit(cls, space: Space, slopes: Slopes) -> "Model":
        """Sum the cells' slopes into options."""
        # The mean of the two sides is the better estimate for a trade of one agent for another,
        # except where they really differ, as for the last agent who has some skill.
        bend = slopes.loss - slopes.gain
        sharp = np.abs(bend) > np.maximum(4.0 * slopes.errors, 0.5 * np.abs(slopes.gain))
        gain = np.where(sharp, slopes.gain, slopes.gain + bend / 2)
        gain, loss = (space.cover.T @ side.T for side in (gain, gain + sharp * bend))
        paid = space.costs > 0
        units = np.maximum(
            (gain[paid] / space.costs[paid, None]).max(axis=0), 1e-3 / space.unit_cost
        )
        return cls(units, gain / units, loss / units)


@dataclass
class Merit:
    """An augmented Lagrangian: each constraint has a price that rises as its margin falls."""

    prices: Floats  # at a margin of zero
    stiffness: Floats  # their rise per unit of shortfall
    ceiling: float  # above which they rise no more

    def penalty(self, margins: Floats, rows: np.ndarray | slice = slice(None)) -> Floats:
        """Summed over the last axis, which holds the margins of these constraints."""
        stiffness = self.stiffness[rows].astype(margins.dtype)
        price = margins * -stiffness
        price += self.prices[rows].astype(margins.dtype)
        np.maximum(price, 0.0, out=price)
        capped = np.minimum(price, self.ceiling)
        price *= 2.0
        price -= capped
        price *= capped
        # With five float32 columns, OpenBLAS can raise this flag from stale memory that plays no
        # part in the result.
        with np.errstate(invalid="ignore"):
            return price @ (0.5 / stiffness)

    def learn(self, margins: Floats) -> None:
        """Move the prices toward those at which the constraints just hold."""
        self.prices = np.clip(self.prices - 0.5 * self.stiffness * margins, 0.0, self.ceiling)


class Scope(NamedTuple):
    """Which choices to propose."""

    most: int
    depth: int  # the most moves
    budget: float = np.inf  # all cost less than this
    extra_agents: int | None = None  # if set, all have this many more agents than the start


class _State(NamedTuple):
    value: float
    cost: float
    choice: Ints
    margins: Floats


class Beam:
    """One search, from one choice."""

    def __init__(
        self, space: Space, model: Model, merit: Merit, random: np.random.Generator
    ) -> None:
        self._space, self._merit, self._random = space, merit, random
        # The last row is no option at all, so that a move may only add, or only remove.
        self._gain, self._loss = (
            np.vstack([side, np.zeros(side.shape[1])]).astype(np.float32) for side in model[1:]
        )
        # Slicing a sparse matrix costs more than a whole small dense one.
        self._rules = space.rules.toarray() if np.prod(space.rules.shape) < 1e5 else space.rules
        self._costs, self._none = np.append(space.costs, 0.0), len(space.costs)
        self._worst_loss = (self._loss.max(axis=0) - self._gain.min(axis=0)).astype(float)

    def propose(self, start: Ints, margins: Floats, scope: Scope) -> list[Ints]:
        """The most promising choices, spread over the numbers of moves."""
        self._start, self._scope = start, scope
        options = len(start)
        self._reach = 1 + np.sqrt(start) // (1 if options <= 16 else 2) + (options <= 16)
        trials = (options + 1) ** 2 * len(margins)
        self._width = int(np.clip(_TRIALS_PER_STEP // trials, -(-scope.most // scope.depth), 16))
        beam = [_State(np.inf, self._space.cost(start), start, margins)]
        layers: list[list[_State]] = []
        best, stale = np.inf, 0
        while beam and len(layers) < scope.depth and stale < 4:
            beam = self._step(beam)
            layers.append([state for state in beam if state.cost < scope.budget * (1 - 1e-11)])
            if beam and any(layers):
                best, stale = min(best, beam[0].value), 0 if beam[0].value < best else stale + 1
        return _spread(layers, scope.most)

    def _step(self, beam: list[_State]) -> list[_State]:
        moves = [(*move, state) for state in beam for move in self._best_moves(state)]
        found: dict[bytes, _State] = {}
        for value, out, into, state in sorted(moves, key=lambda move: move[0]):
            choice = np.append(state.choice, 0)
            choice[out] -= 1
            choice[into] += 1
            cost = state.cost - self._costs[out] + self._costs[into]
            margins = state.margins - self._loss[out] + self._gain[into]
            found.setdefault(choice[:-1].tobytes(), _State(value, cost, choice[:-1], margins))
            if len(found) == self._width:
                break
        return list(found.values())

    def _best_moves(self, state: _State) -> list[tuple[float, int, int]]:
        merit = self._merit
        rows = np.flatnonzero(merit.stiffness * (state.margins - self._worst_loss) < merit.prices)
        outs, ins = self._movable(state, rows)
        without = state.margins[rows].astype(np.float32) - self._loss[np.ix_(outs, rows)]
        costs = state.cost - self._costs[outs, None] + self._costs[ins]
        values = costs + merit.penalty(without[:, None] + self._gain[np.ix_(ins, rows)], rows)
        # Over budget, the way down comes first.
        values += 2 * merit.ceiling * np.maximum(costs - self._scope.budget * (1 - 1e-11), 0.0)
        values[~self._allowed(state, outs, ins, costs)] = np.inf
        count = min(self._width, values.size)
        best = np.argpartition(values, count - 1, axis=None)[:count]
        places = zip(*np.unravel_index(best, values.shape), strict=True)
        return [(values[r, c], outs[r], ins[c]) for r, c in places if values[r, c] < np.inf]

    def _movable(self, state: _State, rows: Ints) -> tuple[Ints, Ints]:
        """The options to try taking an agent from, and giving one to. No move is undone."""
        space, moved = self._space, state.choice - self._start
        outs = np.flatnonzero((state.choice > space.lower) & (moved <= 0) & (-moved < self._reach))
        ins = np.flatnonzero((state.choice < space.upper) & (moved >= 0) & (moved < self._reach))
        most = max(4, _TRIALS_PER_STEP // (self._width * (len(ins) + 1) * max(len(rows), 1)))
        if len(outs) > most:  # the one whose removal looks best, and a random few
            without = state.margins[rows] - self._loss[np.ix_(outs, rows)]
            best = outs[np.argmin(self._merit.penalty(without, rows) - self._costs[outs])]
            outs = np.union1d(self._random.choice(outs, most - 1, replace=False), [best])
        return np.append(outs, self._none), np.append(ins, self._none)

    def _allowed(self, state: _State, outs: Ints, ins: Ints, costs: Floats) -> np.ndarray:
        scope, space = self._scope, self._space
        allowed = outs[:, None] != ins
        if state.cost < scope.budget * (1 - 1e-11):
            allowed &= costs < scope.budget * (1 - 1e-11)
        if scope.extra_agents is not None:
            wanted = np.sign(self._start.sum() + scope.extra_agents - state.choice.sum())
            allowed &= (ins != self._none) * 1 - (outs != self._none)[:, None] == wanted
        slack = self._rules @ state.choice + space.allowance
        if (slack < 2).any():
            allowed &= _within_rules(self._rules, slack, outs[:-1], ins[:-1])
        return allowed


def _within_rules(rules: Any, slack: Floats, outs: Ints, ins: Ints) -> np.ndarray:
    """Which moves keep every rule; the last row and column are for moving nothing."""
    tight = rules[np.flatnonzero(slack < 2)]
    left = np.tile(slack[slack < 2], (len(outs) + 1, 1))
    left[:-1] = left[:-1] - tight[:, outs].T
    uses, mends = ((sign * tight[:, ins] > 0).astype(float) for sign in (-1, 1))
    broken = np.zeros((len(outs) + 1, len(ins) + 1)) + (left < 0).sum(axis=1, keepdims=True)
    broken[:, :-1] += (left == 0) @ uses - (left == -1) @ mends
    return broken == 0


def _spread(layers: list[list[_State]], count: int) -> list[Ints]:
    """The best of each layer first, since deep ones lean hardest on the model; then the best."""
    layers = [layer for layer in layers if layer]
    places = np.unique(np.linspace(0, len(layers) - 1, min(len(layers), count)).round().astype(int))
    share = max(1, count // 2 // max(len(places), 1))
    first = [state for place in places for state in layers[place][:share]]
    rest = sorted((state for layer in layers for state in layer), key=lambda state: state.value)
    return list({state.choice.tobytes(): state.choice for state in first + rest}.values())[:count]
