"""The look that all plots share. matplotlib is imported only when one is drawn."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from ctmc_cc.text import one_line

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

WIDE, NARROW = 9.6, 3.6  # inches
BLUE, RED, GREEN, AMBER, GREY, INK = (
    "#2b6cb0",
    "#c53030",
    "#2f855a",
    "#b7791f",
    "#8a94a3",
    "#1f2733",
)
# Paul Tol's "light" and "muted" schemes, which stay distinct under colour blindness.
PALETTE = ("#77aadd", "#ee8866", "#44bb99", "#eedd88", "#ffaabb", "#99ddff", "#aaaa00", "#aa4499")


def is_narrow(figure: "Figure") -> bool:
    """Whether this drawing is for a phone."""
    return figure.get_figwidth() < WIDE / 2


def label(name: str, longest: int = 28) -> str:
    """A user's name, short enough for an axis or a legend. Its end often tells it from others."""
    text = one_line(name)
    end = longest // 3
    return text if len(text) <= longest else f"{text[: longest - end - 1]}…{text[-end:]}"


def legend(figure: "Figure", entries: Iterable[tuple[str, Any]]) -> None:
    """Names and their artists, above the plot, which keeps its height."""
    names, artists = zip(*entries, strict=True)
    names = tuple(label(name, 36) for name in names)
    columns = max(int(figure.get_figwidth() / (0.6 + 0.075 * max(map(len, names)))), 1)
    figure.set_figheight(figure.get_figheight() + 0.22 * -(-len(names) // columns))
    shown = figure.legend(artists, ["x"] * len(names), loc="outside upper left", ncols=columns)
    for text, name in zip(shown.get_texts(), names, strict=True):
        text.set_text(name)  # given as a label, a name like _night would be dropped


def draw_target(axes: "Axes", level: float) -> Any:
    """A level line."""
    return axes.axhline(level, color=RED, linestyle="--", linewidth=1.2)


def percent_axis(axis: "Axis") -> None:
    """Shares as percentages."""
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
    axis.set_major_formatter(lambda share, _: f"{round(100 * share, 6):zg}%")


def whole_axis(axis: "Axis") -> None:
    """Whole numbers only."""
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    axis.set_major_formatter("{x:z,.0f}")
