"""Training one network into a folder."""

import sys
from pathlib import Path
from typing import NamedTuple

from tqdm import tqdm

from mresume_cli.engine.distance import UNCLASSIFIED
from mresume_cli.errors import InputError
from mresume_cli.experiment.loading import Experiment
from mresume_cli.models.model_file import MODEL_FILE, model_of, save_model
from mresume_cli.runner.manifest import manifest_of
from mresume_cli.runner.records import Record
from mresume_cli.runner.results import Results
from mresume_cli.runner.run_folder import MODEL_FIGURES, RUNS
from mresume_cli.runner.storage import safe_name, writing
from mresume_cli.tasks.contract import Trial
from mresume_cli.trials.tracing import run_traced_trial


class Answers(NamedTuple):
    """To the samples that were held out, or to those trained on if none was."""

    part: str
    classes: list[str]
    actual: list[str]
    predicted: list[str | None]


def model_folder(experiment: Experiment, out: Path | None, overwrite: bool) -> Path:
    """The default folder is named after all that decides its content, so rewriting it is safe."""
    if out is None:
        return RUNS / f"{safe_name(experiment.name)}-model-{experiment.fingerprint}"
    if out.is_file():
        raise InputError(f"{out}: is a file; --out takes a folder")
    taken = [path for name in (MODEL_FILE, *MODEL_FIGURES) if (path := out / name).exists()]
    if taken and not overwrite:
        raise InputError(f"{taken[0]}: exists already; choose another --out, or add --overwrite")
    return out


def _answers(trial: Trial, classes: list[str]) -> Answers:
    patterns = trial.trial_data.test or trial.trial_data.train
    answers = trial.evaluate(patterns).answers
    return Answers(
        "testing" if trial.trial_data.test else "training",
        classes,
        [classes[label] for label in patterns.labels],
        [None if answer == UNCLASSIFIED else classes[answer] for answer in answers],
    )


def train_model(experiment: Experiment, folder: Path) -> tuple[Results, Answers | None]:
    """Run trial 0 of the experiment and save its network."""
    _, config, seed = experiment.points[0]
    interval = 0.1 if sys.stderr.isatty() else 10
    limit = config.training.max_iterations
    # Without the rate, so that the score fits in 80 columns.
    layout = "{l_bar}{bar}| {n}/{total} [{elapsed}<{remaining}{postfix}]"
    with tqdm(
        desc=config.learning.rule, total=limit, bar_format=layout, mininterval=interval
    ) as bar:

        def tick(progress: str) -> None:
            bar.set_postfix_str(progress, refresh=False)
            bar.update()

        trial, trace = run_traced_trial(config.task, config, seed, 0, tick)
        bar.total = bar.n  # it may have stopped before the limit
    manifest = manifest_of(experiment, "completed")
    about = {"result": trial.record, "config": manifest["config"]}
    # In this order no interruption leaves one model beside the figures of another.
    new, model = folder / f".{MODEL_FILE}.new", model_of(config, trial)
    save_model(new, model, about)
    with writing(folder):
        for name in MODEL_FIGURES:
            (folder / name).unlink(missing_ok=True)
        new.replace(folder / MODEL_FILE)
    record: Record = {"row": 0, "trial": 0, **trial.record, "trace": trace}
    answers = _answers(trial, model.classes) if config.task.has_classes() else None
    return Results(manifest, [record]), answers
