"""`staffing risk`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from staffing.cli import flags
from staffing.cli.running import Report, run

if TYPE_CHECKING:
    from ctmc_cc import Center


def risk(
    model: flags.Model,
    agents: flags.Agents = None,
    days: Annotated[
        int, Option(metavar="N", help="The days over which the target must be met.")
    ] = 30,
    replications: Annotated[
        int | None, Option(metavar="N", help="Days to simulate. Default: as many as it needs.")
    ] = None,
    precision: Annotated[
        float | None,
        Option(metavar="SHARE", help="Stop at this half-width, as a share of the month's chance."),
    ] = None,
    seed: flags.Seed = 1,
    threads: flags.Threads = None,
    scheduler: flags.Scheduler = None,
    time_limit: flags.TimeLimit = None,
    json: flags.Json = False,
    output: flags.Output = None,
    quiet: flags.Quiet = False,
) -> None:
    """Estimate the chance of missing the service level target over a day, and over a month."""

    def work(center: "Center") -> Report:
        from staffing import risk
        from staffing.agents_file import read_agents

        return risk(
            center,
            read_agents(center, agents),
            days=days,
            replications=replications,
            precision=precision,
            seed=seed,
            threads=threads,
            executor=scheduler,
            time_limit=time_limit,
            progress=not quiet,
        )

    run(model, work, json, output)
