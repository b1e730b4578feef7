"""How time and memory grow with volume and replications, and how fast the command starts."""

import tracemalloc
from collections.abc import Iterator
from functools import partial

import ctmc_cc as cc
from experiments import common


def _cost(center: cc.Center, engine: str, days: int) -> tuple[float, float]:
    """Seconds, and the most megabytes held beyond what the libraries take."""
    run = partial(cc.simulate, center, engine=engine, replications=days, threads=1)
    seconds = common.best_time(run, 2)[0]
    tracemalloc.start()
    run()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 2**20


def growth(days: int) -> Iterator[list]:
    """Three-skills, against ten times its volume and agents, and ten times its replications."""
    center = cc.example("three-skills")
    for engine in ("dtmc", "des"):
        seconds, memory = _cost(center, engine, days)
        for label, more, count in (
            ("volume", common.scaled(center, 10), days),
            ("replications", center, 10 * days),
        ):
            longer, larger = _cost(more, engine, count)
            yield [engine, label, f"{longer / seconds:.1f}×", f"{memory:.1f} to {larger:.1f}"]


def starts(repeats: int) -> Iterator[list]:
    """Whole processes, once the kernels are compiled."""
    for line in ("--help", "simulate three-skills --replications 100"):
        seconds = common.best_time(partial(common.command, *line.split()), repeats)[0]
        yield [f"`staffing {line}`", f"{seconds:.2f}"]


if __name__ == "__main__":
    quick = common.flags(__doc__).quick
    common.print_table(["command", "seconds"], starts(1 if quick else 5))
    common.print_table(
        ["engine", "ten times the", "time", "working memory (MB)"], growth(4 if quick else 200)
    )
