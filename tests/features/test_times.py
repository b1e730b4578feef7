"""Every distribution has the right mean, spread and shape."""

import numpy as np
import pytest
from scipy import stats

import ctmc_cc as cc
from ctmc_cc.model.distributions import moments, stretched
from tests.features.common import constant, run, steady
from tests.helpers import assert_near, both_engines, one_queue

WEIBULL = stats.weibull_min(1.7, scale=70)
SAMPLE = [10, 20, 20, 50, 200]
TIMES = {
    "weibull": (
        {"distribution": "weibull", "mean": WEIBULL.mean(), "cv": WEIBULL.std() / WEIBULL.mean()},
        WEIBULL,
    ),
    "uniform": ({"distribution": "uniform", "min": 20, "max": "100s"}, stats.uniform(20, 80)),
    "triangular": (
        {"distribution": "triangular", "min": 10, "mode": 30, "max": 110},
        stats.triang(0.2, 10, 100),
    ),
    "scipy": (stats.fisk(5, scale=50),) * 2,
}


def handle_times(time):
    rows = cc.trace(one_queue(5000, volume=40_000, handle_time=time))
    return np.array([row["handle_time"] for row in rows])


@pytest.mark.parametrize("name", TIMES)
def test_shape(name):
    time, exact = TIMES[name]
    assert stats.kstest(handle_times(time), exact.cdf).pvalue > 0.001


@pytest.mark.parametrize(
    ("time", "average", "variance"),
    [(time, exact.mean(), exact.var()) for time, exact in TIMES.values()]
    + [
        (constant(60), 60, 0),
        ({"distribution": "empirical", "sample": SAMPLE}, 60, np.var(SAMPLE)),
    ],
)
def test_wait_of_one_agent_is_pollaczek_and_khinchines(time, average, variance):
    center, rate = steady(0.5, 1, handle_time=time), 0.5 / 60
    assert_near(
        run(center, 1000).average_wait(), rate * (variance + average**2) / (2 - 2 * rate * average)
    )
    own = center.calls["calls"].handle_time
    assert moments(own) == pytest.approx((average, variance**0.5 / average), rel=1e-4)
    assert moments(stretched(own, 2))[0] == pytest.approx(2 * average, rel=1e-4)


def test_smoothing_keeps_the_mean_and_fills_the_gaps():
    times = handle_times({"distribution": "empirical", "sample": SAMPLE, "smooth": True})
    assert abs(times.mean() - 60) < 4 * stats.sem(times)
    assert times.min() > 0
    assert np.mean((times > 60) & (times < 150)) > 0.05


def test_times_by_period_and_by_group():
    center = cc.Center(
        period="1h",
        calls={
            "a": {"volume": 50, "handle_time": [constant(10), constant(20)], "wrap_up": constant(5)}
        },
        groups={
            "x": {"calls": ["a"], "agents": 1},
            "y": {"calls": ["a"], "agents": 9, "wrap_ups": {"a": constant(100)}},
        },
    )
    seen = {(row["group"], row["period"], round(row["handle_time"])) for row in cc.trace(center)}
    assert seen == {("x", 1, 15), ("x", 2, 25), ("y", 1, 110), ("y", 2, 120)}


@both_engines
def test_wrap_up_is_work(engine):
    assert_near(run(steady(2, 6, {"wrap_up": 30}), engine=engine).occupancy(), 0.5)


@pytest.mark.parametrize(
    ("time", "message"),
    [
        (stats.norm(60, 30), "can be negative"),
        (stats.pareto(0.5), "no finite mean"),
        (stats.gamma, "give this scipy distribution its parameters"),
        ({"distribution": "uniform", "min": 5, "max": 5}, "max: this is not above min"),
        ({"distribution": "uniform", "mean": 5}, "mean: .* takes min, max"),
        ({"distribution": "empirical", "sample": [0]}, "every duration is zero"),
    ],
)
def test_refused(time, message):
    with pytest.raises(cc.InputError, match=f"calls.calls.handle_time.*{message}"):
        one_queue(handle_time=time)
