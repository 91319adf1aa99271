"""A trained network with its encoding and classes, saved as JSON."""

import hashlib
import json
import logging
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self, TypeAlias

import numpy as np
from pydantic import Field, model_validator

from mresume_cli import __version__
from mresume_cli.data.keys import FileFormat, SpikeRecipe, TableRecipe
from mresume_cli.engine.network import Firing, Network
from mresume_cli.engine.settings import Settings
from mresume_cli.engine.spikes import Patterns, to_trains
from mresume_cli.engine.training.loop import Training
from mresume_cli.errors import InputError, RunError
from mresume_cli.experiment.plugins import digests, load_installed
from mresume_cli.experiment.schema import Config
from mresume_cli.runner.storage import check_schema, read_versioned
from mresume_cli.tasks.contract import Trial
from mresume_cli.tasks.parts.coding import FeatureCoding, SpikeCoding
from mresume_cli.tasks.parts.trial_settings import AnyNeuron, one_of
from mresume_cli.trials.diagnosis import RATE_KEYS

logger = logging.getLogger("mresume")

MODEL_FORMAT, MODEL_FORMAT_VERSION = "mresume model", 4
MODEL_FILE = "model.json"
_OF_NETWORK = ("dt", "duration", "refractory", "firing", "spike_lag")
_OF_THE_ANSWER = {"error", "tau_c", "margin", "break_ties"}  # all that `Training.metric` reads

if TYPE_CHECKING:
    _AnyCoding = FeatureCoding | SpikeCoding
    _AnyRecipe = TableRecipe | SpikeRecipe
else:
    _AnyCoding = one_of([FeatureCoding, SpikeCoding], "kind")
    _AnyRecipe = one_of([TableRecipe, SpikeRecipe], "kind")


ClassType: TypeAlias = Literal["str", "int", "float", "bool"]


class Origin(Settings):
    """What lies behind a model's weights, over all its trainings."""

    iterations: int = Field(ge=0, le=2**53)  # since its step last began to decay
    inputs: tuple[str, ...] | None  # a digest of each pattern that it learnt; None if not known
    neuron_code: dict[str, str]  # a digest of each file, package or class behind a plug-in neuron


class _Stored(Settings):
    """The file, less its format and its `about`, which only further training needs."""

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
    origin: Origin | None = None  # since version 4
    class_type: ClassType = "str"  # since version 4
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
        typed_classes(self.classes, self.class_type)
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
    about: Any = None  # the `name`, `result` and resolved `config` of its last training
    origin: Origin | None = None
    class_type: ClassType = "str"  # of the labels that a Python caller gave


def typed_classes(classes: list[str], class_type: ClassType) -> list[Any]:
    """The classes as the labels that they were made from."""
    if class_type == "bool":
        return [name == "True" for name in classes]
    return list(map({"str": str, "int": int, "float": float}[class_type], classes))


def part_of_about(model: Model, name: str) -> dict[str, Any]:
    """The model's `result` or `config`; empty if a user has edited that away."""
    part = model.about.get(name) if isinstance(model.about, dict) else None
    return part if isinstance(part, dict) else {}


def input_digests(patterns: Patterns) -> list[str]:
    inputs = map(patterns.inputs.at, range(len(patterns.labels)))
    return [hashlib.sha256(spikes.astype("<i4").tobytes()).hexdigest()[:12] for spikes in inputs]


def _neuron_code(network: Network) -> dict[str, str]:
    return {Path(place).name: code for place, code in digests([type(network.neuron)]).items()}


def _implied_recipe(coding: FeatureCoding | SpikeCoding) -> TableRecipe | SpikeRecipe:
    """A recipe for a model that has none: one of version 1, or one trained on no file."""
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


def model_of(config: Config, trial: Trial, name: str = "") -> Model:
    """The model that a trial of the config `name` has trained."""
    network, targets = trial.network, trial.trial_data.train.targets
    classes = trial.trial_data.classes or [str(label) for label in range(len(targets.start) - 1)]
    coding: Any = trial.trial_data.coding or SpikeCoding(
        first_id=0, neurons=network.sizes[0], layout="trains"
    )
    times = [
        [train.tolist() for train in to_trains(targets.at(label), network.sizes[-1], network.dt)]
        for label in range(len(classes))
    ]
    data = config.task.data()
    recipe = data.recipe if data else _implied_recipe(coding)
    untrained = trial.record.get("untrained_correlation")
    about = {
        "mresume": __version__,
        "name": name,
        "result": trial.record,
        "config": config.model_dump(mode="json"),
    }
    origin = Origin(
        iterations=trial.record["iterations"],
        inputs=tuple(sorted(set(input_digests(trial.trial_data.train)))),
        neuron_code=_neuron_code(network),
    )
    return Model(network, coding, classes, times, config.training, recipe, untrained, about, origin)


def model_text(model: Model) -> str:
    """The content of `model.json`."""
    network = model.network
    if not all(np.isfinite(weights).all() for weights in network.weights):
        raise RunError(f"the weights overflowed; lower {RATE_KEYS} or scaling.factor")
    content = {
        "format": MODEL_FORMAT,
        "format_version": MODEL_FORMAT_VERSION,
        "about": model.about,
        **{name: getattr(network, name) for name in _OF_NETWORK},
        "delays": network.delays.tolist(),
        "neuron": network.neuron.model_dump(),
        "distance": model.distance.model_dump(include=_OF_THE_ANSWER),
        "encoding": model.encoding.model_dump(),
        "recipe": model.recipe.model_dump(),
        "untrained_correlation": model.untrained_correlation,
        "origin": model.origin.model_dump() if model.origin else None,
        "class_type": model.class_type,
        "classes": model.classes,
        "targets": model.targets,
        "weights": [weights.tolist() for weights in network.weights],
    }
    lines = (f" {json.dumps(k)}: {json.dumps(v, ensure_ascii=False)}" for k, v in content.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _with_tuples(value: Any) -> Any:
    """The value with its lists made tuples, as a strict check of settings takes no list."""
    if isinstance(value, dict):
        return {key: _with_tuples(item) for key, item in value.items()}
    return tuple(value) if isinstance(value, list) else value


def _warn_of_other_code(path: Path, model: Model) -> None:
    """Warn if the code of a plug-in neuron has changed since the weights were trained with it."""
    then, now = model.origin.neuron_code if model.origin else {}, _neuron_code(model.network)
    edited = [name for name, code in then.items() if now.get(name, code) != code]
    if edited or (then and set(then.values()).isdisjoint(now.values())):
        logger.warning(
            f"{path}: the code of its neuron {model.network.neuron.model!r} has changed since it "
            f"was trained ({', '.join(edited or now)}), so its answers may differ."
        )


def read_model(path: Path) -> Model:
    """`path` is the model's file, or its folder."""
    path = path / MODEL_FILE if path.is_dir() else path
    content = read_versioned(path, MODEL_FORMAT, MODEL_FORMAT_VERSION)
    load_installed()
    parts = {key: content[key] for key in _Stored.model_fields if key in content}
    parts |= {key: _with_tuples(parts[key]) for key in parts if isinstance(parts[key], dict)}
    stored = check_schema(_Stored, parts, f"{path}: damaged")
    try:
        arguments = {name: getattr(stored, name) for name in _OF_NETWORK}
        network = Network(stored.weights, delays=stored.delays, neuron=stored.neuron, **arguments)
        network.patterns([[[]] * network.sizes[0]], stored.targets, [0])  # checks the targets
    except ValueError as error:
        raise InputError(f"{path}: damaged: {error}") from None
    parts = {name: getattr(stored, name) for name in Model._fields[1:] if name != "about"}
    parts["recipe"] = stored.recipe or _implied_recipe(stored.encoding)
    model = Model(network, about=content.get("about"), **parts)
    _warn_of_other_code(path, model)
    return model
