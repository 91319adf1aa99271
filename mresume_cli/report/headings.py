"""Config keys and rows in words, for the headings and labels that people read."""

from collections.abc import Sequence
from typing import Any

from mresume_cli.experiment.schema import KEYS
from mresume_cli.experiment.sweep import VARIANT
from mresume_cli.report.formats import one_line
from mresume_cli.runner.results import Results

RULE = "learning.rule"

# Keys whose last part does not say what they are. Any other is headed by that part and its unit.
_WORDS = {
    "task.name": "Task",
    "task.file": "Data file",
    "task.input_true": "Input time for true [ms]",
    "task.input_false": "Input time for false [ms]",
    "task.target_true": "Target time for true [ms]",
    "task.target_false": "Target time for false [ms]",
    "task.fields": "Receptive fields",
    "task.reference": "Reference input",
    "task.min_interval": "Shortest interval [ms]",
    "network.hidden": "Hidden neurons",
    "network.sub_connections": "Sub-connections",
    "network.dt": "Time step [ms]",
    "network.refractory": "Refractory period [ms]",
    "neuron.model": "Neuron model",
    "neuron.threshold": "Threshold",  # its unit depends on the model
    "neuron.tau": "PSP time constant [ms]",
    "neuron.tau_r": "Afterpotential time constant [ms]",
    "neuron.tau_m": "Membrane time constant [ms]",
    "neuron.tau_syn": "Synaptic time constant [ms]",
    "neuron.v_reset": "Reset potential",
    "neuron.a": "Neuron parameter a",
    "neuron.b": "Neuron parameter b",
    "neuron.c": "Neuron parameter c",
    "neuron.d": "Neuron parameter d",
    "weights.low": "Lowest initial weight",
    "weights.high": "Highest initial weight",
    "weights.divide_by": "Initial weights divided by",
    "learning.a_plus": "A+",
    "learning.a_minus": "A-",
    "learning.tau_plus": "Potentiation time constant [ms]",
    "learning.tau_minus": "Depression time constant [ms]",
    "learning.non_hebbian": "Non-Hebbian term",
    "learning.non_hebbian_count": "Non-Hebbian count",
    "learning.non_hebbian_synapses": "Non-Hebbian synapses",
    "learning.rate": "Learning rate",
    "learning.hidden_rate": "Hidden learning rate",
    "learning.batch": "Batch size",
    "learning.tau_q": "Filter time constant [ms]",
    "learning.tau_psp": "Assumed PSP time constant [ms]",
    "scaling.factor": "Scaling factor",
    "scaling.hidden_min": "Fewest hidden spikes",
    "scaling.hidden_max": "Most hidden spikes",
    "scaling.output_min": "Fewest output spikes",
    "scaling.output_max": "Most output spikes",
    "scaling.every": "Scaling after every",
    "training.max_iterations": "Limit on iterations",
    "training.max_error": "Bound on the error",
    "training.min_accuracy": "Accuracy required [%]",
    "training.error": "Error measure",
    "training.tau_c": "Error time constant [ms]",
    "training.measured": "Error measured",
    "training.decay": "Step decay [iterations]",
    "training.validation": "Validation share",
}


def heading(key: str) -> str:
    """A config key in words, with its unit."""
    if key in _WORDS:
        return _WORDS[key]
    words = key.rpartition(".")[2].replace("_", " ").strip().capitalize()
    about = KEYS[key].json_schema_extra if key in KEYS else None
    unit = about.get("unit") if isinstance(about, dict) else None
    return f"{words} [{unit}]" if unit else words


def headings(keys: Sequence[str]) -> dict[str, str]:
    """The heading of each key. Keys that would share one are told apart by their names."""
    plain = [heading(key) for key in keys]
    return {
        key: words if plain.count(words) == 1 else f"{words} ({key})"
        for key, words in zip(keys, plain, strict=True)
    }


def value_text(value: Any) -> str:
    """A swept value as text. Null is a value too, so it is spelt out."""
    return "null" if value is None else one_line(value)


def label(swept: dict[str, Any]) -> str:
    """Swept values in words, such as `filt, Patterns = 10`. A rule or variant names itself."""
    words = headings(list(swept))
    names = [value_text(value) for key, value in swept.items() if key in (VARIANT, RULE)]
    others = [
        f"{words[key]} = {value_text(value)}"
        for key, value in swept.items()
        if key not in (VARIANT, RULE)
    ]
    return ", ".join(names + others)


def varying_keys(results: Results) -> list[str]:
    """The swept keys that tell rows apart: those of the axes, unless they have only one value."""
    on_axes = {key for axis in results.manifest["axes"] for key in axis}
    return [
        key
        for key in results.swept_keys
        if key in on_axes and len({value_text(row["swept"][key]) for row in results.rows}) > 1
    ]


def row_labels(results: Results) -> list[str]:
    """A label for each row. Rows that their swept values do not tell apart are numbered."""
    keys = varying_keys(results) or results.swept_keys
    labels = [label({key: row["swept"][key] for key in keys}) for row in results.rows]
    if len(set(labels)) == len(labels):
        return labels
    return [f"{text} (row {number})".strip() for number, text in enumerate(labels)]
