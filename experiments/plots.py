"""The charts of the performance page."""

from collections import Counter

from matplotlib.axes import Axes
from matplotlib.figure import Figure

_COLOURS = ("#2563a8", "#d9822b")


def _axes(height: float) -> Axes:
    axes = Figure(figsize=(8, height), dpi=110, layout="constrained").subplots()
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def plot_ratios(ratios: dict[str, float], path: str) -> None:
    """Bars of how many times as fast as ContactCenters each piece of work is."""
    axes = _axes(3)
    bars = axes.barh(list(ratios), list(ratios.values()), color=_COLOURS[0], log=True)
    axes.bar_label(bars, [f" {ratio:.{ratio < 20:d}f}×" for ratio in ratios.values()])
    axes.set(xlim=(1, 600), xlabel="times as fast as ContactCenters, per core")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.invert_yaxis()
    axes.figure.savefig(path)


def plot_costs(costs: dict[str, list[float]], path: str) -> None:
    """How often each algorithm ended at each cost."""
    axes = _axes(3)
    for n, (label, found) in enumerate(costs.items()):
        counts = Counter(found)
        places = [cost + 0.022 * (n - 0.5) for cost in counts]
        axes.bar(places, list(counts.values()), 0.022, label=label, color=_COLOURS[n])
    axes.set(xlabel="cost of the answer on three-skills", ylabel="solves")
    axes.legend(frameon=False)
    axes.figure.savefig(path)
