"""Which figures a run or a trained network has. Each is drawn only when it is called for."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from mresume_cli.engine.network import Network
from mresume_cli.runner.records import Record
from mresume_cli.runner.results import Results

# Drawing code is imported where it is used, so that a run with nothing to draw does not wait for
# Matplotlib.
if TYPE_CHECKING:
    from mresume_cli.models.training import Answers
    from mresume_cli.report.drawing import Plot

Figures: TypeAlias = dict[str, Callable[[], "Plot"]]  # by the stem of their files


def _jitter_figures(results: Results) -> Figures:
    if not results.value(0, "task.test_jitters"):
        return {}
    from mresume_cli.report.jitter_figure import jitter_figure

    return {"jitter": partial(jitter_figure, results)}


def _sweep_figures(results: Results) -> Figures:
    from mresume_cli.report.sweep_figure import layout_of, sweep_figure

    layout = layout_of(results)
    return {"sweep": partial(sweep_figure, results, layout)} if layout else {}


def _trial_figures(results: Results, record: Record) -> Figures:
    from mresume_cli.report import trial_figures
    from mresume_cli.report.headings import row_labels
    from mresume_cli.report.timing_figure import timing_figure

    title = ""
    if len(results.rows) > 1:
        title = f"Trial {record['trial']} of the row {row_labels(results)[record['row']]}"
    validated = bool(results.value(record["row"], "training.validation"))
    figures: Figures = {
        "learning_curve": partial(
            trial_figures.learning_curve_figure, record, title, mark_kept=validated
        ),
        "raster": partial(trial_figures.raster_figure, record, title),
    }
    if record["trace"].get("threshold") is not None:  # format 1 has no potentials
        figures["potential"] = partial(trial_figures.potential_figure, record, title)
    if record["trace"].get("trains"):
        figures["timing"] = partial(timing_figure, record, title)
    return figures


def shown_trial(results: Results) -> Record | None:
    """The first traced trial that converged, or else the first traced."""
    return max(results.traces, key=lambda record: record["converged"], default=None)


def run_figures(results: Results) -> Figures:
    """The figures of `run` and `sweep`."""
    figures = _sweep_figures(results) if len(results.rows) > 1 else _jitter_figures(results)
    if record := shown_trial(results):
        from mresume_cli.report.curves_figure import curves_figure

        figures["curves"] = partial(curves_figure, results)
        figures |= _trial_figures(results, record)
    return figures


def network_figures(network: Network) -> Figures:
    """The figures that need only a network, and no record of its training."""
    from mresume_cli.report.weights_figure import weights_figure

    return {"weights": partial(weights_figure, network)}


def training_figures(results: Results, network: Network, answers: "Answers | None") -> Figures:
    """The figures of `train`, whose `results` hold one traced trial."""
    (record,) = results.traces
    figures = _jitter_figures(results) | _trial_figures(results, record) | network_figures(network)
    if answers:
        from mresume_cli.report.confusion_figure import confusion_figure

        figures["confusion"] = partial(confusion_figure, answers)
    return figures


def save_figures(figures: Figures, folder: Path) -> None:
    """Write each as PNG and PDF, with its numbers as CSV."""
    for name, draw in figures.items():
        draw().save(folder / name)
