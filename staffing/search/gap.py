"""The gap between the engines: how far the chain's scores are from the real model's."""

import numpy as np

from ctmc_cc.model.tables import Floats
from staffing.search.evaluator import Point
from staffing.search.state import Search

_ERROR = 0.004  # in score, 0.07 point at 80%; not worth improving on
_WIDE = 0.4  # about 6 points; a chain so far off has wrong slopes too


def measure(search: Search, replications: int) -> None:
    """At the current point, for the search to allow for."""
    evaluator, point = search.evaluator, search.current
    replications = max(min(replications, search.enough_for(_ERROR)), 30)
    evaluator.compare(point, [], replications)
    scores, errors, *_ = evaluator.measure(evaluator.sample([point], "des"), replications)
    # The chain's own error here is left out: the points nearby are measured against this one.
    search.gap, search.gap_errors = scores[:, 0] - point.scores, errors[:, 0]


def is_wide(search: Search) -> bool:
    """Whether the chain is surely too far off to steer by."""
    return bool((np.abs(search.gap) - 3 * search.gap_errors).max() > _WIDE)


def update(search: Search, point: Point, scores: Floats, errors: Floats) -> bool:
    """Move the gap toward a new measurement; all the way, and True, if the two disagree."""
    change = scores - point.scores - search.gap
    together = np.hypot(errors, search.gap_errors) + 1e-12
    wrong = np.abs(change) > 3 * together
    share = np.where(wrong, 1.0, (search.gap_errors / together) ** 2)
    search.gap = search.gap + share * change
    search.gap_errors = np.where(share > 0, errors * np.sqrt(share), search.gap_errors)
    return bool(wrong.any())
