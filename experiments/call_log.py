"""Reading and fitting a large call log: time and peak memory, as a whole process."""

import tempfile
from pathlib import Path

import numpy as np

from experiments import common

QUEUES, AGENTS, CALLS_A_DAY = 20, 400, 10_000
HEADER = "call id,received,queue,agent,answered,hangup"


def day_of_calls(day: int, rng: np.random.Generator) -> list[str]:
    """Rows with three timestamps each. The waits are drawn, not simulated: only size matters."""
    clock = np.sort(rng.triangular(8, 11, 20, CALLS_A_DAY) * 3600).astype(int)
    arrived = np.datetime64("2026-01-05", "s") + 86400 * day + clock
    left = arrived + rng.exponential(20, CALLS_A_DAY).astype(int)
    answered = rng.random(CALLS_A_DAY) < 0.95
    ended = left + (answered * rng.gamma(2, 150, CALLS_A_DAY)).astype(int)
    agent = np.arange(CALLS_A_DAY) % AGENTS
    queue = (agent + rng.integers(0, 4, CALLS_A_DAY)) % QUEUES
    columns = [
        day * CALLS_A_DAY + np.arange(CALLS_A_DAY),
        arrived,
        np.char.add("queue ", queue.astype(str)),
        np.where(answered, agent.astype(str), ""),
        np.where(answered, left.astype(str), ""),
        ended,
    ]
    cells = zip(*(column.astype(str).tolist() for column in columns), strict=True)
    return [",".join(row).replace("T", " ") + "\n" for row in cells]


def row(days: int) -> list:
    """Write a log of this many days, and fit it."""
    rng = np.random.default_rng(1)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "calls.csv")
        with path.open("w", encoding="utf-8") as file:
            file.write(HEADER + "\n")
            for day in range(days):
                file.writelines(day_of_calls(day, rng))
        run, size = common.command("fit", path, "--quiet"), path.stat().st_size / 1e6
    if f"{days * CALLS_A_DAY:,} calls" not in run.output:
        raise RuntimeError("the fit did not count every call")
    return [f"{days * CALLS_A_DAY:,}", f"{size:.0f}", f"{run.seconds:.1f}", f"{run.megabytes:.0f}"]


if __name__ == "__main__":
    sizes = [1] if common.flags(__doc__).quick else [1, 10, 100]
    common.print_table(["rows", "file (MB)", "seconds", "most memory (MB)"], map(row, sizes))
