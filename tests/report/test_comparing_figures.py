"""The figures that set rows side by side, and those of a trained network."""

import io

import numpy as np
import pytest
from matplotlib.figure import Figure

from mresume_cli.engine.streams import Streams
from mresume_cli.experiment.loading import load_experiment
from mresume_cli.report.curves_figure import curves_figure
from mresume_cli.report.figures import network_figures, run_figures
from mresume_cli.report.formats import json_rows
from mresume_cli.trials.trial import prepare
from tests.report.made_up import made_up

RULES = {"learning.rule": ["resume", "filt"]}
TIMING = {"extends": "timing/many", "trials": 2}


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def sweep_figure(config, *rows):
    return run_figures(made_up(config, *rows))["sweep"]()


def test_a_mean_curve_keeps_a_stopped_trial_at_the_value_that_it_ended_with():
    def traces(*errors):
        return {"trace": [{"error": list(e), "weight_distance": [1] * len(e)} for e in errors]}

    config = {"extends": "xor", "trials": 2, "sweep": RULES}
    rows = traces([8, 2], [6, 4, 0]), traces([9, 9], [7, 7])
    rows[1]["trace"][0] = {"error": [9, 5, 11], "weight_distance": [1, 0, 1]}  # validation kept 5
    rows[1]["trace"][1] = {"error": [7, 7, 7, 7], "weight_distance": [3, 2, 1, 0]}
    figure = curves_figure(made_up(config, *rows))
    assert legend(figure) == ["resume", "filt"]
    assert [list(line.get_ydata()) for line in figure.axes[0].lines] == [[7, 3, 1], [8, 6, 9, 6]]
    band = figure.axes[0].collections[0].get_paths()[0].vertices
    assert {(0, 6), (0, 8), (2, 0), (2, 2)} <= set(map(tuple, band.round(9)))
    assert json_rows(figure.numbers)[2] == {
        "learning.rule": "resume",
        "iteration": 2,
        "error_mean": 1,
        "error_sem": 1,
        "trials": 2,
        "running": 1,
    }


def test_the_curves_of_one_rule_share_a_colour():
    config = {"extends": "xor", "trials": 1, "sweep": RULES | {"network.hidden": [3, 4]}}
    row = {"trace": [{"error": [2, 1], "weight_distance": [1, 0]}]}
    lines = curves_figure(made_up(config, *[row] * 4)).axes[0].lines
    colours = [line.get_color() for line in lines]
    assert colours[0] == colours[1] != colours[2] == colours[3]
    assert [line.get_linestyle() for line in lines] == ["-", "--", "-", "--"]


@pytest.mark.parametrize("rule_first", [True, False])
def test_a_rule_against_a_number_is_a_line_for_each_rule(rule_first):
    axes = [RULES, {"task.patterns": [20, 5]}][:: 1 if rule_first else -1]
    hits = [[100, 90], [100, 100], [0, 2], [50, 60]]
    hits = hits if rule_first else [hits[n] for n in (0, 2, 1, 3)]
    figure = sweep_figure(TIMING | {"sweep": axes[0] | axes[1]}, *({"hit_pct": h} for h in hits))
    panel = figure.axes[0]
    assert (legend(figure), panel.get_xlabel()) == (["resume", "filt"], "Patterns")
    points = [series.lines[0].get_xydata().tolist() for series in panel.containers]
    assert points == [[[5, 100], [20, 95]], [[5, 55], [20, 1]]]
    assert panel.containers[1].lines[2][0].get_segments()[0].tolist() == [[5, 50], [5, 60]]
    assert not panel.images and panel.get_ylim() == (0, 100)


def test_two_numbers_are_a_heat_map_that_rounds_nothing_to_perfect():
    config = TIMING | {"sweep": {"task.patterns": [5, 10], "network.hidden": [32, 64]}}
    rows = ({"correlation": [c, c], "hit_pct": [100, 100]} for c in (0.999, 1, 0.5, 0.9996))
    correlation, hits, *_ = (axes for axes in sweep_figure(config, *rows).axes if axes.images)
    assert [text.get_text() for text in correlation.texts] == ["0.999", "1", "0.50", "0.9996"]
    assert hits.images[0].get_clim()[1] == 100


def test_too_many_variants_for_lines_get_a_heat_map():
    variants = {f"v{n}": {} for n in range(17)}
    config = {"extends": "xor", "trials": 1, "variants": variants, "sweep": {"neuron.tau": [7, 5]}}
    figure = sweep_figure(config, *({"iterations": [n]} for n in range(34)))
    _, iterations = (axes.images[0].get_array() for axes in figure.axes if axes.images)
    assert iterations.tolist() == [[2 * n + 1, 2 * n] for n in range(17)]


def test_the_weights_are_drawn_by_layer_and_delay():
    _, config, seed = load_experiment("xor").points[0]
    network, _ = prepare(config.task, config, Streams(seed))
    figure = network_figures(network)["weights"]()
    maps = [axes.images[0].get_array() for axes in figure.axes if axes.images]
    for weights, cells in zip(network.weights, maps, strict=True):
        for (sender, delay, receiver), weight in np.ndenumerate(weights):
            assert cells[receiver, delay * len(weights) + sender] == weight
    line = json_rows(figure.numbers)[-1]
    assert (line["layer"], line["delay_ms"]) == ("output", network.delays[-1])
    assert line["mean"] == pytest.approx(network.weights[1][:, -1].mean())


def test_a_figure_is_matplotlibs_and_can_be_changed_saved_and_shown():
    figure = sweep_figure({"extends": "xor", "trials": 2, "sweep": RULES})
    figure.axes[0].set_title("Mine")
    figure.savefig(picture := io.BytesIO(), format="svg")
    assert isinstance(figure, Figure) and b"Mine" in picture.getvalue()
    assert figure._repr_png_().startswith(b"\x89PNG")
