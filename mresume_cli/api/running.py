"""`run`, and what it returns."""

import io
import logging
import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from mresume_cli.api.arguments import MAX_JOBS, Out, Settings, as_path, loader_keys, named_folder
from mresume_cli.api.display import checked_style, chosen_figure, to_html
from mresume_cli.api.notes import reporting
from mresume_cli.engine.arguments import of_kind, whole
from mresume_cli.errors import InputError
from mresume_cli.experiment.loading import Experiment
from mresume_cli.models.arrays import source_of
from mresume_cli.models.source import load_for_running
from mresume_cli.report.comparison import comparison_table
from mresume_cli.report.figures import run_figures
from mresume_cli.report.formats import Table, to_csv
from mresume_cli.report.notes import log_notes
from mresume_cli.report.run_files import trials_table, write_run_files
from mresume_cli.report.summary import display_table, number_table, render_summary
from mresume_cli.runner.continuing import stored_defaults
from mresume_cli.runner.execution import execute, execute_in_memory
from mresume_cli.runner.manifest import MANIFEST
from mresume_cli.runner.results import Results, read_results
from mresume_cli.runner.run_folder import default_folder

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

logger = logging.getLogger("mresume")


def _frame(table: Table) -> "DataFrame":
    """A table as a DataFrame. It is read from the CSV's text, so that the two cannot differ."""
    import pandas as pd

    frame = pd.read_csv(io.StringIO(to_csv(*table)))
    for name, cells in zip(frame.columns, zip(*table.rows, strict=True), strict=False):
        if all(isinstance(cell, float | None) for cell in cells):
            frame[name] = np.array(cells, float)  # some versions of pandas misread the last digit
    return frame


class Run:
    """The `results` of `run`, and the `folder` that holds them, if any. It shows as its table.

    Attributes
    ----------
    summary, trials, comparison : DataFrames with the content of the CSV files of those names
    figures : the names that `figure` takes

    >>> found = run("xor", vary={"network.hidden": [4, 8]}, trials=2, jobs=1, progress=False)
    >>> found.summary["network.hidden"].tolist(), len(found.trials), found.figures
    ([4, 8], 4, ['sweep'])
    """

    def __init__(self, results: Results, folder: Path | None = None) -> None:
        self._results, self.folder = results, folder

    @cached_property
    def summary(self) -> "DataFrame":
        return _frame(number_table(self._results))

    @cached_property
    def trials(self) -> "DataFrame":
        return _frame(trials_table(self._results))

    @cached_property
    def comparison(self) -> "DataFrame":
        return _frame(comparison_table(self._results))

    @property
    def figures(self) -> list[str]:
        return list(run_figures(self._results))

    def figure(self, name: str | None = None) -> "Figure":
        """Return a Matplotlib figure: the one that the command calls `name`, or the first."""
        advice = "A run has `sweep` if it varies a key, and the others with the setting traces."
        return chosen_figure(run_figures(self._results), name, advice)

    def table(self, style: str = "markdown") -> str:
        """Return what the command prints, in the `style` markdown, csv, latex or json."""
        return render_summary(self._results, checked_style(style))

    def __repr__(self) -> str:
        return self.table().rstrip()

    def _repr_html_(self) -> str:
        manifest = self._results.manifest
        return to_html(manifest["title"] or manifest["name"], display_table(self._results))


def plan(
    source: Any, *, settings: Settings, out: Out, vary: Any = (), **flags: int | None
) -> tuple[Experiment, Path | None]:
    """What `run` would run, and the folder that it would write to."""
    folder = named_folder(out)
    experiment = load_for_running(
        source, vary=vary, stored=stored_defaults(folder), **loader_keys(settings), **flags
    )
    return experiment, default_folder(experiment) if out is True else folder


def run(
    config: Any,
    *,
    labels: Any = None,
    targets: Any = None,
    groups: Any = None,
    settings: Settings = None,
    vary: Mapping[str, Any] | Sequence[str] | None = None,
    trials: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: Out = None,
    progress: bool = True,
) -> Run:
    """Run an experiment, as `mresume run` and `mresume sweep` do.

    Parameters
    ----------
    config : str, path or data
        A YAML file or a name from `mresume list`. It may also be data, as `train` takes them.
    labels, targets, groups : array_like
        For data in memory, as in `train`.
    settings : dict or list of str
        Config keys with their values, or texts as `--set` takes them. A rule, neuron or task may
        be given as an object. Only the fields that you passed to that object then count.
    vary : dict or list of str
        Config keys, each with a list of values, or texts as `--vary` takes them. With several
        keys, every combination is run.
    trials, seed : int
        These replace the config's values.
    jobs : int
        The number of worker processes. By default there is one for each allotted CPU.
    scheduler : str
        The address of a Dask cluster on which to run the trials.
    out : str, path or True
        A folder to save the run in, or to continue it from. True is the command's default folder.
    progress : bool
        Whether to show a progress bar and notes. Warnings are always shown.

    Returns
    -------
    A `Run`, with the DataFrames `summary` and `trials`. Bad input raises `ValueError`.

    >>> found = run("xor", settings={"learning.a_minus": 0.9}, trials=3, jobs=1, progress=False)
    >>> found.trials["trial"].tolist()
    [0, 1, 2]
    """
    if jobs is not None:
        jobs = whole("jobs", jobs, 1, MAX_JOBS)
    if not isinstance(scheduler, str | None):
        raise InputError(f"scheduler must be the address of a cluster, got {scheduler!r:.60}")
    with reporting(of_kind("progress", progress, bool)):
        source, _ = source_of(config, labels, targets, groups=groups)
        vary = () if vary is None else vary
        experiment, folder = plan(
            source, settings=settings, out=out, vary=vary, trials=trials, seed=seed
        )
        if folder:
            results = execute(experiment, folder, write_run_files, jobs, scheduler)
        else:
            results = execute_in_memory(experiment, jobs, scheduler)
        log_notes(results)
        if folder:
            logger.info(f"Saved in {folder}")
    return Run(results, folder)


def load_run(folder: str | os.PathLike[str]) -> Run:
    """Return the `Run` that is saved in `folder`. Nothing is simulated or written.

    >>> saved = run("xor", trials=2, jobs=1, out="mine", progress=False)
    >>> load_run("mine").trials.equals(saved.trials)
    True
    """
    path = as_path("folder", folder)
    if not (path / MANIFEST).is_file() and (inner := next(path.glob(f"*/{MANIFEST}"), None)):
        raise InputError(
            f"{path}: holds runs in folders of their own, such as {inner.parent}. Name one; or, "
            "if this is a report of `mresume reproduce`, use `load_reproduction`"
        )
    with reporting(progress=False):
        results = read_results(path)
        log_notes(results)
    return Run(results, path)
