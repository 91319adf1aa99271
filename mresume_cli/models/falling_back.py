"""A further training must not spoil a model that had converged."""

import logging

from mresume_cli.models.inherited import settings_of
from mresume_cli.models.model_file import Model, part_of_about
from mresume_cli.tasks.contract import Trial

logger = logging.getLogger("mresume")

_FELL_BACK = "kept_converged_weights"  # in a model's `about`
_NOISE = "input_jitter", "input_resampling", "target_jitter"


class FallBack:
    """If the `trial` reaches its limit worse than it began, it gets its first weights back.

    That is for a `model` that had converged, on data that are not new to it. Validation does the
    same by itself, and added noise may trade some error on clean patterns for robustness.
    """

    def __init__(self, model: Model, trial: Trial, is_new_data: bool) -> None:
        training = trial.settings.training
        had_converged = part_of_about(model, "result").get("converged") or _FELL_BACK in model.about
        before = settings_of(model)
        is_noisier = any(getattr(training, name) > before[f"training.{name}"] for name in _NOISE)
        self._applies = had_converged and not (is_new_data or is_noisier or training.validation)
        self._weights, self._first = model.network.weights, trial.evaluate(trial.trial_data.train)
        self._happened = False

    def observe(self, trial: Trial, iteration: int) -> None:
        training = trial.settings.training
        if not self._applies or iteration < training.max_iterations:
            return
        first, last = self._first, trial.evaluate(trial.trial_data.train)
        is_more_accurate = training.min_accuracy and last.accuracy > first.accuracy
        if last.errors.mean() > first.errors.mean() and not is_more_accurate:
            trial.network.weights, self._happened = self._weights, True
            logger.warning(
                f"Training on took the mean error from {first.errors.mean():.3g} to "
                f"{last.errors.mean():.3g}, so the model keeps the weights that it had. More "
                "iterations or a lower rate may do better."
            )

    def noted_in(self, model: Model) -> Model:
        """The model with a note that it has converged weights, though its last training failed."""
        return model._replace(about=model.about | {_FELL_BACK: True}) if self._happened else model
