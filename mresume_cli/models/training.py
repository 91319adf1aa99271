"""Training one network."""

import hashlib
import json
import logging
from contextlib import ExitStack, closing
from functools import partial
from typing import Any, NamedTuple, cast

import numpy as np

from mresume_cli.data.summary import abridged
from mresume_cli.engine.distance import UNCLASSIFIED
from mresume_cli.engine.streams import Streams
from mresume_cli.experiment.loading import Experiment
from mresume_cli.experiment.schema import Config
from mresume_cli.models.candidates import score_candidates
from mresume_cli.models.checkpoint import Checkpoint, Keeper
from mresume_cli.models.continuing import Continuation
from mresume_cli.models.falling_back import FallBack
from mresume_cli.models.model_file import ClassType, Model, model_of
from mresume_cli.runner.manifest import manifest_of
from mresume_cli.runner.progress import IterationBar
from mresume_cli.runner.records import Record
from mresume_cli.runner.results import Results
from mresume_cli.tasks.contract import Trial
from mresume_cli.tasks.parts.classification import Classification, number_classes
from mresume_cli.trials.activity import Activity, activity_of
from mresume_cli.trials.tracing import Tracer
from mresume_cli.trials.trial import Observer, finish_trial, start_trial

logger = logging.getLogger("mresume")


class Answers(NamedTuple):
    """A network's answers to the held-out samples, or to the training samples if there are none."""

    part: str
    classes: list[str]
    actual: list[str]
    predicted: list[str | None]


def model_digest(model: Model) -> str:
    """A hash of what a model brings to a further training, besides its settings."""
    origin = model.origin.iterations if model.origin else None
    parts = [model.network.delays.tolist(), model.encoding.model_dump(), model.classes, origin]
    digest = hashlib.sha256(json.dumps([*parts, model.targets]).encode())
    for weights in model.network.weights:
        digest.update(weights.tobytes())
    return digest.hexdigest()[:8]


class Job(NamedTuple):
    """Trial 0 of an experiment's one row, perhaps from the weights of a model."""

    experiment: Experiment
    start: Model | None = None
    class_type: ClassType = "str"

    @property
    def fingerprint(self) -> str:
        own = self.experiment.fingerprint
        return f"{own}-{model_digest(self.start)}" if self.start else own

    def results(self, record: Record) -> Results:
        return Results(manifest_of(self.experiment, "completed"), [record])


class Trained(NamedTuple):
    model: Model
    results: Results  # of one traced trial
    answers: Answers | None
    activity: Activity  # on the training set


def _answers(trial: Trial, classes: list[str]) -> Answers:
    patterns = trial.trial_data.test or trial.trial_data.train
    answers = trial.evaluate(patterns).answers
    return Answers(
        "testing" if trial.trial_data.test else "training",
        classes,
        [classes[label] for label in patterns.labels],
        [None if answer == UNCLASSIFIED else classes[answer] for answer in answers],
    )


def _train(
    job: Job,
    trial: Trial,
    checkpoint: Checkpoint | None,
    trained_for: int | None = None,
    after_tracing: Observer | None = None,
) -> dict[str, Any]:
    """Train the trial's network behind a progress bar, and return its trace."""
    config = job.experiment.points[0].config
    with ExitStack() as stack:
        limit = trial.settings.training.max_iterations
        bar = stack.enter_context(IterationBar(config.learning.rule, limit))

        def observe(trial: Trial, iteration: int) -> None:
            tracer.observe(trial, iteration)
            if after_tracing:
                after_tracing(trial, iteration)

        tracer, at_pause = Tracer(bar.tick), None
        if checkpoint:
            keeper = Keeper(checkpoint, tracer, bar.skip_to)
            at_pause = stack.enter_context(closing(keeper)).at_pause
        finish_trial(config.task, trial, observe, trained_for=trained_for, at_pause=at_pause)
    return tracer.trace(trial)


def _say_groups(config: Config, seed: int) -> None:
    task = config.task
    if isinstance(task, Classification) and task.test_fraction and (groups := task.groups()):
        _, testing = task.split(np.zeros(len(groups), int), Streams(seed))
        names, _ = number_classes([groups[sample] for sample in testing])
        logger.info(f"Groups held out for testing: {abridged(names, 20)}.")


def train_model(job: Job, checkpoint: Checkpoint | None = None) -> Trained:
    """With a `checkpoint`, training goes on from it and keeps it up to date."""
    _, config, seed = job.experiment.points[0]
    trial = start_trial(config.task, config, seed, 0, partial(score_candidates, checkpoint))
    config = cast(Config, trial.settings)  # with whatever the trial chose
    _say_groups(config, seed)
    if job.start:
        further = Continuation(job.start, job.experiment, trial)
        trial = further.trial
        fall_back = FallBack(job.start, trial, is_new_data=not further.trained_for)
        trace = _train(job, trial, checkpoint, further.trained_for, fall_back.observe)
        model = fall_back.noted_in(further.finish())
    else:
        trace = _train(job, trial, checkpoint)
        model = model_of(config, trial, job.experiment.name)._replace(class_type=job.class_type)
    results = job.results({"row": 0, "trial": 0, **trial.record, "trace": trace})
    answers = _answers(trial, model.classes) if config.task.has_classes() else None
    return Trained(model, results, answers, activity_of(trial.network, trial.trial_data.train))
