"""Both engines against queueing formulas for the steady state."""

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import expm

import ctmc_cc as cc
from ctmc_cc.erlang import formulas
from tests.helpers import assert_near, both_engines, one_queue

LONG = {"period": "50h", "warm_up": "10h"}


def erlang_a(rate, handle, patience, agents, within, size=300):
    """From the birth-and-death chain. Infinite patience gives Erlang C."""
    calls = np.arange(1, agents + size)
    deaths = np.minimum(calls, agents) / handle + np.maximum(calls - agents, 0) / patience
    chances = np.cumprod([1.0, *(rate / deaths)])
    chances /= chances.sum()
    ahead = np.arange(size)
    moves = np.zeros((size + 1, size + 1))  # the last state is "answered"
    moves[ahead, ahead - 1] = agents / handle + ahead / patience
    moves[ahead, ahead] = -agents / handle - (ahead + 1) / patience
    queue = chances[agents:] @ ahead
    return {
        "service_level": chances[:agents].sum() + chances[agents:] @ expm(moves * within)[:-1, -1],
        "delay_probability": chances[agents:].sum(),
        "queue_length": queue,
        "abandon_rate": queue / patience / rate,
        "occupancy": (rate - queue / patience) * handle / agents,
    }


@both_engines
@pytest.mark.parametrize(("agents", "patience"), [(12, None), (12, 200), (8, 200), (8, 2)])
def test_erlang_c_and_a(engine, agents, patience):
    center = one_queue(
        agents, volume=10_000, handle_time=180, call={"patience": patience},
        service_level="of_offered", **LONG,
    )  # fmt: skip
    result = cc.simulate(center, engine=engine, replications=300)
    expected = erlang_a(10_000 / center.period, 180, patience or np.inf, agents, 20)
    for measure, value in expected.items():
        assert_near(result.estimate(measure), value, label=measure)
    if patience is None:
        assert_near(result.average_wait(), 180 * formulas.average_wait(10, agents))
        assert 1 - formulas.late_share(10, agents, 20 / 180) == pytest.approx(
            expected["service_level"]
        )


@pytest.mark.parametrize(("family", "cv"), [("gamma", 0.4), ("gamma", 1.6), ("lognormal", 1.2)])
def test_pollaczek_khinchine(family, cv):
    handle_time = {"distribution": family, "mean": 60, "cv": cv}
    result = cc.simulate(one_queue(1, volume=1800, handle_time=handle_time, **LONG))
    assert result.engine == "des"
    assert_near(result.average_wait(), 60 * 0.6 / 0.4 * (1 + cv**2) / 2)


@both_engines
def test_erlang_b(engine):
    center = one_queue(10, volume=10_000, handle_time=180, queue_capacity=0, **LONG)
    result = cc.simulate(center, engine=engine, replications=200)
    assert_near(result.estimate("blocked"), 10_000 * formulas.blocking(10, 10))


def test_patience_follows_its_distribution():
    patience = {"distribution": "gamma", "mean": 30, "cv": 0.5}
    center = one_queue(0, call={"patience": patience}, service_level="credit_short_abandons")
    assert_near(cc.simulate(center).service_level(), stats.gamma(4, scale=7.5).cdf(20))


@both_engines
def test_busyness_adds_its_variance_to_the_volume(engine):
    days = 20_000
    center = one_queue(50, volume=[60, 40], busyness={"cv": 0.25})
    offered = cc.simulate(center, engine=engine, design="plain", replications=days).estimate(
        "offered"
    )
    assert_near(offered, 100)
    variance, kurtosis = stats.nbinom(16, 16 / 116).stats("vk")
    measured = days * (offered.half_width / 1.96) ** 2
    assert abs(measured / variance - 1) < 4 * np.sqrt((2 + kurtosis) / days)


def test_a_call_keeps_the_handle_time_of_its_own_period():
    # Nobody answers in period 1, so its long calls are all handled in period 2.
    center = one_queue([0, 1000], period="10h", volume=[100, 0], handle_time=[900, 10])
    result = cc.simulate(center)
    assert result.engine == "des"
    assert_near(result.occupancy(period=2), 100 * 900 / (1000 * 36_000))


def test_erlang_formulas_hold_at_any_size():
    assert formulas.delay_probability(143, 144) == pytest.approx(0.9013, abs=5e-5)
    # Halfin and Whitt's limit, one standard deviation above the load.
    limit = 1 / (1 + stats.norm.cdf(1) / stats.norm.pdf(1))
    assert formulas.delay_probability(490_000, 490_700) == pytest.approx(limit, abs=1e-3)
    assert formulas.blocking(5000, 10) == pytest.approx(1 - 10 / 5000, abs=1e-5)
