"""Everything about a trial except its task: the network, the rule and the stopping test."""

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Self, Union

import numpy as np
from pydantic import BeforeValidator, Discriminator, Field, PrivateAttr, Tag, field_validator

from mresume_cli.engine import limits
from mresume_cli.engine.network import Firing, Network
from mresume_cli.engine.neurons import NEURON_MODELS
from mresume_cli.engine.neurons.contract import NeuronModel
from mresume_cli.engine.rules import LEARNING_RULES
from mresume_cli.engine.rules.contract import LearningRule
from mresume_cli.engine.settings import Settings, setting
from mresume_cli.engine.spikes import Patterns, to_steps
from mresume_cli.engine.streams import Streams
from mresume_cli.engine.training.calibration import calibrate
from mresume_cli.engine.training.initial_weights import InitialWeights
from mresume_cli.engine.training.loop import Training
from mresume_cli.engine.training.scaling import Scaling
from mresume_cli.errors import InputError

Problem = tuple[str, str]  # a config key, and what is wrong with it


def refusal(key: str, check: Callable[..., object], *arguments: Any) -> Iterator[Problem]:
    """The `InputError` that `check` raises, if any, as a problem with `key`."""
    try:
        check(*arguments)
    except InputError as error:
        yield key, str(error)


def by_tag(choices: Sequence[type[Settings]], tag: str) -> dict[str, type[Settings]]:
    return {choice.model_fields[tag].default: choice for choice in choices}


def one_of(choices: Sequence[type[Settings]], tag: str) -> Any:
    """A field for one of `choices`, picked by its `tag` key; the first if there is none."""
    built_in = by_tag(choices, tag)

    def name_in(value: Any) -> Any:
        default = next(iter(built_in))
        return value.get(tag, default) if isinstance(value, dict) else getattr(value, tag, None)

    def pick(value: Any) -> Any:
        name = name_in(value)
        if isinstance(value, Settings) and name is not None:
            return name if type(value) is built_in.get(name) else "a plug-in"
        added_since = list(by_tag(choices, tag))[len(built_in) :]
        return "a plug-in" if name in added_since else name

    def as_plugin(value: Any) -> Any:
        if isinstance(value, Settings):  # in a worker, its class need not be registered
            return value
        return by_tag(choices, tag)[name_in(value)].model_validate(value)

    plugin = BeforeValidator(as_plugin)
    members = [Annotated[choice, Tag(name)] for name, choice in built_in.items()]
    members.append(Annotated[Any, plugin, Tag("a plug-in")])
    return Annotated[Union[*members], Discriminator(pick)]


def _never_recovers_above_threshold(settings: Any) -> bool:
    shape = settings.network
    return bool(shape.fires_once or (not shape.refractory and shape.firing == "crossing"))


class NetworkShape(Settings):
    """Layers, connections and the time grid."""

    hidden: tuple[Annotated[int, Field(ge=1)], ...] = setting(
        (5,),
        "The number of hidden neurons, or a list with a number for each hidden layer; [] for no "
        "hidden layer.",
        symbol="n_h",
    )
    sub_connections: int = setting(
        12,
        "The number of synapses from one neuron to another, each with its own weight and delay.",
        symbol="m",
        ge=1,
    )
    first_delay: float = setting(0, "The delay of the first sub-connection.", unit="ms", ge=0)
    delay_step: float = setting(
        1,
        "Each further sub-connection has this much more delay than the one before.",
        unit="ms",
        ge=0,
        unused_if={"network.sub_connections": 1},
    )
    dt: float = setting(0.1, "The time step of the simulation.", unit="ms", gt=0)
    duration: float | None = setting(
        30,
        "How long each pattern is simulated. With null, a task on your own data chooses.",
        unit="ms",
        gt=0,
    )
    refractory: float = setting(
        0,
        "The absolute refractory period: a neuron cannot fire again for this long after a spike.",
        unit="ms",
        ge=0,
    )
    firing: Firing = setting(
        "crossing_or_recovery",
        "When a neuron fires. With `crossing`, it fires when its potential crosses the threshold "
        "from below. With `crossing_or_recovery`, it also fires if its refractory period ends "
        "above the threshold. With `above`, it fires on every step above the threshold that is "
        "not refractory.",
        unused_if={
            "network.refractory": _never_recovers_above_threshold,
            "neuron.model": lambda settings: settings.neuron.resets_below_threshold,
        },
    )
    spike_lag: int = setting(
        0,
        "A spike is dated this many steps after the step that reached the threshold.",
        unit="steps",
        ge=0,
        le=1000,
    )

    @field_validator("hidden", mode="before")
    @classmethod
    def _one_layer_needs_no_list(cls, value: Any) -> Any:
        if value is None or (value == 0 and value is not False):
            return ()
        return value if isinstance(value, list | tuple) else (value,)

    @property
    def window(self) -> float:
        assert self.duration is not None, "the config loader fills in the duration"
        return self.duration

    @property
    def fires_once(self) -> bool:
        """Whether a neuron is refractory from its first spike to the end of the window."""
        return self.refractory >= self.window

    @property
    def steps(self) -> int:
        return int(to_steps(self.window, self.dt))

    @property
    def delays(self) -> np.ndarray:
        return self.first_delay + self.delay_step * np.arange(self.sub_connections)

    def holds(self, time: float) -> bool:
        """Whether a spike at `time` falls on a step of the window."""
        return time < self.window and bool(to_steps(time, self.dt) < self.steps)


if TYPE_CHECKING:
    AnyNeuron = NeuronModel
    AnyRule = LearningRule
else:
    AnyNeuron, AnyRule = one_of(NEURON_MODELS, "model"), one_of(LEARNING_RULES, "rule")


class TrialSettings(Settings):
    network: NetworkShape = NetworkShape()
    neuron: AnyNeuron = NEURON_MODELS[0]()  # type: ignore[call-arg]
    weights: InitialWeights = InitialWeights()
    learning: AnyRule = LEARNING_RULES[0]()  # type: ignore[call-arg]
    scaling: Scaling = Scaling()
    training: Training = Training()

    _candidates: list[dict[str, Any]] = PrivateAttr(default_factory=list)

    def candidates(self) -> list[dict[str, Any]]:
        """With `task.generalise`, the networks to choose among, as arguments of `changed`."""
        return self._candidates

    def choose_among(self, candidates: list[dict[str, Any]]) -> None:
        self._candidates = candidates

    def changed(self, values: dict[str, Any]) -> Self:
        """A copy with these checked `values`, by dotted key."""
        sections: dict[str, Settings] = {}
        for key, value in values.items():
            name, _, field = key.partition(".")
            section = sections.get(name, getattr(self, name))
            sections[name] = section.model_copy(update={field: value})
        return self.model_copy(update=sections)

    def initial_network(
        self, inputs: int, outputs: int, patterns: Patterns, streams: Streams
    ) -> Network:
        """A random network, with its weights fitted to the `patterns` if the settings say so."""
        network = self.random_network(inputs, outputs, streams.weights)
        if self.weights.needs_calibration:
            calibrate(network, patterns, self.weights)
        return network

    def random_network(self, inputs: int, outputs: int, stream: np.random.Generator) -> Network:
        shape = self.network
        sizes = [inputs, *shape.hidden, outputs]
        return Network(
            self.weights.draw(sizes, shape.sub_connections, stream),
            shape.dt,
            shape.window,
            shape.refractory,
            delays=shape.delays,
            neuron=self.neuron,
            firing=shape.firing,
            spike_lag=shape.spike_lag,
        )

    def time_to_answer(self) -> float:
        """With a margin: the ms from the mean time of the input until the outputs are due."""
        shape, weights = self.network, self.weights
        delay = shape.first_delay + shape.delay_step * (shape.sub_connections - 1) / 2
        return len(shape.hidden) * (weights.hidden_latency + delay) + weights.output_latency + delay

    def problems(self, inputs: int, outputs: int) -> Iterator[Problem]:
        """What is wrong between keys that are each valid alone."""
        shape = self.network
        if shape.dt > shape.window:
            yield "network.dt", f"is longer than network.duration ({shape.window:g} ms)"
        longest_delay = shape.first_delay + shape.delay_step * (shape.sub_connections - 1)
        steps = (shape.window + longest_delay) / shape.dt
        for excess in limits.exceeded(
            [inputs, *shape.hidden, outputs], shape.sub_connections, steps
        ):
            yield "network", excess
        yield from refusal("network.dt", self.neuron.derived, shape.dt)
        yield from refusal("learning.rule", self.learning.check_neuron, self.neuron)
        if self.weights.divide_by == "potential":
            yield from refusal("weights.divide_by", self.neuron.require_psp, "potential")
        if self.training.margin and self.training.margin >= shape.window:
            yield "training.margin", f"must be shorter than the window of {shape.window:g} ms"
