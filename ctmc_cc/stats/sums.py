"""Running sums over replications, and the ratio estimates that follow from them."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from ctmc_cc.model.tables import Floats

# Below this mean a denominator is rounding left over from float32 tallies, and counts as nothing.
_NOTHING = 1e-9


class Estimates(NamedTuple):
    """Values and their standard errors. NaN where there is nothing to divide by."""

    values: Floats
    errors: Floats


def _dot(a: Floats, b: Floats) -> Floats:
    return np.einsum("ijk,ijk->ik", a, b) if a.shape == b.shape else np.einsum("ijk,ij->ik", a, b)


@dataclass(frozen=True)
class Sums:
    """Sums of x, y, xx, xy, yy for ratios E[x] / E[y], each (ratio, staffing).

    If paired, also those of x x0, x y0, y x0, y y0, where 0 is the first staffing. Sums add, so
    memory does not grow with the replications.
    """

    count: int
    moments: Floats

    @classmethod
    def of(cls, x: Floats, y: Floats, *, paired: bool) -> Self:
        """From numerators and denominators, each (ratio, replication, staffing)."""
        moments = [x.sum(axis=1), y.sum(axis=1), _dot(x, x), _dot(x, y), _dot(y, y)]
        if paired:
            moments += [_dot(a, b[..., 0]) for a in (x, y) for b in (x, y)]
        return cls(x.shape[1], np.stack(moments))

    def __add__(self, other: Self) -> Self:
        return type(self)(self.count + other.count, self.moments + other.moments)

    def take(self, staffings: list[int]) -> Self:
        """Only these staffings. Paired sums must keep the first one first."""
        return type(self)(self.count, self.moments[..., staffings])

    def ratios(self) -> Estimates:
        """Each ratio of means, with its standard error by the delta method."""
        ratio, squares = self._linearized()
        return Estimates(ratio, self._error(squares))

    def differences(self) -> Estimates:
        """Each staffing's ratios less the first staffing's, with the error of the difference."""
        ratio, squares = self._linearized()
        y, (xx0, xy0, yx0, yy0) = self._denominators(), self.moments[5:]
        first = ratio[:, :1]
        shared = (xx0 - first * xy0 - ratio * yx0 + ratio * first * yy0) / (y * y[:, :1])
        return Estimates(ratio - first, self._error(squares + squares[:, :1] - 2 * shared))

    def _denominators(self) -> Floats:
        y = self.moments[1]
        return np.where(y > _NOTHING * self.count, y, np.nan)

    def _linearized(self) -> tuple[Floats, Floats]:
        """The ratios r, and the sums of squares of (x - r y) / sum(y)."""
        x, _, xx, xy, yy = self.moments[:5]
        y = self._denominators()
        ratio = x / y
        return ratio, (xx - 2 * ratio * xy + ratio**2 * yy) / y**2

    def _error(self, squares: Floats) -> Floats:
        correction = self.count / (self.count - 1) if self.count > 1 else np.nan
        return np.sqrt(np.maximum(squares, 0.0) * correction)


def half_widths(errors: Floats, replications: int) -> Floats:
    """Half-widths of 95% intervals."""
    from scipy.special import stdtrit

    return errors * stdtrit(max(replications - 1, 1), 0.975)
