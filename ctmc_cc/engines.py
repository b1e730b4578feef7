"""Which engine runs a center, and what the user must be told about it."""

from collections.abc import Iterable

import numpy as np

from ctmc_cc import options
from ctmc_cc.errors import OptionError
from ctmc_cc.model.distributions import FAMILIES
from ctmc_cc.model.features import Feature, features_used
from ctmc_cc.model.tables import Durations, Ints, Tables, runs

ENGINES = ("auto", "dtmc", "des")
_MOST_STEPS, _FEW_STEPS, _STEPS_PER_CALL = 1e11, 1e6, 100
_WIDEST_SPEEDS = 1e4  # within one group; beyond it, float32 blurs the slow calls' stretches


def choose_engine(tables: Tables, engine: str, agents: Ints | None = None) -> tuple[str, list[str]]:
    """The engine to run for (..., P, I) agents, and warnings on what it approximates."""
    notes, steps = approximations(tables), 0.0 if agents is None else chain_steps(tables, agents)
    if options.choice("engine", engine, ENGINES) == "auto":
        engine = "des" if notes or is_crawling(tables, steps) else "dtmc"
    if engine == "dtmc" and steps > _MOST_STEPS:
        raise OptionError(
            f"engine: the Markov chain would take {steps:.0e} steps a day, past the limit of "
            f"{_MOST_STEPS:.0e}, since some times are far shorter than others. Use auto or des."
        )
    return engine, notes if engine == "dtmc" else []


def chain_steps(tables: Tables, agents: Ints) -> float:
    """Roughly a day's. Every agent is stepped at the group's fastest pace, busy or not."""
    center, (first_links, _) = tables.center, runs(tables.link_group)
    most = np.maximum(agents.reshape(-1, *agents.shape[-2:]).max(axis=0), 1)
    rates = (most / np.minimum.reduceat(tables.handle.mean, first_links, axis=1)).sum(axis=1)
    rates += (tables.volume / center.period + 20 / tables.patience.mean).sum(axis=1)
    after_closing = np.minimum(tables.handle.mean[-1], tables.patience.mean[-1, tables.link_type])
    return float(
        rates.sum() * center.period + rates[0] * center.warm_up + rates[-1] * after_closing.max()
    )


def is_crawling(tables: Tables, steps: float) -> bool:
    """Whether the chain takes so many steps for each call that it is by far the slower engine."""
    center = tables.center
    calls = tables.volume.sum() + tables.volume[0].sum() * center.warm_up / center.period
    return bool(steps > min(_STEPS_PER_CALL * calls + _FEW_STEPS, _MOST_STEPS))


def approximations(tables: Tables) -> list[str]:
    """What the Markov chain replaces in this center. Nothing if it is exact."""
    names = np.array(list(tables.center.calls))
    return [
        *_replaced("handle times", tables.handle, names[tables.link_type]),
        *_replaced("patience", tables.patience, names),
        *_on_speeds(tables),
        *(_on_feature(feature, users) for feature, users in features_used(tables.center)),
    ]


def _on_speeds(tables: Tables) -> list[str]:
    means, (first_links, _) = tables.handle.mean, runs(tables.link_group)
    widths = np.maximum.reduceat(means, first_links, 1) / np.minimum.reduceat(means, first_links, 1)
    names = np.array(list(tables.center.groups))[widths.max(axis=0) > _WIDEST_SPEEDS]
    note = f"The Markov chain rounded the handle times of {listed(names)}, which are far apart."
    return [note] if len(names) else []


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
