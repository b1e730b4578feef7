"""The plots show the result's own figures, and notebooks get the page."""

import dataclasses
import io

import numpy as np
import pytest

import ctmc_cc as cc
from ctmc_cc.erlang import calculate
from staffing.report import shift_chart
from tests.report.conftest import CLAIMS, FORMULA, HIDDEN, SALES


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_agents_are_stacked_under_the_load(results):
    result = results["day"]
    figure = result.plot()
    first, second, load = (patch.get_data().values for patch in figure.axes[0].patches)
    assert legend(figure) == [FORMULA, HIDDEN, "Load"]
    assert (first.tolist(), second.tolist()) == ([2, 3, 3, 1], [4, 5, 5, 3])
    sales, claims = (
        np.array([result.estimate("offered", name, period=p).value for p in (1, 2, 3, 4)])
        for name in (SALES, CLAIMS)
    )
    assert load == pytest.approx((180 * sales + 300 * claims) / 3600)


def test_levels_have_their_intervals_and_targets(results):
    result = results["day"]
    axes = result.plot("call_types_by_period").axes[1]
    levels = [result.service_level(CLAIMS, period=p) for p in (1, 2, 3, 4)]
    ends = np.array(axes.containers[0].lines[2][0].get_segments())[:, :, 1]
    assert ends.mean(axis=1) == pytest.approx([level.value for level in levels])
    assert np.ptp(ends, axis=1) == pytest.approx([2 * level.half_width for level in levels])
    assert axes.patches[0].get_data().values.tolist() == [0.4] * 4
    assert result.plot("service_level").axes[0].lines[-1].get_ydata()[0] == 0.7


@pytest.mark.parametrize("most_bars", [48, 2])
def test_shift_bars_hold_every_agent(most_bars, results, monkeypatch):
    monkeypatch.setattr(shift_chart, "_MOST_BARS", most_bars)
    plan = results["schedule"]
    axes = plan.plot("shifts").axes[0]
    counts = [int(label.get_text()) for label in axes.child_axes[0].get_yticklabels()]
    assert len(counts) == min(most_bars, len(plan.shifts))
    assert sum(counts) == sum(row["agents"] for row in plan.shifts)
    if most_bars > 2:
        covered = [
            [any(path.contains_point((p + 0.5, y)) for path in bar.get_paths()) for p in range(4)]
            for y, bar in enumerate(axes.collections)
        ]
        assert (counts @ np.array(covered)).tolist() == np.sum([*plan.agents.values()], 0).tolist()


@pytest.mark.filterwarnings("ignore:Glyph")
def test_a_name_is_not_math_when_saved_later(results):
    figure = results["day"].plot("call_types")
    figure.savefig(io.BytesIO(), format="png")  # as math, $x^$ would raise
    assert [t.get_text() for t in figure.axes[0].get_yticklabels()] == [SALES, CLAIMS, "All calls"]


def test_asking_for_a_plot_that_is_not_there(results):
    with pytest.raises(cc.InputError, match="Did you mean 'agents'"):
        results["day"].plot("agent")
    with pytest.raises(cc.InputError, match="nothing to plot"):
        calculate(volume=0).plot()


def test_in_a_notebook(results):
    plan = dataclasses.replace(results["solution"], status="not_met", warnings=("<late>",))
    text = plan._repr_html_()
    assert "<html" not in text
    assert text.index("Not met: this plan misses a target.") < text.index("<img")
    assert "&lt;late&gt;" in text
    assert plan.plot("progress")._repr_png_().startswith(b"\x89PNG")
