"""What `predict` does with data that training did not foresee."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from mresume_cli import load_model
from mresume_cli.models import source
from tests.data.lab import SPIKES

BRIEF = "--out model --set training.max_iterations=1 --set network.hidden=4"


@pytest.mark.parametrize(
    ("extra", "counted"),
    [("0,1,9000,left", "outside task.start and task.stop: 1"), ("0,77,9,left", "model lacks: 1")],
)
def test_the_advice_for_an_unforeseen_spike_works(mresume, extra, counted):
    SPIKES.to_csv("old.csv", index=False)
    Path("new.csv").write_text(SPIKES.to_csv(index=False) + extra)
    assert mresume(f"train old.csv --set task.start=-500 {BRIEF}").code == 0
    refused = mresume("predict model new.csv")
    advice = re.search(r"Error: .*(task\.\w+=\S+)", refused.err)[1]
    followed = mresume("predict model new.csv --format csv --set", advice)
    assert followed.rows == mresume("predict model old.csv --format csv").rows
    assert refused.code == 2 and counted in followed.err


def test_categories_are_learnt_and_kept_with_the_model(mresume):
    rng = np.random.default_rng(0)
    survey = pd.DataFrame({"colour": rng.choice(["red", "green", "blue"], 120)})
    survey["smooth"], survey["mass"] = rng.choice(["y", "n"], 120), rng.uniform(size=120)
    survey["class"] = np.where((survey.colour == "red") ^ (survey.smooth == "y"), "ripe", "raw")
    survey.to_csv("t.csv", index=False)
    (row,) = mresume("train t.csv --out model --format csv --set task.keep=[colour,smooth]").rows
    assert float(row["test_accuracy"]) >= 90
    assert load_model("model").network.sizes[0] == 3 + 2 + 5 + 1  # values, fields and reference

    some = survey[survey.colour == "red"]  # which by themselves would be coded otherwise
    some[["mass", "class", "smooth", "colour"]].to_csv("red.csv", index=False)
    ran = mresume("predict model red.csv --format json")
    assert json.loads(ran.out)["accuracy_pct"] >= 90 and "Warning" not in ran.err
    some.assign(colour="mauve").to_csv("new.csv", index=False)
    ran = mresume("predict model new.csv --set task.stop=5")
    assert ran.code == 0 and re.search("'colour'.*not seen in training.*'mauve'", ran.err)
    assert "task.stop is for spikes" in ran.err


def test_data_on_another_drive(mresume, monkeypatch):
    def relpath(*_):
        raise ValueError("path is on mount 'D:', start on mount 'C:'")

    SPIKES.to_csv("t.csv", index=False)
    monkeypatch.setattr(source.os.path, "relpath", relpath)
    assert "12 patterns" in mresume("inspect t.csv").err
