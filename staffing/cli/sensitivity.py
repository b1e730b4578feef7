"""`staffing sensitivity`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from staffing.cli import flags
from staffing.cli.running import Report, refuse_overwriting, run

if TYPE_CHECKING:
    from ctmc_cc import Center


def sensitivity(
    model: flags.Model,
    vary: Annotated[
        list[str] | None,
        Option(
            metavar="KEY[=VALUES]",
            help="A key of the model and what to try: volume=+10%, agents=-2..+2, "
            "calls.sales.handle_time=4m,5m. May be repeated. Default: the usual keys, by 10%.",
        ),
    ] = None,
    against: Annotated[
        str | None, Option(metavar="MODEL", help="Another model, to compare with the first.")
    ] = None,
    agents: flags.Agents = None,
    engine: Annotated[
        str,
        Option(metavar="auto|dtmc|des", help="auto: detailed, unless only the agents change."),
    ] = "auto",
    replications: flags.Replications = None,
    precision: Annotated[
        float | None,
        Option(metavar="SHARE", help="Stop at this half-width of the changes in service level."),
    ] = None,
    seed: flags.Seed = 1,
    threads: flags.Threads = None,
    scheduler: flags.Scheduler = None,
    time_limit: flags.TimeLimit = None,
    json: flags.Json = False,
    output: flags.Output = None,
    quiet: flags.Quiet = False,
) -> None:
    """Show what a change of volume, handle time, agents or any other key does."""

    def work(center: "Center") -> Report:
        from staffing import sensitivity
        from staffing.agents_file import read_agents

        return sensitivity(
            center,
            read_agents(center, agents),
            vary=vary or None,
            against=None if against is None else _other(against, output),
            engine=engine,
            replications=replications,
            precision=precision,
            seed=seed,
            threads=threads,
            executor=scheduler,
            time_limit=time_limit,
            progress=not quiet,
        )

    run(model, work, json, output)


def _other(name: str, output: Path | None) -> "Center":
    """Named after its file, since an edited copy of a model usually keeps the old name."""
    from ctmc_cc.errors import InputError, OptionError
    from staffing.cli.opening import Model

    try:
        if output:
            refuse_overwriting(output, [Path(name)])
        return Model(name).open().center.replace(name=Path(name).name)
    except InputError as error:
        raise OptionError(f"against: {error}") from None
