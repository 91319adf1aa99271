"""What the figures show, read from Matplotlib's objects as they are saved."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

from mresume_cli.experiment.loading import load_experiment
from mresume_cli.report.trial_figures import raster_figure
from mresume_cli.trials.tracing import run_traced_trial

SAMPLES = Path(__file__).parent.parent / "samples"
BRIEF = "--trials 2 --set training.max_iterations=2 --out r"

pytestmark = pytest.mark.pdf


@pytest.fixture
def figures(monkeypatch):
    drawn = []

    def lay_out(figure, _, format, **__):
        if format == "png":
            figure.draw_without_rendering()
            drawn.append(figure)

    monkeypatch.setattr(Figure, "savefig", lay_out)
    return drawn


def ticks(axis):
    low, high = axis.get_view_interval()
    shown = zip(axis.get_ticklocs(), axis.get_ticklabels(), strict=True)
    return [label.get_text() for place, label in shown if low <= place <= high]


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_a_log_axis_has_plain_numbers_even_where_no_trial_succeeded(mresume, figures):
    mresume(f"sweep xor --vary learning.rate=0.001,0.01,0.1,1 {BRIEF}")
    assert [ticks(axes.xaxis) for axes in figures[0].axes] == [["0.001", "0.01", "0.1", "1"]] * 2


@pytest.mark.parametrize("more", ["", "--vary network.hidden=3,4"])
def test_long_names_that_are_nearly_alike_stay_apart(mresume, figures, more):
    names = [f"{'long ' * 12}{word}{' long' * 12}" for word in ("one", "two")]
    variants = {name: {"training.max_error": 1000 * n} for n, name in enumerate(names)}
    Path("c.yaml").write_text(json.dumps({"extends": "xor", "variants": variants}))
    mresume(f"sweep c.yaml {more} {BRIEF}")
    axes = figures[0].axes[0]
    assert len(set(legend(figures[0]) if more else ticks(axes.xaxis))) == 2
    drawn = [list(series.lines[0].get_ydata()) for series in axes.containers]
    assert drawn == ([[0, 0], [100, 100]] if more else [[0, 100]])


def test_characters_that_the_font_lacks_are_named(mresume):
    Path("c.yaml").write_text("name: Grüning 实验\nsweep: {neuron.tau: [6, 7]}", "utf-8")
    assert "sweep.png: the font has no '实验'" in mresume(f"run c.yaml {BRIEF}").err


def test_the_potential_is_drawn_with_its_threshold_and_target(mresume, figures):
    shutil.copytree(SAMPLES / "v2/run", "r")
    mresume("report r")
    trace = json.loads(Path("r/traces.json").read_text())[0]["trace"]
    for axes, pattern in zip(figures[-1].axes, trace["before"] + trace["after"], strict=True):
        threshold, u, _, target = axes.lines
        assert (threshold.get_ydata()[0], target.get_xdata()[0]) == (0.7, pattern["target"][0][0])
        np.testing.assert_allclose(
            u.get_xydata(), np.c_[np.arange(300) / 10, *pattern["potential"]]
        )


@pytest.mark.parametrize(("outputs", "label"), [(40, "output"), (110, "output\n(first 100)")])
def test_the_raster_cuts_off_no_output_unless_it_says_so(outputs, label):
    sets = [f"task.outputs={outputs}", "task.span=60", "training.max_iterations=1"]
    _, config, seed = load_experiment("timing/raster", sets=sets).points[0]
    _, trace = run_traced_trial(config.task, config, seed, 0)
    raster = raster_figure({"trace": trace}).axes[0]
    assert ticks(raster.yaxis)[-1] == label
    heights = raster.collections[0].get_offsets()[:, 1]
    wanted = trace["trains"]["target"][: min(outputs, 100)]
    assert len(heights) == sum(map(len, wanted)) and heights.max() < raster.get_ylim()[1]
