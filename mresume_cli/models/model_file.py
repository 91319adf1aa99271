"""A trained network with its encoding and classes, saved as JSON."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from mresume_cli import __version__
from mresume_cli.data.keys import FileFormat, SpikeRecipe, TableRecipe
from mresume_cli.engine.network import Firing, Network
from mresume_cli.engine.settings import Settings
from mresume_cli.engine.spikes import to_trains
from mresume_cli.engine.training.loop import Training
from mresume_cli.errors import InputError, RunError
from mresume_cli.experiment.schema import Config
from mresume_cli.runner.storage import check_schema, read_versioned, write_atomically
from mresume_cli.tasks.contract import Trial
from mresume_cli.tasks.parts.coding import FeatureCoding, SpikeCoding
from mresume_cli.tasks.parts.trial_settings import AnyNeuron, one_of
from mresume_cli.trials.diagnosis import RATE_KEYS

MODEL_FORMAT, MODEL_FORMAT_VERSION = "mresume model", 3
MODEL_FILE = "model.json"
_OF_NETWORK = ("dt", "duration", "refractory", "firing", "spike_lag")

if TYPE_CHECKING:
    _AnyCoding = FeatureCoding | SpikeCoding
    _AnyRecipe = TableRecipe | SpikeRecipe
else:
    _AnyCoding = one_of([FeatureCoding, SpikeCoding], "kind")
    _AnyRecipe = one_of([TableRecipe, SpikeRecipe], "kind")


class _Stored(Settings):
    """The file, less its format and its `about`, which is for people."""

    dt: float
    duration: float
    refractory: float
    delays: list[float]
    firing: Firing
    spike_lag: int
    neuron: AnyNeuron
    distance: Training
    encoding: _AnyCoding
    recipe: _AnyRecipe | None = None  # since version 2
    untrained_correlation: float | None = None  # on its training data; since version 3
    classes: list[str]
    targets: list[list[list[float]]]  # [class][output neuron] spike times
    weights: list[list[list[list[float]]]]  # [layer][pre][sub-connection][post]

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        if len(self.classes) != len(self.targets) or not self.classes:
            raise ValueError("each class needs one target")
        if self.distance.margin and len(self.classes) != len(self.targets[0]):
            raise ValueError("with a margin, each class needs one output")
        if self.weights and len(self.weights[0]) != self.encoding.neurons:
            raise ValueError("the encoding and the weights differ in their number of inputs")
        recipe, coding = self.recipe, self.encoding
        inputs = len(coding.low) if isinstance(coding, FeatureCoding) else coding.neurons
        if recipe and (recipe.kind, recipe.inputs) != (coding.kind, inputs):
            raise ValueError("the recipe and the encoding differ in their inputs")
        return self


class Model(NamedTuple):
    network: Network
    encoding: FeatureCoding | SpikeCoding
    classes: list[str]
    targets: list[list[list[float]]]
    distance: Training  # only its way of finding the answer is used
    recipe: TableRecipe | SpikeRecipe  # how to read a file for it
    untrained_correlation: float | None = None


def _implied_recipe(coding: FeatureCoding | SpikeCoding) -> TableRecipe | SpikeRecipe:
    """For a model of version 1, or one that was trained on no file."""
    if isinstance(coding, SpikeCoding):
        shared = coding.model_dump(include={"first_id", "layout", "time_unit"})
        return SpikeRecipe(inputs=coding.neurons, **shared)
    places, label = range(len(coding.low) + 1), coding.label_position
    columns = list(coding.names or map(str, places[1:]))
    columns.insert(label, coding.label_name)
    return TableRecipe(
        found=FileFormat(header="present" if coding.names else "detect"),
        columns=tuple(columns),
        features=tuple(place for place in places if place != label),
        label=label,
    )


def model_of(config: Config, trial: Trial) -> Model:
    network, targets = trial.network, trial.trial_data.train.targets
    classes = trial.trial_data.classes or [str(label) for label in range(len(targets.start) - 1)]
    coding: Any = trial.trial_data.coding or SpikeCoding(
        first_id=0, neurons=network.sizes[0], layout="trains"
    )
    times = [
        [train.tolist() for train in to_trains(targets.at(label), network.sizes[-1], network.dt)]
        for label in range(len(classes))
    ]
    recipe = data.recipe if (data := config.task.data()) else _implied_recipe(coding)
    untrained = trial.record.get("untrained_correlation")
    return Model(network, coding, classes, times, config.training, recipe, untrained)


def save_model(path: Path, model: Model, about: dict[str, Any]) -> None:
    network = model.network
    if not all(np.isfinite(weights).all() for weights in network.weights):
        raise RunError(f"the weights overflowed; lower {RATE_KEYS} or scaling.factor")
    content = {
        "format": MODEL_FORMAT,
        "format_version": MODEL_FORMAT_VERSION,
        "about": {"mresume": __version__, **about},
        **{name: getattr(network, name) for name in _OF_NETWORK},
        "delays": network.delays.tolist(),
        "neuron": network.neuron.model_dump(),
        "distance": model.distance.model_dump(include={"error", "tau_c", "margin"}),
        "encoding": model.encoding.model_dump(),
        "recipe": model.recipe.model_dump(),
        "untrained_correlation": model.untrained_correlation,
        "classes": model.classes,
        "targets": model.targets,
        "weights": [weights.tolist() for weights in network.weights],
    }
    lines = (f" {json.dumps(k)}: {json.dumps(v, ensure_ascii=False)}" for k, v in content.items())
    write_atomically(path, "{\n" + ",\n".join(lines) + "\n}\n")


def _with_tuples(value: Any) -> Any:
    """Settings hold tuples, for which a strict check takes no list."""
    if isinstance(value, dict):
        return {key: _with_tuples(item) for key, item in value.items()}
    return tuple(value) if isinstance(value, list) else value


def load_model(path: Path | str) -> Model:
    """Load a model from `path`: its file, or the folder that `mresume train` wrote.

    Returns a tuple with the trained `network`, the names of its `classes`, their `targets`, the
    `encoding` of its inputs and the `recipe` by which its data were read.

    >>> from mresume_cli.cli import run_command
    >>> arguments = "train xor --out model --set training.max_iterations=1"
    >>> run_command(arguments.split())  # doctest: +ELLIPSIS
    |...
    >>> load_model("model").network.sizes
    [3, 5, 1]
    """
    path = Path(path, MODEL_FILE) if Path(path).is_dir() else Path(path)
    content = read_versioned(path, MODEL_FORMAT, MODEL_FORMAT_VERSION)
    parts = {key: content[key] for key in _Stored.model_fields if key in content}
    parts |= {key: _with_tuples(parts[key]) for key in parts if isinstance(parts[key], dict)}
    stored = check_schema(_Stored, parts, f"{path}: damaged")
    try:
        arguments = {name: getattr(stored, name) for name in _OF_NETWORK}
        network = Network(stored.weights, delays=stored.delays, neuron=stored.neuron, **arguments)
        network.patterns([[[]] * network.sizes[0]], stored.targets, [0])  # checks the targets
    except ValueError as error:
        raise InputError(f"{path}: damaged: {error}") from None
    parts = {name: getattr(stored, name) for name in Model._fields[1:]}
    parts["recipe"] = stored.recipe or _implied_recipe(stored.encoding)
    return Model(network, **parts)
