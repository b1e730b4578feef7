"""The exact transient solution of a small Markov center. It shares no code with the engines.

A state is the calls in service on each skill, and the waiting calls in order of arrival. To get
waits, one arriving call is tagged and followed until it is answered or gone.
"""

import itertools
from collections import defaultdict

import numpy as np
from scipy import sparse
from scipy.linalg import expm
from scipy.sparse.linalg import expm_multiply
from scipy.special import roots_genlaguerre

FOR_EVER = 1e5
NODES, WEIGHTS = np.polynomial.legendre.leggauss(8)


class ExactCenter:
    def __init__(self, center, agents=None):
        self.center = center
        self.links = [(g, k) for g, group in center.groups.items() for k in group.calls]
        agents = agents or [group.agents for group in center.groups.values()]
        self.agents = {
            g: np.broadcast_to(n, center.periods)
            for g, n in zip(center.groups, agents, strict=True)
        }
        self.states, self.number = [], {}
        self._steps, self._endings, self._waits = {}, {}, {}
        self._add(((0,) * len(self.links), ()))
        # Periods, then the time after closing, which is "period" P.
        periods = range(center.periods + 1)
        moves, openings, tags = defaultdict(list), defaultdict(list), defaultdict(list)
        for state in self.states:  # grows as new states are reached
            for p in periods:
                moves[p] += [(state, self._add(to), r) for to, r in self._moves(state, p)]
                openings[p].append((state, self._add(self._fill(state, p)), 1.0))
                if self._is_untagged(state) and p < center.periods:
                    for k in center.calls:
                        outcomes = self._arrive(state, k, p, tagged=True)
                        tags[p, k] += [(state, self._add(to), r) for to, r in outcomes]
        self.rates = [self._matrix(moves[p]) for p in periods]
        self.rates = [q - np.diag(q.sum(axis=1)) for q in self.rates]
        self._sparse = [sparse.csr_array(q.T) for q in self.rates]
        self.openings = [self._matrix(openings[p]) for p in periods]
        self.tagging = {key: self._matrix(value) for key, value in tags.items()}

    def _add(self, state):
        if state not in self.number:
            self.number[state] = len(self.states)
            self.states.append(state)
        return state

    def _matrix(self, entries):
        matrix = np.zeros((len(self.states),) * 2)
        for start, end, value in entries:
            matrix[self.number[start], self.number[end]] += value
        return matrix

    @staticmethod
    def _is_untagged(state):
        return not isinstance(state, str) and not any(tag for _, tag in state[1])

    def _busy(self, serving, g):
        return sum(n for n, link in zip(serving, self.links, strict=True) if link[0] == g)

    def _free(self, serving, g, p):
        return self._busy(serving, g) < self.agents[g][min(p, self.center.periods - 1)]

    def _change(self, serving, link, by):
        return tuple(n + by * (own == link) for n, own in zip(serving, self.links, strict=True))

    def _arrive(self, state, k, p, tagged=False):
        (serving, queue), call, groups = state, self.center.calls[k], self.center.groups
        for g in call.groups or sorted(groups, key=lambda g: len(groups[g].calls)):
            if k in groups[g].calls and self._free(serving, g, p):
                return [(f"by {g}" if tagged else (self._change(serving, (g, k), 1), queue), 1.0)]
        if len(queue) >= self.center.queue_capacity:
            return [("blocked" if tagged else state, 1.0)]
        joined = (serving, (*queue, (k, tagged)))
        return [("gone" if tagged else state, call.balk), (joined, 1 - call.balk)]

    def _fill(self, state, p):
        """Let free agents take waiting calls."""
        for g, group in self.center.groups.items():
            while not isinstance(state, str) and self._free(state[0], g, p):
                serving, queue = state
                types = [k for k, _ in queue]
                options = [k for k in group.calls if k in types]
                if not options:
                    break
                rule = {
                    "priority": group.calls.index,
                    "longest_waiting": types.index,
                    "longest_queue": lambda k, types=types: -types.count(k),
                }[self.center.routing]
                place = types.index(k := min(options, key=rule))
                rest = queue[:place] + queue[place + 1 :]
                state = f"by {g}" if queue[place][1] else (self._change(serving, (g, k), 1), rest)
        return state

    def _moves(self, state, p):
        if isinstance(state, str):
            return
        (serving, queue), center = state, self.center
        for k, call in center.calls.items():
            if p < center.periods:
                rate = np.broadcast_to(call.volume, center.periods)[p] / center.period
                yield from ((to, rate * chance) for to, chance in self._arrive(state, k, p))
        for n, (g, k) in zip(serving, self.links, strict=True):
            mean = center.groups[g].handle_times.get(k, center.calls[k].handle_time).mean
            if n:
                yield self._fill((self._change(serving, (g, k), -1), queue), p), n / mean
        for place, (k, tagged) in enumerate(queue):
            if patience := center.calls[k].patience:
                left = "gone" if tagged else (serving, queue[:place] + queue[place + 1 :])
                yield left, 1 / patience.mean

    def _of_states(self, function):
        return np.array([0.0 if isinstance(s, str) else function(*s) for s in self.states])

    def _ending(self, prefix):
        return np.array([isinstance(s, str) and s.startswith(prefix) for s in self.states])

    def _advance(self, chances, p, start, seconds):
        while p < self.center.periods and start + seconds > self.center.period:
            chances = self._evolve(chances, p, self.center.period - start) @ self.openings[p + 1]
            p, start, seconds = p + 1, 0.0, start + seconds - self.center.period
        return self._evolve(chances, p, seconds)

    def _evolve(self, chances, p, seconds):
        if len(chances) < 160:
            return chances @ self._step(p, seconds)
        return expm_multiply(self._sparse[p] * seconds, chances)

    def _step(self, p, seconds):
        cache = self._steps
        if (p, seconds) not in cache:
            cache[p, seconds] = expm(self.rates[p] * seconds)
        return cache[p, seconds]

    def _times(self, start, end, kinks=()):
        """Quadrature points and weights."""
        edges = sorted({start, end, *(kink for kink in kinks if start < kink < end)})
        for low, high in itertools.pairwise(edges):
            yield from zip(
                low + (high - low) * (NODES + 1) / 2, (high - low) * WEIGHTS / 2, strict=True
            )

    def _ending_from(self, p):
        """From the end of period p, the chances of each last state."""
        if p not in self._endings:
            last = p == self.center.periods - 1
            rest = self._step(p + 1, FOR_EVER if last else self.center.period)
            self._endings[p] = self.openings[p + 1] @ (
                rest if last else rest @ self._ending_from(p + 1)
            )
        return self._endings[p]

    def _wait_ahead(self, p, seconds):
        """By state, with this much of period p left: E[further wait; answered] and P[answered]."""
        size = len(self.states)
        waiting = sparse.diags_array(self._of_states(lambda *_: 1.0))
        both = sparse.block_array([[self.rates[p], waiting], [None, self.rates[p]]], format="csr")
        if p == self.center.periods:
            return expm(both.toarray() * FOR_EVER) @ np.append(np.zeros(size), self._ending("by"))
        if p not in self._waits:
            later = self._wait_ahead(p + 1, self.center.period).reshape(2, size)
            self._waits[p] = (later @ self.openings[p + 1].T).ravel()
        return expm_multiply(both * seconds, self._waits[p])

    def counts(self, thresholds, waits=False):
        """Expected counts and time integrals, keyed by (name, owner, period)."""
        center, counts = self.center, defaultdict(float)
        opening = np.eye(len(self.states))[0] @ self._step(0, center.warm_up)
        kinks = [-s % center.period for s in thresholds]
        for p in range(center.periods):
            for t, weight in self._times(0.0, center.period, kinks):
                now = self._evolve(opening, p, t)
                self._count_time(counts, now * weight, p)
                for k, call in center.calls.items():
                    rate = np.broadcast_to(call.volume, center.periods)[p] / center.period
                    calls = weight * rate * now @ self.tagging[p, k]
                    self._count_calls(counts, calls, (k, p, t), thresholds, waits)
            opening = opening @ self._step(p, center.period) @ self.openings[p + 1]
        return counts

    def _count_time(self, counts, seconds, p):
        for g in self.center.groups:
            busy = self._of_states(lambda serving, _, g=g: self._busy(serving, g))
            counts["busy", g, p] += seconds @ busy
            counts["staffed", g, p] += seconds @ np.maximum(busy, self.agents[g][p])
        for k in self.center.calls:
            counts["queued", k, p] += seconds @ self._of_states(
                lambda _, q, k=k: q.count((k, False))
            )

    def _count_calls(self, counts, calls, arrival, thresholds, waits):
        k, p, t = arrival
        final = self._evolve(calls, p, self.center.period - t) @ self._ending_from(p)
        counts["offered", k, p] += calls.sum()
        counts["delayed", k, p] += calls @ ~self._ending("by")
        for name, prefix in {"answered": "by", "abandoned": "gone", "blocked": "blocked"}.items():
            counts[name, k, p] += final @ self._ending(prefix)
        for g in self.center.groups:
            counts[f"by {g}", k, p] += final @ self._ending(f"by {g}")
        for s in thresholds:
            later = self._advance(calls, p, t, s)
            counts[f"good {s}", k, p] += later @ self._ending("by")
            counts[f"early {s}", k, p] += later @ self._ending("gone")
        if waits:
            counts["wait", k, p] += (
                calls @ self._wait_ahead(p, self.center.period - t)[: len(calls)]
            )


def total(counts, name, owner=None, period=None):
    """A sum of `counts`. None means all; periods count from 1."""
    return sum(
        value
        for (what, who, p), value in counts.items()
        if what == name and owner in (None, who) and period in (None, p + 1)
    )


def service_level(counts, within, owner=None, period=None, definition="exclude_short_abandons"):
    names = (f"good {within}", f"early {within}", "offered", "answered")
    good, early, offered, answered = (total(counts, name, owner, period) for name in names)
    return {
        "exclude_short_abandons": good / (offered - early),
        "credit_short_abandons": (good + early) / offered,
        "of_offered": good / offered,
        "of_answered": good / answered if answered else 0.0,
    }[definition]


def over_busyness(center, within, nodes=12):
    """`counts`, averaged over a gamma busyness by Gauss-Laguerre quadrature."""
    shape, mixed = center.busyness.gamma_shape, defaultdict(float)
    points, weights = roots_genlaguerre(nodes, shape - 1)
    for factor, weight in zip(points / shape, weights / weights.sum(), strict=True):
        calls = {
            k: c.replace(volume=np.multiply(c.volume, factor)) for k, c in center.calls.items()
        }
        day = ExactCenter(center.replace(busyness=None, calls=calls))
        for key, value in day.counts(within, waits=True).items():
            mixed[key] += weight * value
    return mixed
