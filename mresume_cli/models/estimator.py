"""A scikit-learn classifier, on the same code and defaults as `mresume train`."""

import json
from dataclasses import replace
from numbers import Integral
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from mresume_cli.engine.distance import UNCLASSIFIED
from mresume_cli.engine.spikes import Patterns
from mresume_cli.errors import InputError
from mresume_cli.experiment.schema import Config
from mresume_cli.experiment.task_defaults import implied_targets
from mresume_cli.experiment.validation import validate
from mresume_cli.experiment.values import Values, parse_set
from mresume_cli.models.model_file import model_of
from mresume_cli.tasks.parts.coding import FeatureCoding
from mresume_cli.tasks.parts.features import Samples
from mresume_cli.trials.trial import run_trial

try:
    from sklearn.base import BaseEstimator, ClassifierMixin
    from sklearn.utils import check_random_state
    from sklearn.utils.multiclass import check_classification_targets
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError(
        "SpikingClassifier needs scikit-learn 1.6 or later; install mresume with its extra: "
        "pip install '.[sklearn]'"
    ) from error

_NAME = "SpikingClassifier"
_FIXED_KEYS = {"task.name": "table", "task.file": "X", "task.test_fraction": 0}


def _as_text(value: Any) -> str:
    return json.dumps(
        value, default=lambda other: other.tolist() if hasattr(other, "tolist") else str(other)
    )


class SpikingClassifier(ClassifierMixin, BaseEstimator):
    """A network of spiking neurons for a table of features, in which the first to fire answers.

    Parameters
    ----------
    rule : "resume" or "spikeprop"
        Multilayer ReSuMe as published, or gradient descent on spike times.
    hidden : int, list of int or None
        Neurons in each hidden layer; None for the rule's default.
    settings : dict or None
        Any other config keys, such as {"training.patience": 30}; see `mresume keys`.
    random_state : int, RandomState or None
        An int gives the network of `mresume train --seed` with `task.test_fraction=0`.

    Attributes
    ----------
    classes_, n_features_in_, feature_names_in_ : as usual
    n_iter_ : the passes made over the training data
    model_ : as `load_model` gives it; `model_.network` is the trained `Network`
    """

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

    def _config(self, samples: Samples) -> Config:
        seed = self.random_state
        if not isinstance(seed, Integral):
            seed = check_random_state(seed).randint(2**31 - 1)
        keys = _FIXED_KEYS | {"learning.rule": self.rule, "seed": seed}
        keys |= {} if self.hidden is None else {"network.hidden": self.hidden}
        if not isinstance(self.settings, dict | None):
            raise InputError(f"{_NAME}: settings must be a dict, got {self.settings!r:.60}")
        problems: list[str] = []
        values: Values = {}
        for key, value in [*keys.items(), *(self.settings or {}).items()]:
            for name, node in parse_set(f"{key}={_as_text(value)}", problems).items():
                if name in values:
                    problems.append(f"{_NAME}: settings: {name} is set by the estimator itself")
                values[name] = replace(node, origin=_NAME)
        values |= implied_targets(values, [])
        config = validate(values, _NAME, problems, lambda task: task.holding(samples))
        if problems or not config:
            raise InputError("\n".join(problems).replace("--set", _NAME))
        return config

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        features, labels = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(labels)
        classes, places = np.unique(labels, return_inverse=True)
        if len(classes) < 2:
            raise InputError(f"{_NAME}: y holds only one class")
        config = self._config(Samples(features, [str(place) for place in places]))
        trial = run_trial(config.task, config, config.seed, 0)
        self.classes_, self.n_iter_ = classes, trial.record["iterations"]
        self.model_ = model_of(config, trial)._replace(classes=[str(name) for name in classes])
        self._targets = trial.trial_data.train.targets
        self._commonest = np.bincount(places).argmax()
        return self

    def predict(self, X: ArrayLike) -> np.ndarray:
        """With fixed targets, a sample equally near to several gets the commonest class."""
        check_is_fitted(self)
        features = validate_data(self, X, dtype=np.float64, reset=False)
        network, coding = self.model_.network, self.model_.encoding
        assert isinstance(coding, FeatureCoding)
        targets = [self._targets.at(label) for label in range(len(self.classes_))]
        patterns = Patterns.unlabelled(coding.encode(features, network.dt), targets)
        answers = network.evaluate(patterns, self.model_.distance).answers
        return self.classes_[np.where(answers == UNCLASSIFIED, self._commonest, answers)]
