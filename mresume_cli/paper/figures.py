"""Which figures a reproduction has. Each is drawn only when it is called for."""

from functools import partial

from mresume_cli.paper.comparison import compared
from mresume_cli.paper.seeds import Runs
from mresume_cli.paper.table_figures import table_figure
from mresume_cli.report.figures import Figures, shown_trial
from mresume_cli.report.jitter_figure import jitter_figure
from mresume_cli.report.trial_figures import learning_curve_figure, raster_figure


def paper_figures(runs: Runs) -> Figures:
    """Each of our tables against the paper's, and then our versions of its figures."""
    figures: Figures = {
        f"table_{table.number}": partial(table_figure, table, rows)
        for table, rows in compared(runs).items()
    }
    if "figure_1" in runs and (record := shown_trial(runs["figure_1"])):
        figures["figure_1a"] = partial(learning_curve_figure, record, curves=("error",))
        figures["figure_1b"] = partial(learning_curve_figure, record, curves=("weight_distance",))
        figures["raster"] = partial(raster_figure, record)
    for name in ("figure_2a", "figure_2b"):
        if name in runs:
            figures[name] = partial(jitter_figure, runs[name])
    return figures
