import re
import shutil
from pathlib import Path

import pytest

from mresume_cli.experiment.loading import load_experiment
from mresume_cli.paper import reproduction
from mresume_cli.runner.results import read_results
from mresume_cli.trials.trial import run_trial

RESULTS = Path(__file__).parent.parent.parent / "results"
SUITES = ["paper", "closest", "tuned", "readings"]


def text_files(folder):
    return {
        path.relative_to(folder): path.read_text()
        for path in folder.rglob("*")
        if path.suffix in (".md", ".csv") and path.parent.name != "figures"
    }


@pytest.mark.parametrize("suite", SUITES)
def test_committed_reports_follow_from_the_committed_trials(mresume, suite):
    shutil.copytree(
        RESULTS / suite, suite, ignore=shutil.ignore_patterns("*.md", "summary.csv", "figures")
    )
    assert mresume("report", suite).code == 0
    assert text_files(Path(suite)) == text_files(RESULTS / suite)
    for link in re.findall(r"\]\(([^)]+)\)", Path(suite, "README.md").read_text()):
        assert Path(suite, link).exists() and (RESULTS / suite / link).exists()


@pytest.mark.parametrize(
    "folder",
    [
        path.parent.relative_to(RESULTS).as_posix()
        for suite in SUITES
        for path in sorted((RESULTS / suite).rglob("run.json"))
    ],
)
def test_committed_trials_follow_from_the_committed_code(folder):
    """Repeats, in every row, the longest of the trials that took at most 150 iterations."""
    committed, experiment = (
        read_results(RESULTS / folder),
        load_experiment(folder.removeprefix("paper/")),
    )
    assert [row["swept"] for row in committed.rows] == [point.swept for point in experiment.points]
    for trials, (_, config, seed) in zip(committed.trials, experiment.points, strict=True):
        assert len(trials) == config.trials
        short = [trial for trial in trials if trial["iterations"] <= 150]
        kept = max(short or trials[:1], key=lambda trial: trial["iterations"])
        again = run_trial(config.task, config, seed, kept["trial"]).record
        assert again == pytest.approx({key: kept[key] for key in again})


@pytest.fixture
def brief(monkeypatch):
    """The whole pipeline, with trials too short to matter."""

    def shortened(path, **flags):
        return load_experiment(path, sets=["training.max_iterations=3"], **flags)

    monkeypatch.setattr(reproduction, "load_experiment", shortened)
    monkeypatch.setattr(reproduction, "_PREVIEW_DIVISOR", 50)


def test_a_preview_says_so_and_gives_no_verdict(mresume, brief):
    assert mresume("reproduce --quick").code == 0
    assert mresume("reproduce --quick --suite claims").code == 0
    report = Path("results/quick/paper/README.md").read_text()
    assert "Quick preview" in report.splitlines()[2] and "## Ablations" in report
    assert not re.search(r"\| \**(consistent|differs|(not )?reproduced)|\bnan\b", report)
    assert "Quick preview" in Path("results/quick/paper/iris/summary.md").read_text()
    assert not Path("results/paper").exists()


def test_committed_results_are_neither_a_cache_nor_lost_to_a_preview(mresume, brief):
    shutil.copytree(RESULTS / "tuned", "results/tuned")
    assert mresume("reproduce --suite tuned --quick --out results/tuned").code == 2
    assert text_files(Path("results/tuned")) == text_files(RESULTS / "tuned")
    assert mresume("reproduce --suite tuned").code == 0
    assert max(t["iterations"] for t in read_results(Path("results/tuned/xor")).records) == 3


def test_someone_elses_readme_is_safe(mresume):
    Path("README.md").write_text("mine")
    assert mresume("reproduce --out .").code == 2
    assert [path.read_text() for path in Path().iterdir()] == ["mine"]
