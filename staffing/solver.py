"""`solve` and `schedule`: the same search, over agents or over shifts."""

from typing import Any

import numpy as np

from ctmc_cc import options
from ctmc_cc.engines import staffing_warnings
from ctmc_cc.model import values
from ctmc_cc.model.center import Center, threshold
from ctmc_cc.model.tables import Ints, Tables, tabulate
from ctmc_cc.runner import Runner
from ctmc_cc.stats.result import Result
from staffing.baseline import erlang_schedule_cost, erlang_staffing
from staffing.evaluator import Evaluator
from staffing.optimizer import Optimizer
from staffing.payroll import on_phones, payroll, whole_people
from staffing.roster import Roster
from staffing.solution import Rows, Schedule, Solution
from staffing.space import Space, staffing_space
from staffing.state import Search
from staffing.targets import Targets
from staffing.verification import Verification


def solve(
    center: Center,
    *,
    engine: str = "dtmc",
    seed: int = options.DEFAULT_SEED,
    time_limit: float | str | None = None,
    threads: int | None = None,
    progress: bool = False,
) -> Solution:
    """Find the cheapest agents per group and period that meet the center's targets.

    Ctrl-C or the time limit returns the best so far, with its true status.

    Args:
        center: The model.
        engine: What drives the search: "dtmc", or the much slower "des". The detailed simulator
            verifies the answer either way.
        seed: The same seed gives the same answer, unless the time limit cuts the search short.
        time_limit: Seconds, or a duration such as "30s". Compiling on first use does not count.
        threads: None uses every core.
        progress: Show progress on standard error.
    """
    options.check_center(center)
    with Runner(threads=threads, time_limit=time_limit, progress=progress) as runner:
        tables = tabulate(center)
        space = staffing_space(tables)
        optimizer = _optimizer(tables, space, runner, engine, seed)
        usual = space.cost(erlang_staffing(tables, space).ravel())
        check = optimizer.run()
        fields = _fields(optimizer, check, space.agents(check.point.choice))
        return Solution(**fields, erlang_cost=usual)


def schedule(
    center: Center,
    *,
    stand_ins: bool = False,
    engine: str = "dtmc",
    seed: int = options.DEFAULT_SEED,
    time_limit: float | str | None = None,
    threads: int | None = None,
    progress: bool = False,
) -> Schedule:
    """Find the cheapest shifts that meet the center's targets. Other options are as in `solve`.

    With `stand_ins`, an agent may work for a period in a group whose skills are a subset of theirs.
    """
    options.check_center(center)
    with Runner(threads=threads, time_limit=time_limit, progress=progress) as runner:
        tables = tabulate(center)
        roster = Roster(tables, stand_ins=stand_ins)
        optimizer = _optimizer(tables, roster.space, runner, engine, seed)
        usual = erlang_schedule_cost(tables, Roster(tables, stand_ins=False).space)
        check = optimizer.run()
        choice = check.point.choice
        return Schedule(
            **_fields(optimizer, check, roster.paid_agents(choice)),
            erlang_cost=usual,
            people=_people(center, roster, choice),
            shifts=roster.shift_rows(choice),
            stand_ins=roster.stand_in_rows(choice),
        )


def _optimizer(tables: Tables, space: Space, runner: Runner, engine: str, seed: int) -> Optimizer:
    seed = options.checked("seed", values.count, seed)
    engine = "des" if options.choice("engine", engine, ("dtmc", "des", "auto")) == "des" else "dtmc"
    return Optimizer(Search(Evaluator(tables, space, runner, engine, seed), seed))


def _people(center: Center, roster: Roster, choice: Ints) -> int:
    share = on_phones(center)
    shares = [share[list(pattern.worked), i].mean() for pattern, i in roster.assignments]
    return whole_people(float(np.sum(choice[: len(shares)] / shares)))


def _fields(optimizer: Optimizer, check: Verification, paid: Ints) -> dict[str, Any]:
    """What a solution and a schedule have in common."""
    evaluator = optimizer.search.evaluator
    notes = staffing_warnings(evaluator.tables, check.sample.staffings[0])
    notes += _warnings(optimizer, check)
    (result,) = check.sample.results(evaluator.runner.seconds, [notes])
    return {
        "agents": result.agents,
        "cost": check.point.cost,
        "status": check.status,
        "stopped": optimizer.stopped,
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


def _warnings(optimizer: Optimizer, check: Verification) -> list[str]:
    notes = []
    if optimizer.stopped != "done":
        cause = "Ctrl-C" if optimizer.stopped == "interrupted" else "The time limit"
        notes.append(f"{cause} cut the search short. This is the best answer so far.")
    if check.status == "not_met" and optimizer.stopped == "done":
        label = optimizer.search.evaluator.targets.label
        missed = [label(n) for n in np.flatnonzero(check.margins()[0] < 0).tolist()]
        more = f" and {len(missed) - 3} more" if missed[3:] else ""
        notes.append(
            f"These targets are out of reach: {'; '.join(missed[:3])}{more}. Raise max_agents on "
            "the groups or shifts that serve them, or ease the targets."
        )
    if check.status == "verified" and (cheaper := optimizer.cheaper_undecided(check)):
        agents = optimizer.search.space.agents(cheaper.choice)
        which = (
            f" ({', '.join(map(str, agents[0]))})" if agents.size == agents.shape[1] <= 12 else ""
        )
        notes.append(
            f"A cheaper answer{which}, of cost {cheaper.cost:,.2f}, is undecided: its estimates "
            "meet the targets, but too narrowly to verify."
        )
    return notes
