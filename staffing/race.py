"""Racing candidates, so that replications go only to the close calls."""

import numpy as np

from staffing.evaluator import Point
from staffing.state import Search

_SURE = 2.5  # standard errors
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
        search.evaluator.compare(anchor, candidates, replications)
        replications = min(2 * replications, max(search.effort.decide // 4, replications))


def _verdict(search: Search, point: Point) -> bool | None:
    """Feasible, infeasible, or None while that is open."""
    if point.replications == 0:
        return None
    margins = search.margins(point)
    settled = point.weight >= 0.8 * search.effort.decide
    doubt = np.where(settled, 0.0, _SURE * point.errors)
    if (margins + doubt).min() < 0:
        return False
    return True if (margins - doubt).min() >= 0 else None


def _most_promising(search: Search, points: list[Point]) -> list[Point]:
    """Enough for a narrow pass: those that no cheaper point is safer than, then the safest."""
    safety = np.array([(search.margins(p) / np.maximum(p.errors, 1e-12)).min() for p in points])
    leading = safety >= np.maximum.accumulate(safety)
    return [points[n] for n in np.lexsort((-safety, ~leading))[:_NARROW_PASS]]
