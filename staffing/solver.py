"""`solve` and `schedule`: the same search, over agents or over shifts."""

import contextlib
import os
from collections.abc import Callable
from typing import Any

import numpy as np

from ctmc_cc import options
from ctmc_cc.engines import ENGINES
from ctmc_cc.errors import InputError, OptionError
from ctmc_cc.model import values
from ctmc_cc.model.center import Center, threshold
from ctmc_cc.model.tables import Ints, Tables, tabulate
from ctmc_cc.result import Result
from ctmc_cc.sampling.runner import Runner, Workers
from staffing.baseline import erlang_schedule_cost, erlang_staffing
from staffing.caveats import caveats
from staffing.payroll import on_phones, payroll, whole_people
from staffing.roster import Roster
from staffing.search.checkpoint import Journal, open_journal
from staffing.search.evaluator import Evaluator
from staffing.search.optimizer import Optimizer
from staffing.search.space import Space, staffing_space, with_somebody_for, without_groups
from staffing.search.state import Search
from staffing.search.targets import Targets
from staffing.search.verification import Verification
from staffing.solution import Rows, Schedule, Solution


def solve(
    center: Center,
    *,
    engine: str = "auto",
    seed: int = options.DEFAULT_SEED,
    time_limit: float | str | None = None,
    threads: int | None = None,
    executor: Workers = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool = False,
) -> Solution:
    """Find the cheapest agents per group and period that meet the center's targets.

    Ctrl-C or the time limit returns the best so far, with its true status.

    Args:
        center: The model.
        engine: What drives the search: "dtmc", the much slower "des", or "auto" for the DTMC
            unless it proves too far from the model. The detailed simulator always verifies.
        seed: The same seed gives the same answer, unless the time limit cuts the search short.
        time_limit: Seconds, or a duration such as "30s". Compiling on first use does not count.
        threads: None uses every core.
        executor: As in `ctmc_cc.simulate`.
        checkpoint: A file that records the search. If it exists, the search goes on from it.
        progress: Show progress on standard error.
    """
    options.check_center(center)
    with Runner(
        threads=threads, time_limit=time_limit, progress=progress, executor=executor
    ) as runner:
        tables = tabulate(center)
        space = staffing_space(tables)
        make = _searcher(tables, runner, engine, seed)
        usual = space.cost(erlang_staffing(tables, space).ravel())
        task = {"command": "solve", "seed": int(seed), "engine": engine}
        with open_journal(checkpoint, center, task) as journal:
            optimizer, check = _optimize(make, space, journal)
        fields = _fields(optimizer, check, space.agents(check.point.choice))
        return Solution(**fields, erlang_cost=usual)


def schedule(
    center: Center,
    *,
    stand_ins: bool = False,
    engine: str = "auto",
    seed: int = options.DEFAULT_SEED,
    time_limit: float | str | None = None,
    threads: int | None = None,
    executor: Workers = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool = False,
) -> Schedule:
    """Find the cheapest shifts that meet the center's targets. Other options are as in `solve`.

    With `stand_ins`, an agent may work for a period in a group whose skills are a subset of theirs.
    """
    options.check_center(center)
    with Runner(
        threads=threads, time_limit=time_limit, progress=progress, executor=executor
    ) as runner:
        tables = tabulate(center)
        roster = Roster(tables, stand_ins=stand_ins)
        make = _searcher(tables, runner, engine, seed)
        usual = erlang_schedule_cost(tables, Roster(tables, stand_ins=False).space)
        task = {
            "command": "schedule" + " --stand-ins" * stand_ins,
            "seed": int(seed),
            "engine": engine,
        }
        with open_journal(checkpoint, center, task) as journal:
            optimizer, check = _optimize(make, roster.space, journal)
        choice = check.point.choice
        return Schedule(
            **_fields(optimizer, check, roster.paid_agents(choice)),
            erlang_cost=usual,
            people=_people(center, roster, choice),
            shifts=roster.shift_rows(choice),
            stand_ins=roster.stand_in_rows(choice),
        )


def _searcher(
    tables: Tables, runner: Runner, engine: str, seed: int
) -> Callable[[Space, Journal], Optimizer]:
    """Check the options and the targets, and return what makes an optimizer for a space."""
    seed = options.checked("seed", values.count, seed)
    if options.choice("engine", engine, ENGINES) == "dtmc" and Targets(tables).is_outbound.any():
        raise OptionError("engine: the Markov chain has no outbound calls. Use auto or des.")
    watched = Targets(tables).types_to_watch()

    def make(space: Space, journal: Journal) -> Optimizer:
        evaluator = Evaluator(
            tables, with_somebody_for(space, tables, watched), runner, engine, seed
        )
        evaluator.journal = journal
        return Optimizer(Search(evaluator, seed))

    return make


def _optimize(
    make: Callable[[Space, Journal], Optimizer], space: Space, journal: Journal
) -> tuple[Optimizer, Verification]:
    """Search, and if a group stays too busy, search again without it.

    A first-choice group only gets busier as it shrinks, so no small step leads to emptying it.
    """
    optimizer = make(space, journal)
    check, targets = optimizer.run(), optimizer.search.evaluator.targets
    missed = {targets.keys[n].group for n in np.flatnonzero(check.margins()[0] < 0)}
    groups = enumerate(targets.center.groups.items())
    busy = [i for i, (name, group) in groups if name in missed and not np.any(group.min_agents)]
    if busy and optimizer.stopped == "done":
        with contextlib.suppress(InputError):  # its rules may need those groups
            other = make(without_groups(space, busy), journal)
            if (second := other.run()).status != "not_met":
                return other, second
    return optimizer, check


def _people(center: Center, roster: Roster, choice: Ints) -> int:
    share = on_phones(center)
    shares = [share[list(pattern.worked), i].mean() for pattern, i in roster.assignments]
    return whole_people(float(np.sum(choice[: len(shares)] / shares)))


def _fields(optimizer: Optimizer, check: Verification, paid: Ints) -> dict[str, Any]:
    """What a solution and a schedule have in common."""
    evaluator = optimizer.search.evaluator
    notes = caveats(optimizer, check) + evaluator.runner.warnings + evaluator.journal.warnings
    (result,) = check.sample.results(evaluator.runner.seconds, [notes])
    return {
        "agents": result.agents,
        "cost": check.point.cost,
        "status": check.status,
        "stopped": optimizer.stopped,
        "engine": evaluator.engine,
        "seed": result.seed,
        "seconds": result.seconds,
        "warnings": result.warnings,
        "targets": _target_rows(evaluator.targets, check, result),
        "log": [line._asdict() for line in optimizer.search.log],
        "result": result,
        **payroll(result.center, paid)._asdict(),
    }


def _target_rows(targets: Targets, check: Verification, result: Result) -> Rows:
    rows = []
    for n, (margin, bound) in enumerate(zip(*check.margins(), strict=True)):
        key, limit, _ = targets.constraints[n]
        estimate = result.estimate(key.measure, key.call_type, group=key.group, period=key.period)
        within = threshold(result.center, key.call_type, in_period=key.period is not None)
        rows.append(
            key._asdict()
            | {"label": targets.label(n), "limit": limit}
            | {"within": within if key.measure == "service_level" else None}
            | vars(estimate)
            | {"margin": None if estimate.value is None else float(margin)}
            | {"status": "verified" if bound >= 0 else "undecided" if margin >= 0 else "not_met"}
        )
    return rows
