"""Folders that earlier releases wrote, before keys were added and defaults changed."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
import yaml

from mresume_cli.experiment import config_files

SAMPLES = Path(__file__).parent.parent / "samples"
BRIEF = "--set training.max_iterations=5 --out ."
TARGETS = f"run spike_targets --set task.file=targets/list.csv --set learning.a_plus=2 {BRIEF}"
TABLE = f"sweep table --set task.file=table.csv --vary learning.rule=resume,spikeprop {BRIEF}"


@pytest.fixture(autouse=True)
def no_figures(monkeypatch):
    monkeypatch.setattr("mresume_cli.report.run_files.write_figures", lambda *_: None)


@pytest.mark.parametrize(
    ("sample", "command", "rows"),
    [
        ("targets_run_v2", TARGETS, 1),
        ("targets_run_v2", TARGETS.replace("spike_targets", "spikes"), 1),
        ("table_run_v2", TABLE, 2),
        ("v2/run", "run config.yaml --out .", 2),
    ],
)
def test_it_is_reported_and_continued_twice(mresume, sample, command, rows):
    shutil.copytree(SAMPLES / sample, ".", dirs_exist_ok=True)
    old, summary = pd.read_csv("trials.csv"), Path("summary.csv").read_text()
    assert mresume("report . --format csv").out == summary
    for trials in (3, 4):
        ran = mresume(command, "--trials", trials)
        assert f"Reusing {rows * (trials - 1)} of {rows * trials}" in ran.err, ran.err
        assert ("network.hidden=[128]" in ran.err) == (sample == "targets_run_v2")
    new = pd.read_csv("trials.csv")
    pd.testing.assert_frame_equal(new[new.trial < 2].reset_index(drop=True), old)
    Path("journal.log").unlink()
    assert mresume("report .").out == ran.out


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--set network.hidden=9", "its network.hidden is [256]"),
        ("--seed 2", "its seed is 1"),
        ("--vary neuron.tau=11,12", "it has 2 rows"),
        ("--set task.file=fewer.csv", "does not repeat"),
    ],
)
def test_another_experiment_is_refused(mresume, flags, cause):
    shutil.copytree(SAMPLES / "table_run_v2", ".", dirs_exist_ok=True)
    Path("fewer.csv").write_bytes(Path("table.csv").read_bytes().split(b"\n", 1)[1])
    before = [path.read_bytes() for path in sorted(Path().glob("[!.]*"))]
    ran = mresume(f"{TABLE} {flags}")
    assert (ran.code, cause in ran.err) == (2, True), ran.err
    assert [path.read_bytes() for path in sorted(Path().glob("[!.]*"))] == before


def test_data_count_by_their_content(mresume):
    for name in ("table.csv", "moved.csv"):
        shutil.copy(SAMPLES / "table_run_v2/table.csv", name)
    mresume(TABLE, "--trials", 1)
    assert "Reusing 2 of 2" in mresume(TABLE, "--trials=1", "--set=task.file=moved.csv").err
    Path("table.csv").write_bytes(Path("table.csv").read_bytes().split(b"\n", 1)[1])
    assert "its data differ" in mresume(TABLE).err


@pytest.fixture
def corrected_xor(mresume, monkeypatch):
    """A folder that the last release began, and an `xor` whose values have changed since."""
    shutil.copytree(SAMPLES / "xor_run_v3", "old")
    Path("mine.yaml").write_text("extends: xor\nlearning.a_minus: 0.6")
    read_text = config_files.read_text

    def corrected(path, **options):
        if path != config_files.BUNDLED / "xor.yaml":
            return read_text(path, **options)
        config = yaml.safe_load(read_text(path, **options))
        config["scaling"]["hidden_max"] = 2.5
        config["learning"]["paths"] = "delayed"
        config["weights"]["drawn_per"] = "connection"
        return yaml.safe_dump(config)

    monkeypatch.setattr(config_files, "read_text", corrected)
    return "--vary network.hidden=4,5 --out old"


@pytest.mark.parametrize("config", ["xor --set learning.a_minus=0.6", "mine.yaml"])
def test_a_folder_keeps_the_released_values_of_a_bundled_config(mresume, corrected_xor, config):
    for trials in (3, 4):
        ran = mresume(f"sweep {config} {corrected_xor} --trials {trials}")
        assert f"Reusing {2 * trials - 2} of {2 * trials}" in ran.err, ran.err
        assert "learning.paths=undelayed" in ran.err and "scaling.hidden_max=5.0" in ran.err
    old, new = pd.read_csv(SAMPLES / "xor_run_v3/trials.csv"), pd.read_csv("old/trials.csv")
    pd.testing.assert_frame_equal(new[new.trial < 2].reset_index(drop=True), old)


@pytest.mark.parametrize(
    ("config", "cause"),
    [
        ("xor", "its learning.a_minus is 0.6"),  # that was the user's, and is no longer given
        ("mine.yaml --set scaling.hidden_max=2.5", "its scaling.hidden_max is 5"),
        ("mine.yaml --set learning.paths=delayed", "its learning.paths is undelayed"),
        ("tuned/xor --set learning.a_minus=0.6", "its network.spike_lag is 1"),
    ],
)
def test_only_corrected_values_stand_in(mresume, corrected_xor, config, cause):
    ran = mresume(f"sweep {config} {corrected_xor} --trials 3")
    assert (ran.code, cause in ran.err) == (2, True), ran.err
