"""A model from interval history, or from a call log."""

import numpy as np

from ctmc_cc import erlang
from ctmc_cc.errors import InputError, OptionError
from ctmc_cc.fit.days import Grid, make_grid, on_weekdays
from ctmc_cc.fit.draft import Choices, Draft, counted
from ctmc_cc.fit.draft_arrivals import add_arrivals, days_text
from ctmc_cc.fit.draft_groups import add_groups
from ctmc_cc.fit.draft_targets import add_targets, large_queues
from ctmc_cc.fit.draft_times import add_handle_times, add_patience, assume_patience
from ctmc_cc.fit.handle_times import Averages
from ctmc_cc.fit.records import ABANDONED, ANSWERED, CallLog, History
from ctmc_cc.fit.validation import add_comparison
from ctmc_cc.model.center import Center
from ctmc_cc.model.distributions import moments
from ctmc_cc.model.tables import Floats
from ctmc_cc.model.values import clock_text, duration_text

_USUAL_PERIOD, _SHORTEST_PERIOD = 1800.0, 900.0
_MOST_QUEUES = 500


def fit_call_log(log: CallLog, choices: Choices, threads: int | None = None) -> Draft:
    """The model, with a simulation of it beside what was observed."""
    log, rng = on_weekdays(log, choices.weekdays), np.random.default_rng(choices.seed)
    _check_queues(log.queues)
    answered, hung_up = np.sum(log.outcome == ANSWERED), np.sum(log.outcome == ABANDONED)
    if not answered:
        raise InputError("no call was answered. Check which columns were taken for what.")
    grid, draft = make_grid(log.time, choices.period or _USUAL_PERIOD), Draft()
    other = len(log.time) - answered - hung_up
    facts = (
        f"{counted(len(log.time), 'call')} to {counted(len(log.queues), 'queue')} on "
        f"{days_text(log, grid)}: {answered:,} were answered and {hung_up:,} hung up."
        + f" The other {other:,} were blocked or sent elsewhere, which the model leaves out." * bool(other)
    )
    draft.findings.append(" ".join([facts, *log.remarks]))
    counts = grid.counts(log)
    add_arrivals(draft, log, grid, counts, rng)
    singles = Averages(log.handle_time, 1.0 * (log.outcome == ANSWERED), grid.period)
    add_handle_times(draft, singles, log.queue, choices.handle_time, rng)
    add_patience(draft, log, choices.patience)
    add_groups(draft, log, grid)
    add_targets(draft, counts.mean(axis=0), choices, apart=False)
    add_comparison(draft, log, choices.seed, threads)
    return draft


def fit_history(history: History, choices: Choices) -> Draft:
    """The model, with the agents that Erlang's formulas ask for."""
    history, rng = on_weekdays(history, choices.weekdays), np.random.default_rng(choices.seed)
    history, draft = _while_open(history), Draft()
    _check_queues(history.queues)
    grid = make_grid(history.time, _period(history.interval, choices.period))
    facts = (
        f"{counted(history.calls.sum(), 'call')} to {counted(len(history.queues), 'queue')} on "
        f"{days_text(history, grid)}. An interval with no row counts as one with no calls."
    )
    draft.findings.append(" ".join([facts, *history.remarks]))
    counts = grid.counts(history, history.calls)
    add_arrivals(draft, history, grid, counts, rng)
    _on_part_periods(draft, history, grid)
    averages = Averages(history.handle_time, history.handled, grid.period)
    add_handle_times(draft, averages, history.queue, choices.handle_time, rng)
    assume_patience(draft, choices.patience, "interval totals do not show their patience")
    _add_erlang_groups(draft, counts.mean(axis=0), choices)
    add_targets(draft, counts.mean(axis=0), choices, apart=True)
    return draft


def _check_queues(queues: tuple[str, ...]) -> None:
    if len(queues) > _MOST_QUEUES:
        raise InputError(
            f"{len(queues):,} queues are too many. Name the right column with --column "
            "queue=HEADER, or take all calls together with --column queue=."
        )


def _while_open(history: History) -> History:
    """Without the days, queues and outer hours that have no calls at all."""
    if not history.calls.any():
        raise InputError("there are no calls in it. Check which column was taken for the volume.")
    return history.take(history.calls > 0)


def _period(interval: float | None, asked: float | None) -> float:
    if interval is None:
        if asked is None:
            raise OptionError("period: the rows do not show their length. Give it, as in 30m.")
        return asked
    if asked is None:
        return _USUAL_PERIOD if interval < _SHORTEST_PERIOD and not _USUAL_PERIOD % interval else interval
    if asked % interval:
        raise OptionError(
            f"period: the file's intervals last {duration_text(interval)}. Use a multiple of that."
        )
    return asked


def _on_part_periods(draft: Draft, history: History, grid: Grid) -> None:
    clock, opening = history.time - grid.days[grid.day] * 86400.0, grid.first * grid.length
    first, last = clock.min(), clock.max() + (history.interval or grid.length)
    if first > opening or last < opening + grid.periods * grid.length:
        draft.warnings.append(
            f"The calls run from {clock_text(first)} to {clock_text(last)}, which fills only part "
            "of the first or last period. The model spreads that part's calls over the whole "
            "period. A shorter --period avoids this."
        )


def _add_erlang_groups(draft: Draft, means: Floats, choices: Choices) -> None:
    names, large = list(draft.model["calls"]), large_queues(means)
    owner = np.where(large, np.arange(len(names)), means.sum(axis=0).argmax())
    members = {names[k]: np.flatnonzero(owner == k) for k in np.flatnonzero(large).tolist()}
    for name, own in members.items():
        draft.put(("groups", name, "calls"), [names[k] for k in own])
    draft.comments["groups",] = "Assumed: each queue has agents of its own." + (
        "" if large.all() else " Those of the busiest also take the smallest queues."
    )
    if not large.all():
        draft.put(("routing",), "longest_waiting", "Assumed: first come, first served.")
    calls = Center(**draft.model).calls.values()
    work = means * np.transpose([np.resize(moments(c.handle_time)[0], len(means)) for c in calls])  # type: ignore[arg-type]
    for name, own in members.items():
        totals = zip(means[:, own].sum(axis=1), work[:, own].sum(axis=1), strict=True)
        agents = [_erlang_agents(*total, draft.model["period"], choices) for total in totals]
        comment = f"Assumed, for `simulate`: what Erlang {'A' if choices.patience else 'C'} asks for."
        draft.put(("groups", name, "agents"), agents, comment)


def _erlang_agents(volume: float, work: float, period: float, choices: Choices) -> int:
    if not volume:
        return 0
    return erlang.calculate(
        volume=volume,
        period=period,
        handle_time=work / volume,
        patience=choices.patience,
        target=f"{100 * choices.level:f}%/{choices.within:f}",
    ).agents
