"""Which classes a trained network takes for which."""

import numpy as np

from mresume_cli.models.training import Answers
from mresume_cli.report.drawing import Plot, plotting
from mresume_cli.report.formats import shortened
from mresume_cli.report.predictions import confusion_table

_MAX_LABELLED_CLASSES = 25
_MAX_LABEL = 24  # characters


def confusion_figure(answers: Answers) -> Plot:
    """The confusion matrix.

    A cell's shade is its share of the row, so that a small class shows as well as a large one.
    """
    table = confusion_table(answers.classes, answers.actual, answers.predicted)
    counts = np.array([row[1:] for row in table.rows])
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    side = min(3.2 + 0.25 * len(counts), 9)
    with plotting((side + 0.4, side), table) as figure:
        axes = figure.add_subplot()
        axes.imshow(shares, cmap="Blues", vmin=0, vmax=1)
        title = f"The {answers.part} set: {np.trace(counts)} of {counts.sum()} right"
        axes.set(xlabel="Predicted", ylabel="Actual", title=title)
        if len(counts) <= _MAX_LABELLED_CLASSES:
            names = [shortened(name, _MAX_LABEL) for name in table.headings[1:]]
            axes.set_xticks(range(len(names)), names, rotation=45, ha="right")
            axes.set_yticks(range(len(counts)), names[: len(counts)])
            for (y, x), count in np.ndenumerate(counts):
                colour = "white" if shares[y, x] > 0.55 else "black"
                axes.text(x, y, str(count or ""), ha="center", va="center", color=colour)
    return figure
