"""`staffing subgradient`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from staffing.cli import flags
from staffing.cli.running import Report, run

if TYPE_CHECKING:
    from ctmc_cc import Center


def subgradient(
    model: flags.Model,
    agents: flags.Agents = None,
    step: Annotated[int, Option(metavar="D", help="Agents to add at a time.")] = 1,
    engine: flags.Engine = "auto",
    replications: flags.Replications = None,
    seed: flags.Seed = 1,
    threads: flags.Threads = None,
    scheduler: flags.Scheduler = None,
    time_limit: flags.TimeLimit = None,
    json: flags.Json = False,
    output: flags.Output = None,
    quiet: flags.Quiet = False,
) -> None:
    """Show what an extra agent in each group and period adds to the service levels."""

    def work(center: "Center") -> Report:
        from staffing import subgradient
        from staffing.agents_file import read_agents

        return subgradient(
            center,
            read_agents(center, agents),
            step=step,
            engine=engine,
            replications=replications,
            seed=seed,
            threads=threads,
            executor=scheduler,
            time_limit=time_limit,
            progress=not quiet,
        )

    run(model, work, json, output)
