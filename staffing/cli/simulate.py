"""`staffing simulate`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from staffing.cli import flags
from staffing.cli.running import Report, run

if TYPE_CHECKING:
    from ctmc_cc import Center


def simulate(
    model: flags.Model,
    agents: flags.Agents = None,
    engine: flags.Engine = "auto",
    design: Annotated[
        str, Option(metavar="NAME", help="How days are sampled: auto for the best, plain, qmc ...")
    ] = "auto",
    replications: flags.Replications = None,
    precision: flags.Precision = None,
    no_skip: Annotated[
        bool, Option("--no-skip", help="Take every self-jump, to measure what skipping saves.")
    ] = False,
    trace: Annotated[
        Path | None,
        Option(metavar="FILE.csv", help="Also save one simulated day, with a row for each call."),
    ] = None,
    steady_state: Annotated[
        bool, Option("--steady-state", help="Hold one period's values for ever, as Erlang does.")
    ] = False,
    of_period: Annotated[
        int | None, Option(metavar="N", help="The period for --steady-state, counted from 1.")
    ] = None,
    seed: flags.Seed = 1,
    threads: flags.Threads = None,
    scheduler: flags.Scheduler = None,
    time_limit: flags.TimeLimit = None,
    json: flags.Json = False,
    output: flags.Output = None,
    quiet: flags.Quiet = False,
) -> None:
    """Estimate service levels, waits and occupancy for one staffing."""

    shared: dict[str, Any] = {
        "engine": engine,
        "replications": replications,
        "precision": precision,
        "seed": seed,
        "threads": threads,
        "executor": scheduler,
        "time_limit": time_limit,
        "progress": not quiet,
    }

    def work(center: "Center") -> Report:
        from ctmc_cc import simulate
        from ctmc_cc.errors import OptionError
        from staffing.agents_file import read_agents

        staffing = read_agents(center, agents)
        if steady_state and (design != "auto" or no_skip or trace):
            raise OptionError("steady_state: it takes no --design, --no-skip or --trace. Drop one.")
        if steady_state:
            return _steady(center, staffing, of_period, shared)
        if of_period is not None:
            raise OptionError("of_period: this goes with --steady-state. Add that.")
        if trace is not None:
            from staffing.report.trace import save_trace

            save_trace(center, staffing, seed, trace)
        return simulate(center, staffing, design=design, skip=not no_skip, **shared)

    run(model, work, json, output)


def _steady(center: "Center", staffing: Any, period: int | None, shared: dict[str, Any]) -> Report:
    from ctmc_cc import steady_state
    from ctmc_cc.errors import OptionError

    try:
        return steady_state(center, staffing, period=period, **shared)
    except OptionError as error:  # --period is a period's length
        raise OptionError(re.sub("^period:", "of_period:", str(error))) from None
