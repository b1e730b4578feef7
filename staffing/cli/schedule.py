"""`staffing schedule`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from staffing.cli import flags
from staffing.cli.running import Report, run

if TYPE_CHECKING:
    from ctmc_cc import Center


def schedule(
    model: flags.Model,
    stand_ins: Annotated[
        bool,
        Option("--stand-ins", help="Let agents work for a period in a group with fewer skills."),
    ] = False,
    engine: flags.SearchEngine = "auto",
    seed: flags.Seed = 1,
    threads: flags.Threads = None,
    scheduler: flags.Scheduler = None,
    checkpoint: flags.Checkpoint = None,
    time_limit: flags.TimeLimit = None,
    json: flags.Json = False,
    output: flags.Output = None,
    quiet: flags.Quiet = False,
) -> None:
    """Find the cheapest shifts that meet the targets, and verify them."""

    def work(center: "Center") -> Report:
        from staffing import schedule

        return schedule(
            center,
            stand_ins=stand_ins,
            engine=engine,
            seed=seed,
            threads=threads,
            executor=scheduler,
            checkpoint=checkpoint,
            time_limit=time_limit,
            progress=not quiet,
        )

    run(model, work, json, output)
