"""`staffing solve`."""

from typing import TYPE_CHECKING

from staffing.cli import flags
from staffing.cli.running import Report, run

if TYPE_CHECKING:
    from ctmc_cc import Center


def solve(
    model: flags.Model,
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
    """Find the cheapest staffing that meets the targets, and verify it."""

    def work(center: "Center") -> Report:
        from staffing import solve

        return solve(
            center,
            engine=engine,
            seed=seed,
            threads=threads,
            executor=scheduler,
            checkpoint=checkpoint,
            time_limit=time_limit,
            progress=not quiet,
        )

    run(model, work, json, output)
