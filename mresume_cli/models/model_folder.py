"""A model's folder, written in an order that no interruption can spoil."""

import json
import logging
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mresume_cli.errors import InputError, RunError
from mresume_cli.models.checkpoint import Checkpoint
from mresume_cli.models.model_file import MODEL_FILE, Model, model_text, read_model
from mresume_cli.models.training import Answers, Job, Trained, model_digest, train_model
from mresume_cli.runner.run_folder import MODEL_FIGURES, RUNS, locked
from mresume_cli.runner.storage import safe_name, write_atomically, writing
from mresume_cli.trials.activity import Activity

logger = logging.getLogger("mresume")


def default_model_folder(job: Job) -> Path:
    return RUNS / f"{safe_name(job.experiment.name)}-model-{job.fingerprint}"


def _holds(file: Path, text: str) -> bool:
    return file.is_file() and file.read_bytes() == text.encode(errors="replace")


def _taken(folder: Path) -> Path | None:
    """A file of some model in the folder."""
    files = (folder / name for name in (MODEL_FILE, *MODEL_FIGURES))
    return next((file for file in files if file.exists()), None)


def _replace_model(folder: Path, text: str) -> None:
    """Write the model so that no interruption leaves it beside the figures of another."""
    new = folder / f".{MODEL_FILE}.new"
    write_atomically(new, text)
    with writing(folder):
        for name in MODEL_FIGURES:
            (folder / name).unlink(missing_ok=True)
        new.replace(folder / MODEL_FILE)


def save_model(path: Path, model: Model, overwrite: bool) -> Path:
    """`path` is a folder, or a file whose name ends in .json. Returns the file."""
    file = path if path.suffix == ".json" and not path.is_dir() else path / MODEL_FILE
    if file.parent.is_file():
        raise InputError(f"{file.parent}: is a file; give a folder, or a name that ends in .json")
    text, has_figures = model_text(model), file.name == MODEL_FILE
    if _holds(file, text):
        return file
    taken = _taken(file.parent) if has_figures else file
    if taken and taken.exists() and not overwrite:
        raise InputError(f"{taken}: exists already; choose another path, or add overwrite=True")
    if has_figures:
        _replace_model(file.parent, text)
    else:
        write_atomically(file, text)
    return file


def _checkpoint_of(job: Job, folder: Path) -> Checkpoint:
    """The checkpoint of a job.

    If a training replaced the very model that it began from, the same command now starts from the
    new model. It is given that training's checkpoint.
    """
    own = Checkpoint(folder, job.fingerprint)
    if job.start:
        for other in own.others(job.experiment.fingerprint):
            if other.saved.get("finished", {}).get("digest") == model_digest(job.start):
                return other
    return own


def _refuse_to_replace(folder: Path, checkpoint: Checkpoint) -> None:
    """Refuse a folder that holds a model, unless this very training saved it."""
    finished = checkpoint.saved.get("finished")
    if (taken := _taken(folder)) and not (finished and _holds(taken, finished["model"])):
        raise InputError(f"{taken}: exists already; choose another --out, or add --overwrite")


def _train_and_save(job: Job, folder: Path, checkpoint: Checkpoint) -> Trained:
    trained = train_model(job, checkpoint)
    finished = {
        "model": model_text(trained.model),
        "digest": model_digest(trained.model),
        "record": json.dumps(trained.results.records[0]),
        "answers": json.dumps(trained.answers),
        "activity": tuple(trained.activity),
    }
    checkpoint.write(checkpoint.pack(finished=finished))
    _replace_model(folder, str(finished["model"]))
    return trained


def _trained_before(job: Job, folder: Path, checkpoint: Checkpoint) -> Trained:
    logger.info("Training had finished, so only its files are written again.")
    finished = checkpoint.saved["finished"]
    if not _holds(folder / MODEL_FILE, finished["model"]):
        _replace_model(folder, finished["model"])
    answers = json.loads(finished["answers"])
    return Trained(
        read_model(folder),
        job.results(json.loads(finished["record"])),
        Answers(*answers) if answers else None,
        Activity(*finished["activity"]),
    )


@contextmanager
def _removed_if_refused(folder: Path) -> Iterator[None]:
    """Remove a new, empty folder again if bad input shows only once training starts."""
    is_new = not folder.exists()
    try:
        yield
    except InputError:
        with suppress(OSError):
            if is_new and [file.name for file in folder.iterdir()] == [".lock"]:
                shutil.rmtree(folder)
        raise


def train_into(
    folder: Path, job: Job, overwrite: bool, draw: Callable[[Trained, Path], None]
) -> Trained:
    """Do what is left of the job. `draw` writes the figures, while the folder is still ours."""
    if folder.is_file():
        raise InputError(f"{folder}: is a file; --out takes a folder")
    with _removed_if_refused(folder), locked(folder):
        checkpoint = _checkpoint_of(job, folder)
        if not overwrite:
            _refuse_to_replace(folder, checkpoint)
        for other in checkpoint.others():
            logger.warning(
                f"{other.path} is from a training with other data, settings or code. It is not "
                "used; delete it, unless you will go back to that training."
            )
        try:
            if "finished" in checkpoint.saved:
                trained = _trained_before(job, folder, checkpoint)
            else:
                trained = _train_and_save(job, folder, checkpoint)
            logger.info(f"Saved {folder / MODEL_FILE}")
            draw(trained, folder)
        except (KeyboardInterrupt, RunError):
            if checkpoint.holds_work:
                logger.warning(f"The work so far is kept in {folder}; the same command carries on.")
            raise
        checkpoint.remove()
    return trained
