"""The models that every peer is given: one Markov period with priority routing."""

from ctmc_cc.model.center import Center
from ctmc_cc.model.tables import Tables, tabulate


def markov_tables(center: Center) -> Tables:
    """The center as arrays. Raises ValueError if it has something the peers are not set up for."""
    tables = tabulate(center)
    unsupported = {
        "several periods": center.periods > 1,
        "a warm-up": center.warm_up > 0,
        "a busyness factor": center.busyness is not None,
        f"{center.routing} routing": center.routing != "priority",
        f"the {center.service_level} definition": center.service_level != "exclude_short_abandons",
        "non-exponential times": tables.handle.family.any() or tables.patience.family.any(),
        "several thresholds": tables.thresholds.min() != tables.thresholds.max(),
    }
    if found := [feature for feature, present in unsupported.items() if present]:
        raise ValueError(f"The peers are not set up for a model with {', '.join(found)}.")
    return tables
