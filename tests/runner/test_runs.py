import json
import os
from pathlib import Path

import pandas as pd
import pytest

from mresume_cli.runner import batches
from mresume_cli.runner.workers import allotted_cpus
from tests.processes import tables

SWEEP = "sweep xor --vary network.hidden=4,5 --set training.max_iterations=200"


@pytest.fixture
def simulated(monkeypatch):
    """The indices of the trials that are really run."""
    indices, record = [], batches._record

    def counted(point, index):
        indices.append(index)
        return record(point, index)

    monkeypatch.setattr(batches, "_record", counted)
    return indices


def test_the_folder_and_the_summary(mresume):
    ran = mresume(f"{SWEEP} --trials 12 --format csv")
    (folder,) = Path("results/runs").iterdir()
    assert ran.out.startswith("network.hidden,trials,success_pct,iterations_mean,iterations_sem\n")
    assert ran.out == (folder / "summary.csv").read_text()
    manifest = json.loads((folder / "run.json").read_text())
    assert folder.name == f"xor-{manifest['fingerprint']}"
    assert (manifest["status"], manifest["config"]["training"]["max_iterations"]) == (
        "completed",
        200,
    )
    assert (folder / "sweep.png").read_bytes().startswith(b"\x89PNG")

    trials = pd.read_csv(folder / "trials.csv")
    assert set(trials[trials.converged == 0].iterations) == {200}
    for row, (_, group) in zip(ran.rows, trials.groupby("network.hidden"), strict=True):
        good = group[group.converged == 1].iterations
        ours = [
            float(row[column]) for column in ("success_pct", "iterations_mean", "iterations_sem")
        ]
        assert ours == pytest.approx([100 * len(good) / 12, good.mean(), good.sem()])


def test_results_do_not_depend_on_jobs_or_on_the_other_rows(mresume):
    noisy = "sweep noise --trials 4 --set training.max_iterations=10 --vary training.input_jitter="
    for arguments in ("1,2 --jobs 1 --out one", "1,2 --jobs 2 --out two", "2 --out alone"):
        assert mresume(noisy + arguments).code == 0
    assert tables(Path("one")) == tables(Path("two"))
    both, alone = (
        pd.read_csv(f"{name}/trials.csv").drop(columns="row") for name in ("one", "alone")
    )
    assert both[4:].reset_index(drop=True).equals(alone)


def test_rows_with_their_own_seeds_repeat_alone_and_in_any_order(mresume):
    def trials(out, *flags):
        brief = "sweep xor --trials 2 --set training.max_iterations=20 --out"
        assert mresume(brief, out, *flags).code == 0
        table = pd.read_csv(f"{out}/trials.csv")
        return list(zip(table.mean_error, table.hidden_spikes, strict=True))

    # Neither bound is ever met, so the rows can differ by their seeds alone.
    vary, own = "--vary=training.max_error=", "--set=row_seeds=own"
    shared, both = trials("a", vary + "0,1e-9"), trials("b", vary + "0,1e-9", own)
    assert shared[:2] == shared[2:] and len({*shared, *both}) == 6
    assert trials("c", vary + "1e-9,0.0", own) == both[2:] + both[:2]
    assert trials("d", vary + "0.000000001", own) == both[2:]


def test_more_trials_reuse_the_first_and_fewer_lose_none(mresume, simulated):
    five = mresume("run xor --trials 5").out
    ten = mresume("run xor --trials 10").out
    assert (mresume("run xor --trials 5").out, mresume("run xor --trials 10").out) == (five, ten)
    assert simulated == list(range(10))
    assert mresume("run xor --trials 10 --out fresh").out == ten


@pytest.mark.parametrize(
    "damage", [lambda text: text[:-20], lambda text: text.replace(b'"trial":5', b'"trial":4')]
)
def test_a_damaged_journal_line_is_run_again(mresume, simulated, damage):
    mresume("run xor --trials 6 --out r")
    before, journal = tables(Path("r")), Path("r/journal.log")
    journal.write_bytes(damage(journal.read_bytes()))
    Path("r/trials.csv").unlink()
    for _ in range(2):
        assert mresume("run xor --trials 6 --out r").code == 0
    assert (simulated[6:], tables(Path("r"))) == ([5], before)


def test_a_folder_with_other_content_is_left_alone(mresume):
    mresume("run xor --trials 2 --out r")
    Path("mine").mkdir()
    Path("mine/summary.csv").write_text("precious")
    before = {path: path.read_bytes() for path in Path().glob("*/*")}
    for folder, cause in [("r", "another experiment"), ("mine", "not a run folder")]:
        ran = mresume("run xor --trials 2 --seed 9 --out", folder)
        assert (ran.code, cause in ran.err) == (2, True)
    assert mresume("run xor --out mine/summary.csv").code == 2
    assert {path: path.read_bytes() for path in Path().glob("*/*")} == before


@pytest.mark.pdf
def test_report_rebuilds_everything_and_simulates_nothing(mresume, simulated):
    first = mresume(f"{SWEEP} --trials 3 --set traces=1 --vary neuron.tau=6,7 --out r")
    before = {path: path.read_bytes() for path in Path("r").iterdir()}
    assert {"raster.pdf", "learning_curve.csv", "sweep.png"} <= {path.name for path in before}
    assert before[Path("r/raster.pdf")].startswith(b"%PDF")
    for path in before:
        if path.name not in ("run.json", "journal.log"):
            path.unlink()
    assert mresume("report r").out == first.out
    assert {path: path.read_bytes() for path in Path("r").iterdir()} == before
    Path("r/journal.log").unlink()
    assert (mresume("report r").out, len(simulated)) == (first.out, 12)


def test_no_success_or_a_single_one_leaves_cells_empty(mresume):
    for style in ("markdown", "latex", "csv", "json"):
        ran = mresume("sweep xor --trials 1 --vary training.max_iterations=1,2000 --format", style)
        assert "nan" not in ran.out.lower() and "±" not in ran.out
    none, one = json.loads(ran.out)
    assert (none["success_pct"], none["iterations_mean"], one["iterations_sem"]) == (0, None, None)
    assert one["iterations_mean"] > 1


@pytest.mark.parametrize(
    ("change", "note", "key"),
    [
        ("weights.hidden_gain=0.01", "hidden layer 1 never fires", "weights.hidden_gain"),
        ("weights.output_gain=0.001", "the output layer never fires", "weights.output_gain"),
        ("weights.hidden_gain=100", "hidden layer 1 fires or stays above", "scaling.hidden_max"),
    ],
)
def test_a_silent_or_saturated_layer_gets_a_note(mresume, change, note, key):
    brief = "run xor --trials 3 --set training.max_iterations=2 --set learning.rate=0.01"
    brief += " --set weights.drawn_per=sub_connection"  # then every untrained network fires
    assert "Warning" not in mresume(brief).err
    err = mresume(brief, "--set", change).err
    assert note in err and key in err


def test_the_probe_for_silent_layers_takes_a_very_wide_one(mresume):
    wide = "run xor --trials 1 --set network.hidden=10000 --set network.sub_connections=1"
    brief = "--set training.max_iterations=1 --set network.dt=1"
    ran = mresume(f"{wide} {brief} --set weights.hidden_gain=1000")
    assert (ran.code, "hidden layer 1 fires or stays above" in ran.err) == (0, True)


def test_weights_that_overflow_fail_the_trial_not_the_run(mresume):
    overflowing = "run xor --trials 2 --set scaling.factor=0.9 --set scaling.hidden_min=5"
    ran = mresume(overflowing, "--set", "traces=1")
    assert (ran.code, "weights that overflowed" in ran.err) == (0, True)


def test_a_dry_run_and_bad_input_write_nothing(mresume):
    shown = json.loads(mresume(f"{SWEEP} --dry-run --format json").out)
    assert (shown["points"][1], shown["total_trials"]) == ({"network.hidden": 5}, 200)
    for flags in ("--trials 0", "--jobs 0", "--seed -1", "--format pdf", "--set dt=1", "--set x"):
        ran = mresume(f"run xor {flags}")
        assert (ran.code, ran.out, flags.split()[0] in ran.err) == (2, "", True)
    assert not any(Path().iterdir())


@pytest.mark.parametrize("name", ["a/b", "../../up", "x|y", "50%_a", "=1+1", "é" * 300])
def test_any_name_stays_inside_the_runs_folder(mresume, name):
    Path("c.yaml").write_text(f"name: '{name}'\ntrials: 1")
    assert mresume("run c.yaml").code == 0
    (manifest,) = Path("results/runs").glob("*/run.json")
    assert json.loads(manifest.read_text())["name"] == name


def test_workers_follow_the_allotment_not_the_node(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {3, 4})
    monkeypatch.delenv("SLURM_CPUS_PER_TASK", raising=False)
    assert allotted_cpus() <= 2
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    assert allotted_cpus() == 1
