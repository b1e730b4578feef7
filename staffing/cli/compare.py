"""`staffing compare`."""

from typing import TYPE_CHECKING

from staffing.cli import flags
from staffing.cli.running import Report, run

if TYPE_CHECKING:
    from ctmc_cc import Center


def compare(
    model: flags.Model,
    agents: flags.Agents = None,
    replications: flags.Replications = None,
    precision: flags.Precision = None,
    seed: flags.Seed = 1,
    threads: flags.Threads = None,
    scheduler: flags.Scheduler = None,
    time_limit: flags.TimeLimit = None,
    json: flags.Json = False,
    output: flags.Output = None,
    quiet: flags.Quiet = False,
) -> None:
    """Run both simulators side by side: agreement, time and efficiency."""

    def work(center: "Center") -> Report:
        from ctmc_cc import simulate
        from staffing.agents_file import read_agents
        from staffing.report.comparison import Comparison

        staffing, results = read_agents(center, agents), []
        for engine in ("dtmc", "des"):
            # Loading a kernel takes longer than a short run, and is no part of its speed.
            simulate(center, staffing, engine=engine, replications=1, progress=not quiet)
            results.append(
                simulate(
                    center,
                    staffing,
                    engine=engine,
                    replications=replications,
                    precision=precision,
                    seed=seed,
                    threads=threads,
                    executor=scheduler,
                    time_limit=time_limit,
                    progress=not quiet,
                )
            )
        return Comparison(*results)

    run(model, work, json, output)
