"""The suites: which bundled configs each holds, and which report it gets."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from mresume_cli.experiment.config_files import bundled_configs
from mresume_cli.paper.claims import CLAIMS_WITHOUT_TABLES, verdict_table
from mresume_cli.paper.comparison import overview
from mresume_cli.paper.figures import paper_figures
from mresume_cli.paper.readings import readings_overview, readings_report
from mresume_cli.paper.seeds import Runs
from mresume_cli.paper.tables_report import PAPER_CONFIGS, closest_report, paper_report
from mresume_cli.paper.tuned import tuned_overview, tuned_report
from mresume_cli.report.figures import Figures
from mresume_cli.report.formats import Table


class Suite(NamedTuple):
    home: str  # its folder in results/, which suites with one report share
    report: Callable[[Runs], Iterator[str]]
    overview: Callable[[Runs], Table]
    figures: Callable[[Runs], Figures] = lambda runs: {}  # those that its report shows
    compares_tables: bool = False  # its overview has a line for each of the paper's tables


SUITES = {
    "paper": Suite("paper", paper_report, overview, paper_figures, compares_tables=True),
    "closest": Suite("closest", closest_report, overview, paper_figures, compares_tables=True),
    "claims": Suite(
        "paper", paper_report, partial(verdict_table, CLAIMS_WITHOUT_TABLES), paper_figures
    ),
    "tuned": Suite("tuned", tuned_report, tuned_overview),
    "readings": Suite("readings", readings_report, readings_overview),
}


def members(suite: str) -> dict[str, str]:
    """The bundled config for each place in the suite's folder."""
    if suite == "paper":
        return {name: name for name in PAPER_CONFIGS}
    names = [name for name in bundled_configs() if name.startswith(f"{suite}/")]
    if suite in ("closest", "readings"):  # without the single conditions beside their tables
        names = [name for name in names if Path(name).name in PAPER_CONFIGS]
    return {name.removeprefix(f"{SUITES[suite].home}/"): name for name in names}
