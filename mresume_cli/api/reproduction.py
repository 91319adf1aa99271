"""What `mresume reproduce` has saved."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from mresume_cli.api.arguments import as_path
from mresume_cli.api.display import checked_style, chosen_figure, to_html
from mresume_cli.api.notes import reporting
from mresume_cli.errors import InputError
from mresume_cli.report.figures import Figures
from mresume_cli.report.formats import Table, render
from mresume_cli.runner.manifest import MANIFEST

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Reproduction:
    """The `overview` of a suite and the `drawings` of its report, as saved in `folder`.

    It shows as its table. `load_run` opens each of the runs in its folder.

    Attributes
    ----------
    figures : the names that `figure` takes, which are those of the report's files

    >>> load_reproduction("results/paper").figures[:3]  # doctest: +SKIP
    ['table_2a', 'table_2b', 'table_3']
    """

    def __init__(self, overview: Table, drawings: Figures, folder: Path) -> None:
        self._overview, self._drawings, self.folder = overview, drawings, folder

    @property
    def figures(self) -> list[str]:
        return list(self._drawings)

    def figure(self, name: str | None = None) -> "Figure":
        """Return a Matplotlib figure: the one that the report calls `name`, or the first."""
        return chosen_figure(self._drawings, name, "`load_run` gives the figures of each run.")

    def table(self, style: str = "markdown") -> str:
        """Return what `mresume report` prints, in the `style` markdown, csv, latex or json."""
        return render(checked_style(style), self._overview, self._overview)

    def __repr__(self) -> str:
        return self.table().rstrip()

    def _repr_html_(self) -> str:
        return to_html(str(self.folder), self._overview)


def load_reproduction(folder: str | os.PathLike[str]) -> Reproduction:
    """Return the `Reproduction` that `mresume reproduce` saved in `folder`.

    Nothing is simulated or written.

    >>> figure = load_reproduction("results/paper").figure("table_3")  # doctest: +SKIP
    """
    from mresume_cli.paper.suite_folder import read_reproduction  # it imports Matplotlib
    from mresume_cli.paper.suites import SUITES

    path = as_path("folder", folder)
    if (path / MANIFEST).is_file():
        raise InputError(f"{path}: holds one run, which `load_run` opens")
    with reporting(progress=False):
        name, runs = read_reproduction(path)
    suite = SUITES[name]
    return Reproduction(suite.overview(runs), suite.figures(runs), path)
