"""Which engine runs a center, and what the user must be told about it."""

from collections.abc import Iterable

import numpy as np

from ctmc_cc import options
from ctmc_cc.model.distributions import FAMILIES
from ctmc_cc.model.features import Feature, features_used
from ctmc_cc.model.tables import Durations, Ints, Tables

ENGINES = ("auto", "dtmc", "des")


def choose_engine(tables: Tables, engine: str) -> tuple[str, list[str]]:
    """The engine to run, and warnings on what it approximates."""
    notes = approximations(tables)
    if options.choice("engine", engine, ENGINES) == "auto":
        engine = "des" if notes else "dtmc"
    return engine, notes if engine == "dtmc" else []


def approximations(tables: Tables) -> list[str]:
    """What the Markov chain replaces in this center. Nothing if it is exact."""
    names = np.array(list(tables.center.calls))
    return [
        *_replaced("handle times", tables.handle, names[tables.link_type]),
        *_replaced("patience", tables.patience, names),
        *(_on_feature(feature, users) for feature, users in features_used(tables.center)),
    ]


def _on_feature(feature: Feature, users: list[str]) -> str:
    what = f"`{feature.key}`" + ("" if feature.table == "center" else f" of {listed(users)}")
    if feature.instead:
        return f"The Markov chain approximated {what}: it {feature.instead}."
    return f"The Markov chain ignored {what}."


def _replaced(what: str, times: Durations, names: np.ndarray) -> list[str]:
    notes = [
        f"The Markov chain replaced the {family} {what} of {listed(names[used])} "
        "with an exponential of the same mean."
        for number, family in enumerate(FAMILIES)
        if number and (used := (times.family == number).any(axis=0)).any()
    ]
    changing = (times.mean != times.mean[0]).any(axis=0)
    if changing.any():
        notes.append(
            f"The Markov chain gave calls of {listed(names[changing])} the {what} of the "
            "current period, not of the one in which they arrived."
        )
    return notes


def staffing_warnings(tables: Tables, agents: Ints) -> list[str]:
    """What is odd about simulating this (P, I) staffing."""
    names = np.array(list(tables.center.calls))
    at_closing = np.bincount(tables.link_type, agents[-1, tables.link_group])
    stuck = (at_closing == 0) & np.isinf(tables.patience.mean[-1]) & tables.volume.any(axis=0)
    stuck &= [call.max_wait is None for call in tables.center.calls.values()]
    if not stuck.any() or tables.center.closing == "disconnect":
        return []
    return [
        f"No agent can answer {listed(names[stuck])} in the last period, and those callers have "
        "no patience set. Any still waiting at closing count as abandoned."
    ]


def listed(names: Iterable[str]) -> str:
    """The first few distinct names, in quotes."""
    distinct = [f"'{name}'" for name in dict.fromkeys(names)]
    return ", ".join(distinct[:5]) + (f" and {len(distinct) - 5} more" if distinct[5:] else "")
