"""Racing candidates, so that replications go only to the close calls."""

import numpy as np

from staffing.search.evaluator import Point
from staffing.search.state import Search

# Standard errors, at first. A wrong rejection is final; a wrong acceptance meets the verification.
_TO_REJECT, _TO_ACCEPT = 3.0, 2.0
_LONGEST = 1.6  # times the effort of a decision
_NARROW_PASS = 15  # candidates beside the anchor


def race(search: Search, anchor: Point, candidates: list[Point], replications: int) -> bool:
    """Make the cheapest feasible candidate `search.best`. False if none beats it."""
    improved = False
    while True:
        running = []
        for point in sorted(candidates, key=lambda point: point.cost):
            if point.refused or (search.best and point.cost >= search.best.cost):
                continue
            verdict = _verdict(search, point)
            if verdict:
                search.best, improved = point, True
            elif verdict is None:
                running.append(point)
        if not running:
            return improved
        candidates = _most_promising(search, running)
        # An anchor that is itself little known is not worth a wider pass.
        alone = len(candidates) == 1 and anchor.weight.min() < 2 * replications
        search.evaluator.compare(candidates[0] if alone else anchor, candidates, replications)
        replications = min(2 * replications, max(search.effort.decide // 8, replications))


def _verdict(search: Search, point: Point) -> bool | None:
    """Feasible, infeasible, or None while that is open."""
    if point.replications == 0:
        return None
    margins = search.margins(point)
    # The confidence asked for falls as the effort is used up, so that every race ends.
    left = np.clip(1.0 - point.weight / (_LONGEST * search.effort.decide), 0.0, 1.0)
    doubt = left**2 * search.errors(point)
    if (margins + _TO_REJECT * doubt).min() < 0:
        return False
    return True if (margins - _TO_ACCEPT * doubt).min() >= 0 else None


def _most_promising(search: Search, points: list[Point]) -> list[Point]:
    """Enough for a narrow pass: those that no cheaper point is safer than, then the safest."""
    safety = np.array(
        [(search.margins(p) / np.maximum(search.errors(p), 1e-12)).min() for p in points]
    )
    leading = safety >= np.maximum.accumulate(safety)
    return [points[n] for n in np.lexsort((-safety, ~leading))[:_NARROW_PASS]]
