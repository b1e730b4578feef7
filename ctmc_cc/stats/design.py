"""The sampling design: which days are simulated."""

from typing import NamedTuple

import numpy as np

from ctmc_cc import rng
from ctmc_cc.model.center import Center
from ctmc_cc.stats.counters import Days


class Stream(NamedTuple):
    """An endless sequence of days. Streams of different purposes are independent."""

    seed: int
    purpose: int = 0


def draw_days(center: Center, stream: Stream, first: int, count: int) -> Days:
    """Days first, first + 1, ... of a stream."""
    keys = rng.keys(stream.seed, stream.purpose, first, count)
    if center.busyness is None:
        return Days(keys, np.ones(count))
    from scipy.special import gammaincinv

    shape = center.busyness.gamma_shape
    return Days(keys, gammaincinv(shape, rng.to_uniforms(keys)) / shape)
