"""Solving hard and large centers: time, memory, the spread over seeds, and spare agents."""

from experiments import common
from experiments.judge import worst_margins

HEADERS = ["model", "cost, by seed", "spread", "verified", "longest (s)", "most memory (MB)"]


def summary(name: str, runs: list[common.Run]) -> list:
    """The cells under HEADERS."""
    documents = [run.document for run in runs]
    costs = [document["cost"] for document in documents]
    return [
        name,
        ", ".join(f"{cost:,.2f}" for cost in costs),
        f"{max(costs) / min(costs) - 1:.2%}",
        f"{sum(document['status'] == 'verified' for document in documents)} of {len(runs)}",
        f"{max(run.seconds for run in runs):.0f}",
        f"{max(run.megabytes for run in runs):.0f}",
    ]


def spare_agents(name: str, agents: dict[str, list[int]], most: int) -> int:
    """From how many groups an agent could go, with every target still met."""
    fewer = [agents | {group: count - 1} for group, (count,) in agents.items() if count]
    margins = worst_margins(common.model(name), fewer, engine="dtmc", most=most)
    return sum(margin >= 0 for margin in margins)


def row(name: str, quick: bool) -> list:
    """Solve one model with several seeds, as whole processes."""
    seeds, limit = ([1], ["--time-limit", 1]) if quick else (range(1, 6), [])
    line = ["solve", common.model_argument(name), "--json", *limit, "--seed"]
    runs = [common.command(*line, seed) for seed in seeds]
    spare = sum(spare_agents(name, run.document["agents"], 20 if quick else 6000) for run in runs)
    return [*summary(name, runs), spare]


if __name__ == "__main__":
    flags = common.flags(__doc__, model="only this model")
    names = (
        [flags.model] if flags.model else ["three-skills-as-printed", "bank-13x9", "large-65x89"]
    )
    common.print_table([*HEADERS, "spare agents"], (row(name, flags.quick) for name in names))
