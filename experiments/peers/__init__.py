"""Other simulators, run on our models so that speeds and answers can be compared."""

from typing import NamedTuple


class Timing(NamedTuple):
    """One timed run. The lists have one entry per staffing."""

    seconds: float  # warm wall time of simulating every staffing and replication, without set-up
    service_levels: list[float]  # of all calls, by the `exclude_short_abandons` definition
    standard_errors: list[float]
