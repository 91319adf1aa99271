"""What `mresume inspect` prints and draws."""

from typing import TYPE_CHECKING, Any

import numpy as np

from mresume_cli.data.features.reading import FeatureTable
from mresume_cli.data.spikes.reading import SpikeSet
from mresume_cli.models.inspection import Inspection
from mresume_cli.report.formats import Table, one_line, to_json, to_markdown

if TYPE_CHECKING:
    from mresume_cli.report.drawing import Plot

_CLASSES_DRAWN, _PATTERNS_DRAWN = 10, 4
_DELIMITER_NAMES = {"\t": "tab", " ": "space"}


def facts_of(inspection: Inspection) -> dict[str, Any]:
    account, warnings = inspection.data.summary, inspection.warnings
    keys = ["kind", "samples", "inputs", "classes"]
    if account.kind == "spikes":
        keys += ["spikes", "first_spike_ms", "last_spike_ms"]
    if account.outputs:
        keys += ["outputs", "target_spikes", "first_target_ms", "last_target_ms"]
    content = {key: getattr(account, key) for key in keys}
    read_as = account.read_as | account.details
    return content | {"read_as": read_as, "left_out": account.omissions(), "warnings": warnings}


def account_tables(inspection: Inspection) -> list[Table]:
    """What was read, and then the classes if there are any."""
    content = facts_of(inspection)
    classes, read_as = content.pop("classes"), content.pop("read_as")
    notes = [("left out", what) for what in content.pop("left_out") or ["nothing"]]
    warnings = ("warnings", len(content.pop("warnings")))  # their texts are on stderr
    facts = [(key.replace("_ms", " [ms]").replace("_", " "), v) for key, v in content.items()]
    roles = [(role, _DELIMITER_NAMES.get(what, what)) for role, what in read_as.items()]
    tables = [Table(["Item", "As read"], [*facts, *roles, *notes, warnings])]
    if classes:
        tables.append(Table(["Class", "Samples"], [*classes.items()]))
    return tables


def render_account(inspection: Inspection, style: str) -> str:
    if style == "json":
        return to_json(facts_of(inspection))
    return "\n".join(map(to_markdown, account_tables(inspection)))


def _points(
    data: FeatureTable | SpikeSet, samples: list[int]
) -> list[tuple[np.ndarray, np.ndarray]]:
    """The x and y of each mark of each sample.

    A feature's place in its range stands for its spike, as in the latency code.
    """
    if isinstance(data, SpikeSet):
        return [(data.inputs[n].times, data.inputs[n].neurons) for n in samples]
    # All are halved, so that a range between huge values does not overflow.
    low, high = data.values.min(axis=0) / 2, data.values.max(axis=0) / 2
    places = (data.values[samples] / 2 - low) / np.where(high > low, high - low, 1)
    return [(row, np.arange(len(row))) for row in places]


def patterns_figure(inspection: Inspection) -> "Plot":
    """A row of rasters for each class: its first few patterns."""
    from matplotlib.ticker import MaxNLocator

    from mresume_cli.report.drawing import OURS, plotting

    data, account = inspection.data, inspection.data.summary
    labels = np.array(data.labels or ["all"] * account.samples, object)
    classes = list(account.classes or ["all"])
    chosen = [
        np.flatnonzero(labels == c)[:_PATTERNS_DRAWN].tolist() for c in classes[:_CLASSES_DRAWN]
    ]
    columns, of_spikes = max(map(len, chosen)), isinstance(data, SpikeSet)
    with plotting((1.5 + 2.1 * columns, 0.6 + 1.6 * len(chosen))) as figure:
        grid = figure.subplots(len(chosen), columns, sharex=True, sharey=True, squeeze=False)
        for row, label, samples in zip(grid, classes, chosen, strict=False):
            row[0].set_ylabel(f"class {one_line(label)[:16]}" if data.labels else "")
            for axes, n, (x, y) in zip(row, samples, _points(data, samples), strict=False):
                axes.vlines(x, y - 0.4, y + 0.4, color=OURS, capstyle="projecting")
                name = data.names[n] if isinstance(data, SpikeSet) else f"sample {data.rows[n]}"
                axes.set_title(one_line(name)[-28:], fontsize=8)
        grid[0, 0].set_ylim(-0.6, account.inputs - 0.4)
        grid[0, 0].yaxis.set_major_locator(MaxNLocator(4, integer=True))
        figure.supxlabel(
            "Time [ms]" if of_spikes else "Value, as a share of the feature's range", fontsize=9
        )
        figure.supylabel("Input neuron" if of_spikes else "Feature", fontsize=9)
        if len(classes) > len(chosen):
            figure.suptitle(f"The first {len(chosen)} of {len(classes)} classes")
    return figure
