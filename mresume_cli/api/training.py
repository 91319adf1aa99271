"""`train`."""

from pathlib import Path
from typing import Any

from mresume_cli.api.arguments import Out, Settings, as_path, loader_keys, named_folder
from mresume_cli.api.model import Model
from mresume_cli.api.notes import reporting
from mresume_cli.engine.arguments import of_kind
from mresume_cli.models import model_file
from mresume_cli.models.arrays import source_of
from mresume_cli.models.model_folder import default_model_folder, train_into
from mresume_cli.models.source import load_for_training
from mresume_cli.models.training import Job, Trained, train_model
from mresume_cli.report.figures import save_figures, training_figures
from mresume_cli.report.notes import log_training_notes


def _as_model(start_from: Any) -> model_file.Model | None:
    if isinstance(start_from, model_file.Model | None):
        return start_from
    return model_file.read_model(as_path("start_from, if it is no model,", start_from))


def _draw(trained: Trained, folder: Path) -> None:
    save_figures(training_figures(trained.results, trained.model.network, trained.answers), folder)


def train(
    data: Any,
    *,
    labels: Any = None,
    targets: Any = None,
    groups: Any = None,
    settings: Settings = None,
    seed: int | None = None,
    start_from: Any = None,
    out: Out = None,
    overwrite: bool = False,
    progress: bool = True,
) -> Model:
    """Train one network, as `mresume train` does, with the defaults that suit the data.

    Parameters
    ----------
    data : str, path or array_like
        A file, a folder or a config with one row. Spikes in memory are `X[sample][neuron]`, each
        a train of times in ms or a Neo train. Features in memory are `X[sample, feature]`, an
        array or a DataFrame of numbers.
    labels : array_like or str
        For data in memory, each sample's class, or the name of that column of a DataFrame.
    targets : array_like
        For spikes in memory, the trains to fire, as `Y[sample][output]`.
    groups : array_like or str
        For data in memory, each sample's speaker, session or the like, or the name of that
        column. Whole groups are then held out, as with `task.group`.
    settings : dict or list of str
        Config keys with their values, as in `run`.
    seed : int
        This replaces the config's seed.
    start_from : Model, str or path
        A model to train further, which is itself not changed. Its network, coding, classes and
        settings are kept, unless `settings` give others.
    out : str, path or True
        A folder for the model, its figures and checkpoints. True is the command's default folder.
        After an interruption, the same call then goes on from the last checkpoint.
    overwrite : bool
        Whether to replace a model that is in `out`.
    progress : bool
        Whether to show a progress bar and notes. Warnings are always shown.

    Returns
    -------
    A `Model`. Bad input raises `ValueError`.

    >>> X, Y = [[[5, 20], [12]], [[9], [3, 25]]], [[[30]], [[18]]]
    >>> model = train(X, targets=Y, settings={"learning.rule": "filt"}, progress=False)
    >>> [outputs[0].round().tolist() for outputs in model.predict(X)]
    [[30.0], [18.0]]
    """
    of_kind("overwrite", overwrite, bool)
    with reporting(of_kind("progress", progress, bool)):
        folder, start = named_folder(out), _as_model(start_from)
        source, class_type = source_of(data, labels, targets, start, groups)
        experiment = load_for_training(source, seed=seed, model=start, **loader_keys(settings))
        job = Job(experiment, start, class_type)
        if out is True:
            # It is named after all that decides its content, so rewriting it is safe.
            folder, overwrite = default_model_folder(job), True
        trained = train_into(folder, job, overwrite, _draw) if folder else train_model(job)
        log_training_notes(trained.results, trained.activity)
    return Model.of(trained)
