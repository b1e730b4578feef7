"""The arrival models, by the mean and variance of their counts."""

import numpy as np
import pytest

import ctmc_cc as cc
from tests.features.common import constant, logged, run, story
from tests.helpers import assert_near, assert_same_measures, both_engines, one_queue

VOLUME, DAYS = np.array([20.0, 60.0]), 20_000


def center_with(call=None, **center):
    return one_queue(3, "10m", VOLUME, 20, {"patience": 30} | (call or {}), **center)


def two_kinds_of_day(generator):
    return {"calls": generator.choice([0.5, 1.5]) * VOLUME}


# The model, and the variances of the first period's count and of the day's.
MODELS = {
    "busyness": (center_with({"busyness": {"shape": 8}}), 20 + 400 / 8, 80 + 6400 / 8),
    "poisson_gamma": (center_with({"period_busyness": {"shape": [4, 9]}}), 120, 80 + 100 + 400),
    "dirichlet": (center_with({"share_concentration": 11}), 20 + 6400 * 3 / 16 / 12, 80),
    "function": (center_with(draw_volumes=two_kinds_of_day), 20 + 100, 80 + 1600),
    "exact": (center_with({"arrivals": "exact"}), 0, 0),
}


@pytest.mark.parametrize("name", MODELS)
def test_counts(name):
    center, *variances = MODELS[name]
    result = cc.simulate(center, engine="des", replications=DAYS, design="plain")
    for period, average, variance in zip((1, None), (20, 80), variances, strict=True):
        offered = result.estimate("offered", period=period)
        assert_near(offered, average)
        # A sample variance has a relative standard error of sqrt((kurtosis - 1) / n); that is < 5.
        measured = (offered.half_width / 1.96) ** 2 * DAYS
        assert measured == pytest.approx(variance, rel=4 * (4 / DAYS) ** 0.5, abs=1e-6)


@pytest.mark.parametrize("name", ["poisson_gamma", "dirichlet"])
def test_the_chain_is_exact_for_random_volumes(name):
    chain = cc.simulate(MODELS[name][0], replications=4000)
    assert (chain.engine, chain.warnings) == ("dtmc", ())
    assert_same_measures(
        chain, cc.simulate(MODELS[name][0], engine="des", replications=4000, seed=2)
    )


def test_exact_arrivals_are_uniform_in_their_period():
    from scipy.stats import kstest

    rows = cc.trace(center_with({"arrivals": "exact"}), replications=100)
    times = [row["arrived"] for row in rows if row["period"] == 2]
    assert len(times) == 6000
    assert kstest(times, "uniform", (600, 600)).pvalue > 0.001


def test_replay():
    center = cc.Center(
        period=100,
        periods=2,
        calls={"a": logged([130, 10, "0:00:20"], 50)},
        groups={"x": {"calls": ["a"], "agents": 1}},
    )
    assert story(cc.trace(center), "arrived", "wait", "period") == [
        (10, 0, 1),
        (20, 40, 1),
        (130, 0, 2),
    ]


def test_calls_before_opening_wait_and_count_in_the_first_period():
    center = one_queue(1000, "10m", 100, 1, {"early": "5m"})
    rows = [row for row in cc.trace(center, replications=100) if row["arrived"] < 0]
    assert {row["period"] for row in rows} == {1}
    assert abs(len(rows) - 5000) < 4 * 5000**0.5
    assert all(row["wait"] == pytest.approx(-row["arrived"]) for row in rows)
    assert_near(run(center).estimate("offered"), 150)


@both_engines
def test_no_calls_while_off(engine):
    center = center_with(
        {"off": [{"after": "5m", "length": "7m"}, {"after": "6m", "length": "1m"}]}
    )
    result = run(center, 2000, engine)
    assert_near(result.estimate("offered", period=1), 10)
    assert_near(result.estimate("offered", period=2), 48)
    assert not [row for row in cc.trace(center, replications=20) if 300 < row["arrived"] < 720]


def test_the_day_can_begin_busy():
    center = cc.Center(
        period=100,
        calls={"a": {"volume": 0, "handle_time": constant(30), "waiting_at_start": 2}},
        groups={"x": {"calls": ["a"], "agents": 1, "busy_at_start": {"a": 1}}},
    )
    assert story(cc.trace(center), "arrived", "wait") == [(0, 0), (0, 30), (0, 60)]


@pytest.mark.parametrize(
    ("drawn", "message"),
    [
        ([1, 2], "must return a dict"),
        ({"call": 1}, "Did you mean 'calls'"),
        ({"calls": -1}, "got -1"),
    ],
)
def test_a_bad_volume_function(drawn, message):
    with pytest.raises(cc.InputError, match=message):
        run(center_with(draw_volumes=lambda _: drawn))
