"""scikit-learn classifiers, on the same code and defaults as `mresume train`."""

from numbers import Integral
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from mresume_cli.api.model import Model
from mresume_cli.engine.arguments import warn
from mresume_cli.engine.distance import UNCLASSIFIED
from mresume_cli.engine.spikes import Patterns
from mresume_cli.errors import InputError
from mresume_cli.experiment.config_files import bundled_configs
from mresume_cli.experiment.loading import load_experiment
from mresume_cli.experiment.plugins import packed_registrations, restore_registrations
from mresume_cli.experiment.python_values import values_from
from mresume_cli.experiment.schema import Config
from mresume_cli.models.arrays import class_type_of
from mresume_cli.models.model_file import model_of
from mresume_cli.models.prediction import late_spike, range_warning
from mresume_cli.models.trains import as_spike_set
from mresume_cli.tasks.parts.coding import FeatureCoding, on_grid
from mresume_cli.tasks.parts.features import Samples
from mresume_cli.trials.trial import run_trial

try:
    from sklearn.base import BaseEstimator, ClassifierMixin
    from sklearn.utils import check_random_state
    from sklearn.utils.multiclass import check_classification_targets
    from sklearn.utils.validation import check_is_fitted, column_or_1d, validate_data
except ImportError as error:
    raise ImportError(
        "the classifiers need scikit-learn 1.6 or later; install mresume with its extra: "
        "pip install '.[sklearn]'"
    ) from error


class _Classifier(ClassifierMixin, BaseEstimator):
    def __init__(
        self,
        rule: str = "resume",
        *,
        hidden: int | list[int] | None = None,
        settings: dict[str, Any] | None = None,
        random_state: Any = None,
    ) -> None:
        self.rule = rule
        self.hidden = hidden
        self.settings = settings
        self.random_state = random_state

    def _config(self, task: str, data: Any) -> Config:
        seed, own = self.random_state, type(self).__name__
        if not isinstance(seed, Integral):
            seed = check_random_state(seed).randint(2**31 - 1)
        if not isinstance(self.settings, dict | None):
            raise InputError(f"{own}: settings must be a dict, got {self.settings!r:.60}")
        keys = {"task.name": task, "task.test_fraction": 0, "seed": seed}
        keys["learning.rule"] = self.rule
        if self.hidden is not None:
            keys["network.hidden"] = self.hidden
        for key in values_from(self.settings or {}, own, []):
            if key in keys:
                raise InputError(f"{own}: settings: {key} is set by the estimator itself")
        settings = keys | (self.settings or {})
        experiment = load_experiment(
            bundled_configs()[task], settings=settings, data=data, caller=own
        )
        return experiment.points[0].config

    def __getstate__(self) -> dict[str, Any]:
        """With `n_jobs`, a worker must know the classes that `rule` and `settings` may name."""
        return {**super().__getstate__(), "_registered": packed_registrations()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_registered" in state:
            restore_registrations(*state.pop("_registered"))
        super().__setstate__(state)

    def _places(self, y: ArrayLike) -> np.ndarray:
        check_classification_targets(y)
        self.classes_, places = np.unique(y, return_inverse=True)
        if len(self.classes_) < 2:
            raise InputError(f"{type(self).__name__}: y holds only one class")
        self._commonest = np.bincount(places).argmax()
        return places

    def _train(self, config: Config, names: list[str]) -> Self:
        """`names` are the task's for `classes_`."""
        trial = run_trial(config.task, config, config.seed, 0)
        model, self.n_iter_ = model_of(config, trial), trial.record["iterations"]
        self._order = np.array([names.index(name) for name in model.classes])
        labels = list(self.classes_[self._order])
        self.model_ = Model(*model)._replace(
            classes=[str(label) for label in labels], class_type=class_type_of(labels)
        )
        self._targets = [trial.trial_data.train.targets.at(n) for n in range(len(names))]
        return self

    def _classify(self, inputs: list[np.ndarray]) -> np.ndarray:
        patterns = Patterns.unlabelled(inputs, self._targets)
        found = self.model_.network.evaluate(patterns, self.model_.distance).answers
        return self.classes_[np.where(found == UNCLASSIFIED, self._commonest, self._order[found])]


class SpikingClassifier(_Classifier):
    """A network of spiking neurons for a table of features, in which the first to fire answers.

    After `fit` it has `classes_`, `n_features_in_`, `n_iter_` (passes over the training data) and
    `model_`, a `Model` that can be saved, exported or trained further.

    Parameters
    ----------
    rule : "resume", "spikeprop" or "filt"
        The learning rule.
    hidden : int, list of int or None
        Neurons in each hidden layer; None for the rule's default.
    settings : dict or None
        Other config keys, such as {"training.patience": 30}, except those for reading files.
    random_state : int, RandomState or None
        An int gives the network of `mresume train --seed` with `task.test_fraction=0`.

    >>> X, y = [[0.0], [0.1], [0.9], [1.0]] * 5, ["low", "low", "high", "high"] * 5
    >>> SpikingClassifier(random_state=0).fit(X, y).predict([[0.05], [0.95]]).tolist()
    ['low', 'high']
    """

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Train on `X[sample, feature]` and the classes `y`. Returns the classifier."""
        features, labels = validate_data(self, X, y, dtype=np.float64)
        samples = Samples(features, [str(place) for place in self._places(labels)])
        return self._train(self._config("table", samples), [*map(str, range(len(self.classes_)))])

    def predict(self, X: ArrayLike) -> np.ndarray:
        """Return the class of each sample in `X`; the commonest, if several are equally near."""
        check_is_fitted(self, "model_")
        features, coding = (
            validate_data(self, X, dtype=np.float64, reset=False),
            self.model_.encoding,
        )
        assert isinstance(coding, FeatureCoding)
        names = getattr(self, "feature_names_in_", [f"x{n}" for n in range(features.shape[1])])
        if warning := range_warning(features, coding, names):
            warn(f"X: {warning}")
        return self._classify(coding.encode(features, self.model_.network.dt))


class SpikeTrainClassifier(_Classifier):
    """A network of spiking neurons that classifies patterns of spike trains.

    `X[sample][neuron]` is an array of times in ms, as from `read_spikes`, or a Neo train, which
    counts from its `t_start`. `rule`, `hidden`, `settings` and `random_state` are as for
    `SpikingClassifier`, and so are the attributes.

    >>> X, y = [[[10], [90]], [[90], [10]]] * 10, ["first", "second"] * 10
    >>> SpikeTrainClassifier(random_state=0).fit(X, y).predict([[[12], [85]]]).tolist()
    ['first']
    """

    def fit(self, X: Any, y: ArrayLike) -> Self:
        """Train on the patterns `X` and their classes `y`. Returns the classifier."""
        data, places = as_spike_set(X), self._places(column_or_1d(y, warn=True))
        if len(places) != len(data.inputs):
            raise InputError(f"X has {len(data.inputs)} samples, but y has {len(places)}")
        if not any(len(each.times) for each in data.inputs):
            raise InputError("X holds no spike at all")
        names, self.n_features_in_ = [str(name) for name in self.classes_], data.recipe.inputs
        data = data._replace(labels=[names[place] for place in places])
        return self._train(self._config("spikes", data), names)

    def predict(self, X: Any) -> np.ndarray:
        """Return the class of each pattern in `X`. Spikes beyond the window get a warning."""
        check_is_fitted(self, "model_")
        inputs, network = as_spike_set(X, self.n_features_in_).inputs, self.model_.network
        if late := late_spike(inputs, network):
            warn(f"{late}. Such spikes are left out; network.duration sets the window in `fit`")
        return self._classify(on_grid(inputs, network.dt, network.steps))
