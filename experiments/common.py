"""What the experiments share: flags, models, timing and tables."""

import argparse
import itertools
import json
import math
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import ctmc_cc as cc

MODELS = Path(__file__).with_name("models")


def flags(description: str | None, **more: str) -> argparse.Namespace:
    """Parse `--quick`, and an option with a value for each keyword."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--quick", action="store_true", help="a tiny run, to see that it works")
    for name, text in more.items():
        parser.add_argument(f"--{name}", help=text)
    return parser.parse_args()


def model_argument(name: str) -> str:
    """What to give the command for one of these experiments' models, or a bundled example."""
    path = MODELS / f"{name}.toml"
    return str(path) if path.exists() else name


def model(name: str) -> cc.Center:
    """One of these experiments' models, or a bundled example."""
    argument = model_argument(name)
    return cc.example(name) if argument == name else cc.load(argument)


def own_agents(center: cc.Center) -> list[Any]:
    """The staffing written in a model."""
    return [group.agents for group in center.groups.values()]


def neighbours(center: cc.Center) -> list[list[int]]:
    """The model's staffing with or without one more agent in each group: 64 for six groups."""
    choices = [(agents, agents + 1) for agents in own_agents(center)]
    return [list(staffing) for staffing in itertools.product(*choices)]


def scaled(center: cc.Center, factor: float) -> cc.Center:
    """A one-period center with its volumes, agents and queue capacity multiplied."""
    return center.replace(
        queue_capacity=center.queue_capacity and round(center.queue_capacity * factor),
        calls={k: call.replace(volume=call.volume * factor) for k, call in center.calls.items()},
        groups={i: g.replace(agents=round(g.agents * factor)) for i, g in center.groups.items()},
    )


def best_time(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """The shortest of a few warm runs, which is the least disturbed, and the result."""
    times = []
    for _ in range(1 + repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times[1:]), result


def standard_error(estimate: cc.Estimate) -> float:
    """From the half-width of many replications."""
    return estimate.half_width / 1.96


def gap(estimate: cc.Estimate, value: float, error: float) -> float:
    """The difference between two independent estimates, in combined standard errors."""
    return (estimate.value - value) / math.hypot(standard_error(estimate), error)


class Run(NamedTuple):
    """A run of the command as a whole process."""

    seconds: float
    megabytes: float
    output: str

    @property
    def document(self) -> dict[str, Any]:
        """The JSON that it printed."""
        return json.loads(self.output)


def command(*arguments: object) -> Run:
    """Run `staffing`, and measure its wall time and peak memory (on Linux)."""
    line, start = [sys.executable, "-m", "staffing", *map(str, arguments)], time.perf_counter()
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) not in (0, 3):
        raise RuntimeError(f"{' '.join(line)} failed")
    return Run(time.perf_counter() - start, usage.ru_maxrss / 1024, output)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print Markdown, each row as soon as it is ready."""
    for row in itertools.chain([headers, ["---"] * len(headers)], rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()
