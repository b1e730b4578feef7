"""Counter-based random numbers: draw n of a stream is a pure function of its key and n.

The generator is SplitMix64 (Steele, Lea and Flood, 2014). Keys are derived from the seed, the
replication and the purpose, so a replication is the same in any batch, thread or machine.
"""

import math

import numpy as np

from ctmc_cc.compiler import inline, subroutine

Key = np.uint64

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_FIRST = np.uint64(0xBF58476D1CE4E5B9)
_SECOND = np.uint64(0x94D049BB133111EB)


def keys(seed: int, purpose: int, first: int, count: int) -> np.ndarray:
    """The keys of replications first, first + 1, ... for one purpose."""
    root = np.random.SeedSequence(seed, spawn_key=(purpose,)).generate_state(1, np.uint64)
    return _scramble(root + _GOLDEN * np.arange(first, first + count, dtype=np.uint64))


def to_uniforms(draws: np.ndarray) -> np.ndarray:
    """Numbers strictly between 0 and 1 from 64-bit draws."""
    return ((draws >> np.uint64(12)) + 0.5) * 2.0**-52


def _scramble(z: np.ndarray) -> np.ndarray:
    z = (z ^ (z >> np.uint64(30))) * _FIRST
    z = (z ^ (z >> np.uint64(27))) * _SECOND
    return z ^ (z >> np.uint64(31))


_scramble_one = inline(_scramble)


@inline
def bits(key: Key, n: int) -> Key:
    """Draw n of a stream. It also serves as the key of substream n."""
    return _scramble_one(key + _GOLDEN * np.uint64(n + 1))  # type: ignore[arg-type, return-value]


@inline
def uniform(key: Key, n: int) -> float:
    """Draw n as a number strictly between 0 and 1."""
    return (np.int64(bits(key, n) >> np.uint64(12)) + 0.5) * 2.0**-52


@inline
def exponential(key: Key, n: int) -> float:
    """Draw n as an exponential of mean 1."""
    return -math.log(uniform(key, n))


@subroutine
def normal(key: Key) -> float:
    """A standard normal from the start of a stream (Box and Muller)."""
    return math.sqrt(2.0 * exponential(key, 0)) * math.cos(2.0 * math.pi * uniform(key, 1))


@subroutine
def gamma(key: Key, shape: float) -> float:
    """A gamma of scale 1 that uses up a stream (Marsaglia and Tsang, 2000)."""
    boost = 1.0
    if shape < 1.0:
        boost = uniform(key, 0) ** (1.0 / shape)
        shape += 1.0
    d = shape - 1.0 / 3.0
    n = 1
    while True:
        x = normal(bits(key, n))
        v = (1.0 + x / math.sqrt(9.0 * d)) ** 3
        if v > 0.0 and -exponential(key, n + 1) < 0.5 * x * x + d * (1.0 - v + math.log(v)):
            return boost * d * v
        n += 2


@subroutine
def poisson(u: float, mean: float) -> int:
    """The u-quantile of a Poisson distribution, in about 10 sqrt(mean) operations."""
    if mean <= 0.0:
        return 0
    mode = int(mean)
    at_mode = math.exp(mode * math.log(mean) - mean - math.lgamma(mode + 1.0))
    below, term, n = 0.0, at_mode, mode
    while n > 0 and term > 1e-17:
        term *= n / mean
        below += term
        n -= 1
    term, n = at_mode, mode
    while u < below and n > 0 and term > 1e-17:
        term *= n / mean
        below -= term
        n -= 1
    while u >= below + term and term > 1e-17:
        below += term
        n += 1
        term *= mean / n
    return n
