"""Random durations."""

import math

import numpy as np

from ctmc_cc import rng
from ctmc_cc.des.state import TIME, Record
from ctmc_cc.jit.compiler import inline, zeros
from ctmc_cc.model.parts import FAMILIES
from ctmc_cc.model.tables import Durations

_EXPONENTIAL, _GAMMA, _LOGNORMAL = map(FAMILIES.index, ("exponential", "gamma", "lognormal"))

# The draws of a call's own stream. They belong to the call, whoever answers it and whenever.
NEXT_GAP, WORK, PATIENCE, BALK = range(4)
DRAWS_PER_CALL = 16


def pack(durations: Durations) -> np.ndarray:
    """TIME records from means and coefficients of variation."""
    family, mean, cv = durations
    times = zeros(family.shape, TIME)
    gamma, lognormal = family == _GAMMA, family == _LOGNORMAL
    times["family"] = family
    times["shape"] = np.select([gamma, lognormal], [cv**-2, np.sqrt(np.log1p(cv**2))])
    times["scale"] = mean * np.select([gamma, lognormal], [cv**2, (1 + cv**2) ** -0.5], 1.0)
    return times


@inline
def draw(time: Record, key: rng.Key, purpose: int) -> float:
    """Seconds from this distribution, using one draw of a call's stream."""
    if time.family == _EXPONENTIAL:
        return time.scale * rng.exponential(key, purpose)
    if time.family == _GAMMA:
        return time.scale * rng.gamma(rng.bits(key, purpose), time.shape)
    return time.scale * math.exp(time.shape * rng.normal(rng.bits(key, purpose)))
