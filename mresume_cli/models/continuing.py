"""Training on from a model: what it passes on, and whether new data fit it."""

import logging
import math
from typing import Any

import numpy as np

from mresume_cli.data.numbers import label_key
from mresume_cli.data.summary import abridged
from mresume_cli.engine.network import Network
from mresume_cli.engine.spikes import Patterns, SpikeSets, in_neuron_order, to_spikes
from mresume_cli.engine.streams import Streams
from mresume_cli.errors import InputError
from mresume_cli.experiment.loading import Experiment
from mresume_cli.experiment.schema import flat_values
from mresume_cli.models.inherited import settings_of
from mresume_cli.models.model_file import Model, input_digests, model_of, part_of_about
from mresume_cli.tasks.contract import Trial, TrialData
from mresume_cli.tasks.parts.classification import number_classes
from mresume_cli.tasks.parts.coding import FeatureCoding
from mresume_cli.tasks.parts.precise_timing import untrained_timing

logger = logging.getLogger("mresume")

_OF_THE_SHAPE = "network.hidden", "network.sub_connections"
_OF_THE_CODING = "task.coding", "task.span", "task.fields", "task.reference", "task.deviations"
_OF_THE_DELAYS = "network.first_delay", "network.delay_step"
_OF_THE_TARGETS = "task.outputs", "task.first_target", "task.target_step", "task.target_spikes"
# Data are new to a model if its error on them is more than this many times that on its own.
_NEW_DATA = 1.5


def _places_among(model: Model, classes: list[str]) -> np.ndarray:
    """Each class's place among the model's. As in `predict`, the labels 1 and 1.0 are one class."""
    places: dict[Any, int] = {label_key(name): n for n, name in enumerate(model.classes)}
    places |= {name: n for n, name in enumerate(model.classes)}
    found = [places.get(name, places.get(label_key(name))) for name in classes]
    if unknown := [repr(name) for name, n in zip(classes, found, strict=True) if n is None]:
        known = abridged([repr(name) for name in model.classes], 10)
        raise InputError(
            f"the data have classes that the model lacks: {abridged(unknown, 10)}. It has {known}"
        )
    return np.array(found, np.int64)


class Continuation:
    """The `trial` that trains `model` further, made from the `fresh` one of an experiment.

    `trained_for` is the number of iterations over which its step has decayed already.
    """

    def __init__(self, model: Model, experiment: Experiment, fresh: Trial) -> None:
        self._model, self._name = model, experiment.name
        _, self._config, self._seed = experiment.points[0]
        self._then, self._now = settings_of(model), flat_values(self._config)
        self._refuse_other_network(fresh)
        self.trial = fresh._replace(network=self._network(), trial_data=self._fitted(fresh))
        self._untrained = self._measure_untrained(fresh)

        result, training = part_of_about(model, "result"), self.trial.trial_data.train
        responses = self.trial.network.evaluate(training, model.distance, classify=False)
        error, own_error = responses.errors.mean(), result.get("mean_error", math.inf)
        behind = model.origin.iterations if model.origin else result.get("iterations", 0)
        # A step of the first size would undo fine adjustments, but new data need it.
        self.trained_for = behind if error <= _NEW_DATA * own_error else 0
        if self._config.training.decay and behind and not self.trained_for:
            logger.info("The data are new to the model, so training.decay starts again.")

        self._learnt = self._learnt_before(
            is_same_set=math.isclose(error, own_error)
            and responses.spikes_per_neuron[-1] == result.get("output_spikes")
        )
        self._warn_of_leaks()

    def _changed(self, *keys: str) -> list[str]:
        shared = (key for key in keys if key in self._then and key in self._now)
        return [key for key in shared if self._then[key] != self._now[key]]

    def _refuse_other_network(self, fresh: Trial) -> None:
        problems = [
            f"{key}: the model was trained with {self._then[key]}, and cannot go on with "
            f"{self._now[key]}"
            for key in self._changed(*_OF_THE_SHAPE, *_OF_THE_CODING)
        ]
        kinds = [
            "features" if isinstance(coding, FeatureCoding) else "spike trains"
            for coding in (self._model.encoding, fresh.trial_data.coding)
        ]
        inputs = self._model.network.sizes[0], fresh.network.sizes[0]
        if kinds[0] != kinds[1]:
            problems.append(f"the model takes {kinds[0]}, but the data are {kinds[1]}")
        elif kinds[0] != "features" and inputs[0] != inputs[1]:
            problems.append(f"the model has {inputs[0]} inputs, but the data have {inputs[1]}")
        if problems:
            raise InputError("\n".join(problems))
        for key in self._changed(*(key for key in self._now if key.startswith("weights."))):
            logger.warning(f"{key}: has no effect, as training starts from the model's weights.")

    def _network(self) -> Network:
        shape, trained = self._config.network, self._model.network
        return Network(
            trained.weights,
            shape.dt,
            shape.window,
            shape.refractory,
            delays=shape.delays if self._changed(*_OF_THE_DELAYS) else trained.delays.copy(),
            neuron=self._config.neuron,
            firing=shape.firing,
            spike_lag=shape.spike_lag,
        )

    def _fitted(self, fresh: Trial) -> TrialData:
        """The trial's data, in the model's coding and with its classes."""
        data, model = fresh.trial_data, self._model
        if isinstance(model.encoding, FeatureCoding):
            data = self._recoded(data, model.encoding)
        data = data._replace(coding=model.encoding)
        has_other_targets = self._changed(*_OF_THE_TARGETS) or (
            bool(self._config.training.margin) != bool(model.distance.margin)
        )
        if data.classes and not data.target_trains:
            places = _places_among(model, data.classes)
            if not has_other_targets:
                return self._with_its_classes(data, places)
            if places.tolist() != list(range(len(model.classes))):
                raise InputError("other targets than the model's need data with all its classes")
            data = data._replace(classes=list(model.classes))
        outputs = model.network.sizes[-1], fresh.network.sizes[-1]
        if outputs[0] != outputs[1]:
            raise InputError(
                f"the model has {outputs[0]} outputs, but the targets have {outputs[1]}"
            )
        return data

    def _recoded(self, data: TrialData, coding: FeatureCoding) -> TrialData:
        """The data in the model's coding. Its weights mean nothing in one fitted to new data."""
        task: Any = self._config.task
        table = task.table()
        if table.values.shape[1] != len(coding.low):
            features = table.values.shape[1]
            raise InputError(f"the model has {len(coding.low)} features, but the data {features}")
        _, labels = number_classes(table.labels)
        parts = task.split(labels, Streams(self._seed))  # the trial's own split, drawn again

        def recoded(patterns: Patterns, samples: np.ndarray) -> Patterns:
            inputs = coding.encode(table.values[samples], self._config.network.dt)
            return patterns._replace(inputs=SpikeSets.of(inputs))

        test = recoded(data.test, parts[1]) if data.test else None
        return data._replace(train=recoded(data.train, parts[0]), test=test)

    def _with_its_classes(self, data: TrialData, places: np.ndarray) -> TrialData:
        model, shape = self._model, self._config.network
        grid = model.network.sizes[-1], shape.dt, shape.steps
        spikes = (to_spikes(each, *grid, "a target of the model") for each in model.targets)
        targets = SpikeSets.of([in_neuron_order(each) for each in spikes])

        def relabelled(patterns: Patterns) -> Patterns:
            return Patterns(patterns.inputs, targets, places[patterns.labels])

        test = relabelled(data.test) if data.test else None
        return data._replace(train=relabelled(data.train), test=test, classes=list(model.classes))

    def _measure_untrained(self, fresh: Trial) -> dict[str, float]:
        """The baselines, which are those of a `fresh` network and not of the model."""
        apart = fresh._replace(record={}, streams=Streams(self._seed))
        own = self._config.task.measure_untrained(apart)
        return own | untrained_timing(fresh.network, fresh.trial_data)

    def _learnt_before(self, is_same_set: bool) -> set[str] | None:
        """The digests of the inputs that the model has learnt, if they can be known."""
        origin, is_same_grid = self._model.origin, not self._changed("network.dt")
        if origin and origin.inputs is not None and is_same_grid:
            return set(origin.inputs)
        if is_same_set and not origin:  # older files do not list them
            return set(input_digests(self.trial.trial_data.train))
        return None

    def _warn_of_leaks(self) -> None:
        data = self.trial.trial_data
        if not data.test:
            return
        if self._learnt is None:
            logger.warning(
                "It is not known which samples the model has learnt. If some of them are now held "
                "out, the score on the testing set is too high."
            )
            return
        # A sample that occurs on both sides of this split is none of the model's doing.
        only_before = self._learnt - set(input_digests(data.train))
        if count := sum(digest in only_before for digest in input_digests(data.test)):
            logger.warning(
                f"The model has already learnt {count} of the {len(data.test.labels)} samples that "
                "are now held out, so the score on the testing set is too high."
            )

    def finish(self) -> Model:
        """Complete the record of the `trial` when it has ended, and return its model."""
        record, earlier = self.trial.record, self._model
        record |= {name: float(value) for name, value in self._untrained.items() if name in record}
        if record["iterations"] == 0:
            logger.info(
                "The model meets the stopping rule already, so its weights are unchanged. To go "
                "further, lower training.max_error or raise training.min_accuracy."
            )
        model = model_of(self._config, self.trial, self._name)
        assert model.origin and model.origin.inputs is not None
        inputs = (
            None if self._learnt is None else tuple(sorted({*self._learnt, *model.origin.inputs}))
        )
        origin = model.origin.model_copy(
            update={"iterations": self.trained_for + record["iterations"], "inputs": inputs}
        )
        class_type = earlier.class_type if model.classes == earlier.classes else "str"
        return model._replace(recipe=earlier.recipe, origin=origin, class_type=class_type)
