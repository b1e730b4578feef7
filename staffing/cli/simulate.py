"""`staffing simulate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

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
    seed: flags.Seed = 1,
    threads: flags.Threads = None,
    scheduler: flags.Scheduler = None,
    time_limit: flags.TimeLimit = None,
    json: flags.Json = False,
    output: flags.Output = None,
    quiet: flags.Quiet = False,
) -> None:
    """Estimate service levels, waits and occupancy for one staffing."""

    def work(center: "Center") -> Report:
        from ctmc_cc import simulate
        from staffing.agents_file import read_agents

        staffing = read_agents(center, agents)
        if trace is not None:
            from staffing.report.trace import save_trace

            save_trace(center, staffing, seed, trace)
        return simulate(
            center,
            staffing,
            engine=engine,
            design=design,
            replications=replications,
            precision=precision,
            skip=not no_skip,
            seed=seed,
            threads=threads,
            executor=scheduler,
            time_limit=time_limit,
            progress=not quiet,
        )

    run(model, work, json, output)
