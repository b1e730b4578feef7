"""The sampling design: which days are simulated."""

from typing import NamedTuple

import numpy as np

from ctmc_cc import rng
from ctmc_cc.model.tables import Tables
from ctmc_cc.stats import volumes
from ctmc_cc.stats.counters import Days


class Stream(NamedTuple):
    """An endless sequence of days. Streams of different purposes are independent."""

    seed: int
    purpose: int = 0


def draw_days(tables: Tables, stream: Stream, first: int, count: int) -> Days:
    """Days first, first + 1, ... of a stream."""
    keys, busyness = rng.keys(stream.seed, stream.purpose, first, count), np.ones(count)
    if tables.center.busyness:
        busyness = volumes.gamma_factors(tables.center.busyness.gamma_shape, rng.to_uniforms(keys))
    factors = volumes.draw_factors(tables, keys, busyness)
    return Days(keys, factors, volumes.exact_counts(tables, keys, factors))
