"""Long days of small centers, whose steady state is known."""

import numpy as np

import ctmc_cc as cc
from tests.helpers import one_queue

CONSTANT = {"distribution": "constant"}


def constant(seconds):
    return CONSTANT | {"mean": seconds}


def steady(per_minute, agents, call=None, group=None, handle_time=60, **center):
    """One queue over ten hours, after a warm-up."""
    keys = {"warm_up": "1h"} | center
    made = one_queue(agents, "10h", 600 * per_minute, handle_time, call, **keys)
    return made.replace(groups={"agents": made.groups["agents"].replace(**group or {})})


def run(center, replications=300, engine="des"):
    return cc.simulate(center, engine=engine, replications=replications)


def stationary(start, moves):
    """The steady state of the chain that `moves(state)`, pairs of state and rate, spans."""
    states, rates = [start], []
    for n, state in enumerate(states):
        for other, rate in moves(state):
            if rate:
                if other not in states:
                    states.append(other)
                rates.append((n, states.index(other), rate))
    generator = np.zeros((len(states), len(states)))
    for n, m, rate in rates:
        generator[n, m] += rate
        generator[n, n] -= rate
    generator[:, 0] = 1.0
    return dict(zip(states, np.linalg.solve(generator.T, np.eye(len(states))[0]), strict=True))


def mean(chances, of):
    return sum(chance * of(state) for state, chance in chances.items())


def story(rows, *keys):
    """Some columns of a trace, with times rounded."""
    return [
        tuple(round(row[k], 6) if isinstance(row[k], float) else row[k] for k in keys)
        for row in rows
    ]


def logged(times, seconds, **keys):
    """A call type with nothing random about it."""
    return {"arrival_times": times, "handle_time": constant(seconds)} | keys
