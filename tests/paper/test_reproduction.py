import json
import re
import shutil
from pathlib import Path

import pytest

from mresume_cli.experiment.loading import load_experiment
from mresume_cli.paper import reproduction, suite_folder
from mresume_cli.report.summary import summarise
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
    for link in re.findall(r"\]\(([^)#]+)\)", Path(suite, "README.md").read_text()):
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
        sets = ["training.max_iterations=3"]
        sets += ["task.test_patterns=10"] * Path(path).stem.startswith("figure_2")
        return load_experiment(path, sets=sets, **flags | {"trials": 1})

    monkeypatch.setattr(reproduction, "load_experiment", shortened)


def test_a_preview_has_a_fifth_of_the_trials():
    assert reproduction._load("iris", 1, quick=True).points[0].config.trials == 10


def test_a_preview_says_so_and_gives_no_verdict(mresume, brief):
    assert mresume("reproduce --quick").code == 0
    assert mresume("reproduce --quick --suite claims").code == 0
    report = Path("results/quick/paper/README.md").read_text()
    assert "Quick preview" in report.splitlines()[2] and "## Ablations" in report
    assert not re.search(
        r"\| \**(consistent|differs|(not )?reproduced|\d+ of \d+ +\|)|\bnan\b", report
    )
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


@pytest.fixture
def one_table(monkeypatch):
    """The paper's suite, cut down to Table 3."""
    for module in (reproduction, suite_folder):
        only = {"paper": {"xor_subconnections": "xor_subconnections"}}
        monkeypatch.setattr(module, "members", lambda suite, only=only: only.get(suite, {}))
    monkeypatch.setattr(suite_folder, "save_figures", lambda *_: None)
    return Path("results/paper/xor_subconnections/run.json")


def test_seeds_keep_the_trials_of_one_and_summaries_of_the_rest(mresume, one_table, monkeypatch):
    def easy(path, **flags):  # some trials succeed, so that the seeds differ
        sets = ["training.max_iterations=2", "training.max_error=3"]
        return load_experiment(path, sets=sets, **flags)

    monkeypatch.setattr(reproduction, "load_experiment", easy)
    assert mresume("reproduce --seed 5 --out alone").code == 0
    ran = mresume("reproduce --seeds 4:6 --format csv")
    assert ran.rows[0]["Seeds reproduced"] == "0 of 3"
    assert ran.err.count("Reusing 700 of 700") == 1
    manifest = json.loads(one_table.read_text())
    others = manifest["other_seeds"]
    assert (manifest["seed"], list(others)) == (4, ["5", "6"])
    assert others["5"] == summarise(read_results(Path("alone/xor_subconnections"))) != others["6"]
    assert len(list(Path("results/paper").rglob("trials.csv"))) == 1

    kept = text_files(Path("results/paper"))
    ran = mresume("reproduce --seed 4")
    assert "0 of 1" in ran.out and "Misfit" not in ran.out and "results/latest/paper" in ran.err
    assert text_files(Path("results/paper")) == kept

    others["5"][0]["success_pct"] = 11
    one_table.write_text(json.dumps(manifest))
    ran = mresume("report results/paper")
    assert ran.code == 2 and f"{one_table}: other_seeds: was edited" in ran.err
    assert text_files(Path("results/paper")) == kept


@pytest.mark.parametrize(
    "flags", ["5:1", "1,1", "-1:2", "1:", "1:2:3", "1.5", "a", "0:1000", "1:2 --seed 1"]
)
def test_bad_seeds_are_refused(mresume, flags):
    ran = mresume(f"reproduce --seeds {flags}")
    assert ran.code == 2 and "--seeds" in ran.err and not Path("results").exists()
