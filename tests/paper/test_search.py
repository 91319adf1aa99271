import csv
from pathlib import Path

import pytest

from tools.search.walk import STAGES, Stage, measure, save

SAVED = Path(__file__).parent.parent.parent / "results/search"


def lines(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_every_stage_is_saved_and_none_saw_the_reported_seeds():
    assert {path.stem for path in SAVED.glob("*.csv")} == set(STAGES)
    for name, stage in STAGES.items():
        assert len(lines(SAVED / f"{name}.csv")) == max(len(stage.first_readings()), stage.budget)
        assert stage.seed > 100


@pytest.mark.parametrize("name", ["xor_as_written", "xor_closest", "spike_trains_ranges"])
def test_a_saved_outcome_repeats(name):
    stage = STAGES[name]
    ours = measure(stage.rows(stage.first_readings()[0])[0][1])
    saved = lines(SAVED / f"{name}.csv")[0]["success/iterations"].split()[0]
    assert saved.endswith(f"={ours['success_pct']:g}/{ours['iterations_mean']:.3g}")


def test_the_walk_tries_neighbours_and_drops_a_hopeless_reading(tmp_path):
    switches = {"learning.hidden_rate": [1, 0], "scaling.hidden_max": [5, 3]}
    rows = {"tables": ["2a"], "values": [1.0, 1.2, 1.4], "fixed": {"trials": 10}}
    stage = Stage(**rows, seed=2, switches=switches, starts=[{}], budget=3, slack=30, rival=10)
    save(stage, tmp_path / "walk.csv", jobs=1)
    tried = {tuple(line[key] for key in switches): line for line in lines(tmp_path / "walk.csv")}
    assert list(tried) == [("1", "5"), ("0", "5"), ("1", "3")]
    assert int(tried["0", "5"]["rows_run"]) < int(tried["1", "5"]["rows_run"]) == 3
