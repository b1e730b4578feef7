"""`staffing simulate`."""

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
    replications: flags.Replications = None,
    precision: flags.Precision = None,
    no_skip: Annotated[
        bool, Option("--no-skip", help="Take every self-jump, to measure what skipping saves.")
    ] = False,
    seed: flags.Seed = 1,
    threads: flags.Threads = None,
    time_limit: flags.TimeLimit = None,
    json: flags.Json = False,
    output: flags.Output = None,
    quiet: flags.Quiet = False,
) -> None:
    """Estimate service levels, waits and occupancy for one staffing."""

    def work(center: "Center") -> Report:
        from ctmc_cc import simulate
        from staffing.agents_file import read_agents

        return simulate(
            center,
            read_agents(center, agents),
            engine=engine,
            replications=replications,
            precision=precision,
            skip=not no_skip,
            seed=seed,
            threads=threads,
            time_limit=time_limit,
            progress=not quiet,
        )

    run(model, work, json, output)
