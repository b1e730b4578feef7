import numpy as np
import pytest

import ctmc_cc as cc
import staffing
from ctmc_cc import changes
from tests import exact
from tests.helpers import assert_near, both_engines, error, small_day, with_calls

DAY = cc.example("day-5x12")


def exact_gain(center, group, period, step, level):
    agents = np.array([np.broadcast_to(g.agents, center.periods) for g in center.groups.values()])
    before = exact.ExactCenter(center, agents.tolist()).counts([45])
    agents[list(center.groups).index(group), period - 1] += step
    after = exact.ExactCenter(center, agents.tolist()).counts([45])
    return (level(after) - level(before)) / step


@both_engines
def test_gains_match_the_exact_chain(engine):
    center = small_day()
    slopes = staffing.subgradient(center, step=2, engine=engine, replications=20_000)
    # An agent in period 2 also helps the calls of period 1 that still wait.
    gain = exact_gain(center, "both", 2, 2, lambda c: exact.service_level(c, 45, "a", 1))
    assert gain > 4 * slopes.gain("both", "a", period=1, agent_period=2).half_width
    assert_near(slopes.gain("both", "a", period=1, agent_period=2), gain)


def test_splitting_matches_the_exact_chain():
    short = small_day()
    center = short.replace(
        calls={k: call.replace(volume=call.volume * 12) for k, call in short.calls.items()},
        groups={g: group.replace(agents=group.agents * 12) for g, group in short.groups.items()},
    )
    slopes = staffing.subgradient(center, replications=6000)
    # The first period has the warm-up, the last has the closing, and a pass ends in period 32.
    for group, period in [("only_a", 1), ("only_a", 32), ("both", 32), ("both", 36)]:
        gain = exact_gain(center, group, period, 1, lambda c: exact.service_level(c, 45))
        assert_near(slopes.gain(group, agent_period=period), gain, label=(group, period))


@pytest.mark.parametrize(
    "center", [DAY, with_calls(DAY, patience=None).replace(busyness={"cv": 0.05})]
)
def test_splitting_matches_plain_finite_differences(center, monkeypatch):
    split = staffing.subgradient(center, replications=400, seed=1)
    monkeypatch.setattr(changes, "_ONE_PASS", 10**9)
    plain = staffing.subgradient(center, replications=400, seed=2)
    gaps = []
    for group in center.groups:
        for p in range(1, center.periods + 1):
            for period in (None, p):
                ours, theirs = (
                    s.gain(group, period=period, agent_period=p) for s in (split, plain)
                )
                gaps.append((ours.value - theirs.value) / np.hypot(error(ours), error(theirs)))
    assert np.abs(gaps).max() < 4.5  # of 528
    assert np.std(gaps) < 1.25


def test_intervals_of_gains_cover():
    center = small_day()
    truth = exact_gain(center, "only_a", 2, 1, lambda counts: exact.service_level(counts, 45))
    gains = [
        staffing.subgradient(center, replications=200, seed=seed, threads=1).gain(
            "only_a", agent_period=2
        )
        for seed in range(500)
    ]
    covered = np.mean([abs(gain.value - truth) <= gain.half_width for gain in gains])
    assert abs(covered - 0.95) < 3 * np.sqrt(0.95 * 0.05 / 500)
