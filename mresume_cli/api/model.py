"""A trained network as Python callers have it."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from mresume_cli.api.arguments import as_path, path_to_write
from mresume_cli.api.display import checked_style, chosen_figure, to_html
from mresume_cli.api.notes import reporting
from mresume_cli.api.reading import refuse_unknown_keys
from mresume_cli.data.features.reading import FeatureTable
from mresume_cli.data.keys import SpikeKeys, TableKeys
from mresume_cli.data.spikes.reading import SpikeSet
from mresume_cli.data.summary import abridged
from mresume_cli.engine.arguments import of_kind
from mresume_cli.engine.spikes import to_trains
from mresume_cli.errors import InputError
from mresume_cli.models import model_file
from mresume_cli.models.arrays import as_feature_table
from mresume_cli.models.export import export_to_brian2
from mresume_cli.models.model_folder import save_model
from mresume_cli.models.prediction import Predictions, answer, read_for
from mresume_cli.models.training import Trained
from mresume_cli.models.trains import as_spike_set, keys_as_text
from mresume_cli.report.figures import Figures, network_figures, training_figures
from mresume_cli.report.formats import Table, measure_text
from mresume_cli.report.summary import render_single_trial
from mresume_cli.tasks.parts.coding import FeatureCoding, trains_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHOWN_RESULTS = {
    "iterations": "Iterations",
    "correlation": "Correlation C",
    "test_correlation": "C on the testing set",
    "train_accuracy": "Accuracy on the training set [%]",
    "test_accuracy": "Accuracy on the testing set [%]",
}


def _are_made_for_labels(targets: list[list[list[float]]]) -> bool:
    """Whether each class has one output, which fires one shared train while the others are silent.

    With a margin, that train is empty.
    """
    classes, train = range(len(targets)), targets[0][0]
    return targets == [[train if output == own else [] for output in classes] for own in classes]


class Model(model_file.Model):
    """What `train` and `load_model` return: a named tuple that can predict, and be saved.

    It has the trained `network`, the names of its `classes` and their `targets`. `result` is a
    dict of what its last training measured, and `figures` lists the names that `figure` takes.

    Its other fields are the keys of its file: `encoding`, `recipe`, `distance`, `class_type`,
    `untrained_correlation`, `about` and `origin`.

    >>> train("xor", settings={"training.max_iterations": 1}, progress=False).network
    <Network 3-5-1, 12 sub-connections, 30 ms>
    """

    _trained: Trained | None = None  # a saved model lacks the course of its training

    @classmethod
    def of(cls, trained: Trained) -> Self:
        model = cls(*trained.model)
        model._trained = trained
        return model

    @property
    def result(self) -> dict[str, Any]:
        return model_file.part_of_about(self, "result")

    @property
    def _has_target_trains(self) -> bool:
        if self.untrained_correlation is not None or "correlation" in self.result:
            return True
        # Versions 1 and 2 measured no correlation, so only the targets can tell.
        task = model_file.part_of_about(self, "config").get("task")
        is_own_spikes = isinstance(task, dict) and task.get("name") == "spikes"
        return is_own_spikes and not self.origin and not _are_made_for_labels(self.targets)

    def _read(self, X: Any, keys: dict[str, Any]) -> FeatureTable | SpikeSet:
        if isinstance(X, str | os.PathLike):
            refuse_unknown_keys(keys, SpikeKeys.model_fields | TableKeys.model_fields)
            return read_for(self, as_path("X", X), keys_as_text(keys))
        if keys:
            raise InputError(f"{', '.join(keys)}: keys are for reading a file, not for X")
        if isinstance(self.encoding, FeatureCoding):
            return as_feature_table(X, self)
        return as_spike_set(X, self.network.sizes[0])

    def _answer(self, X: Any, keys: dict[str, Any]) -> Predictions:
        with reporting(progress=False):
            return answer(self, self._read(X, keys))

    def predict(self, X: Any, **keys: Any) -> Any:
        """Return what the model was taught to give for each sample in `X`.

        That is `outputs(X)` if it was trained on target trains, and otherwise `classify(X)`. `X` is
        whatever `train` takes as data. A file is read as in training, unless `keys` of `task`, such
        as `time_unit`, say otherwise.

        >>> X, y = [[0.0], [0.1], [0.9], [1.0]] * 5, [3, 3, 7, 7] * 5
        >>> train(X, labels=y, progress=False).predict([[0.05], [0.95]])
        array([3, 7])
        """
        return self.outputs(X, **keys) if self._has_target_trains else self.classify(X, **keys)

    def outputs(self, X: Any, **keys: Any) -> list[list[np.ndarray]]:
        """Return the spike times `[sample][output]` in ms. `X` and `keys` are as in `predict`."""
        return self._answer(X, keys).outputs

    def classify(self, X: Any, **keys: Any) -> np.ndarray:
        """Return each sample's class, or None where several are equally near.

        Classes have the type of the labels that `train` was given; those from a file are text. `X`
        and `keys` are as in `predict`.
        """
        typed = model_file.typed_classes(self.classes, self.class_type)
        labels = dict(zip(self.classes, typed, strict=True))
        return np.array([labels.get(name) for name in self._answer(X, keys).predicted])  # type: ignore[arg-type]

    def encode(self, X: Any, **keys: Any) -> list[list[np.ndarray]]:
        """Return the input trains `[sample][neuron]` for `X`, as `network.simulate` takes them."""
        with reporting(progress=False):
            data, inputs, dt = self._read(X, keys), self.network.sizes[0], self.network.dt
        if isinstance(data, SpikeSet):
            return [trains_of(events, inputs) for events in data.inputs]
        assert isinstance(self.encoding, FeatureCoding)
        return [to_trains(spikes, inputs, dt) for spikes in self.encoding.encode(data.values, dt)]

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Write `model.json` in the folder `path`, or at `path` if that ends in `.json`.

        Another model is replaced only with `overwrite`. Returns the file.
        """
        return save_model(path_to_write(path), self, of_kind("overwrite", overwrite, bool))

    def export(
        self, path: str | os.PathLike[str], *, to: str = "brian2", overwrite: bool = False
    ) -> list[Path]:
        """Write the network at `path` as `mresume export` does, for the simulator `to`.

        Another file is replaced only with `overwrite`. Returns the files.
        """
        if to != "brian2":
            raise InputError(f"to must be brian2, got {to!r:.60}")
        classes = self.classes if self.distance.margin else []
        of_kind("overwrite", overwrite, bool)
        return export_to_brian2(self.network, path_to_write(path), classes, overwrite)

    def _figures(self) -> Figures:
        if not self._trained:
            return network_figures(self.network)
        return training_figures(self._trained.results, self.network, self._trained.answers)

    @property
    def figures(self) -> list[str]:
        return list(self._figures())

    def figure(self, name: str | None = None) -> "Figure":
        """Return a Matplotlib figure: the one that the command calls `name`, or the first."""
        advice = "A model that was loaded has only its weights; `train` returns one with the rest."
        return chosen_figure(self._figures(), name, "" if self._trained else advice)

    def table(self, style: str = "markdown") -> str:
        """Return what `mresume train` prints, in the `style` markdown, csv, latex or json."""
        if not self._trained:
            raise InputError(
                "only a model that `train` has just returned has a table; see `result`"
            )
        results, activity = self._trained.results, self._trained.activity
        return render_single_trial(results, checked_style(style), activity)

    def _facts(self) -> dict[str, str]:
        facts = {"Network": repr(self.network).removeprefix("<Network ").removesuffix(">")}
        facts["Neuron"] = self.network.neuron.model
        learning = model_file.part_of_about(self, "config").get("learning")
        if isinstance(learning, dict):
            facts["Rule"] = str(learning.get("rule"))
        if not self._has_target_trains:
            facts["Classes"] = abridged([repr(name) for name in self.classes], 8)
        for name, heading in _SHOWN_RESULTS.items():
            is_beside_the_point = self._has_target_trains and name.endswith("accuracy")
            if isinstance(self.result.get(name), int | float) and not is_beside_the_point:
                facts[heading] = measure_text(name, self.result[name])
        return facts

    def __repr__(self) -> str:
        lines = "".join(f"\n  {name}: {fact}" for name, fact in self._facts().items())
        return f"<Model{lines}>"

    def _repr_html_(self) -> str:
        facts = self._facts()
        return to_html("Model", Table(list(facts), [list(facts.values())]))


def load_model(path: str | os.PathLike[str]) -> Model:
    """Return the `Model` at `path`: its file, or the folder that holds it.

    >>> model = train("xor", settings={"training.max_iterations": 1}, progress=False)
    >>> load_model(model.save("mine")).network.sizes
    [3, 5, 1]
    """
    with reporting(progress=False):
        return Model(*model_file.read_model(as_path("path", path)))
