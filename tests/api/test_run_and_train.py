"""From Python, the results of the commands."""

import json
import os
import pickle
from pathlib import Path

import neo
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import mresume_cli as mr

pytestmark = pytest.mark.usefixtures("undrawn")

BRIEF = {"network.hidden": 12, "training.max_iterations": 4}
BRIEF_FLAGS = "--set network.hidden=12 --set training.max_iterations=4"


def weights(model):
    return [layer.tolist() for layer in model.network.weights]


def marks(figure):
    """The ends of each stroke in each raster."""
    rasters = (each for axes in figure.axes for each in axes.collections)
    return [sorted(stroke.tolist() for stroke in each.get_segments()) for each in rasters]


def test_run_gives_the_commands_tables_and_writes_nothing(mresume, capsys):
    vary = {"learning.rule": ["resume", mr.Filt()]}
    found = mr.run("timing/few_inputs", settings=BRIEF, vary=vary, trials=3, seed=4, jobs=1)
    assert os.listdir() == [] and "6/6" in capsys.readouterr().err
    flags = f"{BRIEF_FLAGS} --vary learning.rule=resume,filt --trials 3 --seed 4 --out there"
    ran = mresume(f"sweep timing/few_inputs {flags}")
    assert repr(found) == ran.out.rstrip() == repr(mr.load_run("there"))
    for name in ("summary", "trials", "comparison"):
        saved = pd.read_csv(f"there/{name}.csv")
        pd.testing.assert_frame_equal(getattr(found, name), saved, rtol=1e-14)
    assert isinstance(found.figure(), Figure) and "<td>filt</td>" in found._repr_html_()
    with pytest.raises(ValueError, match="'raster': there are sweep"):
        found.figure("raster")


def test_run_takes_data_as_train_does(flowers, capsys):
    options = {"settings": BRIEF, "trials": 2, "jobs": 1, "progress": False}
    by_key = mr.run("table", **options | {"settings": BRIEF | {"task.file": Path("flowers.csv")}})
    assert mr.run("flowers.csv", **options).trials.equals(by_key.trials)
    assert mr.run(flowers, labels=flowers.columns[-1], **options).trials.equals(by_key.trials)
    assert capsys.readouterr().err == ""


def test_target_trains_give_the_commands_weights_in_every_form(mresume, pairs):
    X, Y = pairs
    assert mresume(f"train list.csv {BRIEF_FLAGS} --seed 3 --out model").code == 0
    before, saved = sorted(os.listdir()), mr.load_model("model")
    in_seconds = [
        [neo.SpikeTrain(2 + train / 1000, units="s", t_start=2, t_stop=3) for train in sample]
        for sample in X
    ]
    for data, targets in (("list.csv", None), (X, Y), (in_seconds, Y)):
        model = mr.train(data, targets=targets, settings=BRIEF, seed=3)
        assert weights(model) == weights(saved) and model.result == saved.result
    assert sorted(os.listdir()) == before

    expected = [[train.tolist() for train in saved.network.simulate(each)[-1]] for each in X]
    for predicted in (model.predict(X), saved.predict("list.csv")):
        assert [[train.tolist() for train in sample] for sample in predicted] == expected
    assert any(map(any, expected))


def test_a_table_gives_the_commands_model_and_keeps_the_type_of_its_labels(mresume, flowers):
    X, names = flowers.iloc[:, :-1], flowers.iloc[:, -1]
    numbers = np.unique(names, return_inverse=True)[1] + 9
    printed = mresume(f"train flowers.csv {BRIEF_FLAGS} --out model").out
    answers = [row["predicted"] for row in mresume("predict model flowers.csv --format csv").rows]

    named = mr.train(X, labels=names, settings=BRIEF)
    assert weights(named) == weights(mr.load_model("model")) and named.table() == printed
    assert named.predict(flowers[flowers.columns[::-1]]).tolist() == answers
    named.save("named")
    rows = mresume("predict named flowers.csv --format csv").rows
    assert [row["predicted"] for row in rows] == answers

    numbered = mr.train(X.to_numpy(), labels=numbers, settings=BRIEF)
    expected = [9 + named.classes.index(name) for name in answers]
    for model in (
        mr.load_model(numbered.save("numbered.json")),
        pickle.loads(pickle.dumps(numbered)),
    ):
        assert model.predict(X.to_numpy()).tolist() == expected
    (pattern,) = numbered.encode(X[:1])
    np.testing.assert_equal(numbered.network.simulate(pattern)[-1], numbered.outputs(X[:1])[0])


def test_groups_in_memory_are_held_out_as_those_of_a_file(flowers):
    label = flowers.columns[-1]
    table = flowers.assign(site=np.arange(150) % 12)
    table.to_csv("sites.csv", index=False)
    keys = BRIEF | {"task.label": label, "task.group": "site"}
    of_file = mr.train("sites.csv", settings=keys)
    for X, groups in ((table, "site"), (flowers, table["site"].to_numpy())):
        assert weights(mr.train(X, labels=label, groups=groups, settings=BRIEF)) == weights(of_file)
    assert weights(mr.train(flowers, labels=label, settings=BRIEF)) != weights(of_file)
    found = mr.run(table, labels=label, groups="site", settings=BRIEF, trials=2, jobs=1)
    assert found.trials.equals(mr.run("sites.csv", settings=keys, trials=2, jobs=1).trials)
    with pytest.raises(ValueError, match="column 'site' has the groups' name"):
        mr.train(table, labels=label, groups=table["site"])


def test_categories_in_a_data_frame_reach_the_inputs_that_they_do_from_a_file():
    sample = Path(__file__).parent.parent / "samples/v3/categories"
    model, frame = mr.load_model(sample), pd.read_csv(sample / "data.csv")
    np.testing.assert_equal(model.outputs(frame), model.outputs(sample / "data.csv"))
    with pytest.raises(ValueError, match="never saw the value 'pink'"):
        model.predict(frame.assign(colour="pink"))


def test_an_estimators_model_answers_as_it_does(flowers):
    X, y = flowers.iloc[:, :-1].to_numpy(), np.repeat([30, 4, 100], 50)
    fitted = mr.SpikingClassifier(settings=BRIEF, random_state=1).fit(X, y)
    assert (
        mr.load_model(fitted.model_.save("mine")).predict(X).tolist() == fitted.predict(X).tolist()
    )


def test_a_saved_model_breaks_ties_as_it_did(mresume, recordings):
    X, y = [trains for _, trains in recordings], [name for name, _ in recordings]
    by_counts = {"training.error": "spike_count", "training.break_ties": True}
    model = mr.train(X, labels=y, settings=BRIEF | by_counts)
    model.network.weights[-1][:] *= 1e-6  # no output fires, so all counts are equal
    answers = model.predict(X).tolist()
    assert None not in answers
    assert mr.load_model(model.save("mine")).predict(X).tolist() == answers


def test_a_model_shows_itself_and_its_figures(mresume, recordings):
    X, y = [trains for _, trains in recordings], [f"<b>{name}" for name, _ in recordings]
    model = mr.train(X, labels=y, settings=BRIEF)
    assert "20-12-3" in repr(model) and "&lt;b&gt;left" in model._repr_html_()
    assert set(model.figures) == {"learning_curve", "raster", "potential", "weights", "confusion"}
    assert isinstance(model.figure("confusion"), Figure)
    assert mr.load_model(model.save("mine")).figures == ["weights"]


def test_inspecting_gives_the_commands_account_and_picture(mresume, pairs, flowers):
    for file, data, arguments in (
        ("list.csv", pairs[0], {"targets": pairs[1]}),
        ("flowers.csv", flowers, {"labels": flowers.columns[-1]}),
    ):
        before = sorted(os.listdir())
        of_file, in_memory = mr.inspect_data(file), mr.inspect_data(data, **arguments)
        assert of_file.facts == json.loads(mresume("inspect --format json", file).out)
        assert in_memory.facts == of_file.facts | {"read_as": {}}
        assert marks(in_memory.figure()) == marks(of_file.figure()) != []
        assert sorted(os.listdir()) == before
    assert "<td>50</td>" in in_memory._repr_html_()


def test_a_reproduction_has_the_figures_of_its_report(mresume):
    folder = Path(__file__).parent.parent.parent / "results/paper"
    found = mr.load_reproduction(folder)
    assert set(found.figures) == {file.stem for file in folder.glob("figures/*.png")}
    drawn = pd.DataFrame(found.figure("table_3").axes[1].lines[0].get_xydata())
    saved = pd.read_csv(folder / "figures/table_3.csv").query("seed == seed.min()")
    assert drawn[1].tolist() == saved["paper_iterations_mean"].tolist()
    assert "Misfit" in found.table() and os.listdir() == []
    assert mr.load_reproduction(folder.with_name("tuned")).figures == []
    with pytest.raises(ValueError, match="load_reproduction"):
        mr.load_run(folder)
    with pytest.raises(ValueError, match="load_run"):
        mr.load_reproduction(folder / "iris")


def test_saving_and_exporting_replace_nothing_unasked(mresume):
    first, second = (mr.train("xor", settings=BRIEF, seed=seed) for seed in (1, 2))
    assert first.save("mine") == first.save("mine") == Path("mine/model.json")
    Path("mine/raster.png").touch()
    with pytest.raises(ValueError, match="exists already"):
        second.save("mine")
    second.save("mine", overwrite=True)
    assert os.listdir("mine") == ["model.json"] and weights(mr.load_model("mine")) == weights(
        second
    )

    assert mresume("export mine --to brian2 --out net.py").code == 0
    assert str(weights(second)[1]) in Path("net.py").read_text()
    with pytest.raises(ValueError, match="exists already"):
        first.export("net.py")
    for write, path in ((first.save, "mine"), (first.export, "net.py")):
        with pytest.raises(ValueError, match="overwrite"):
            write(path, overwrite="no")
        with pytest.raises(ValueError, match=r"net\.py: is a file"):
            write(f"net.py/inner/{path}")


def test_a_neuron_that_is_no_built_in_one_is_not_exported(mresume):
    class Slower(mr.SRM):
        model: str = "slower"

    model = mr.train("xor", settings=BRIEF)
    model.network.neuron = Slower()
    with pytest.raises(ValueError, match=r"'slower'.* cannot be translated"):
        model.export("net.py")
    assert os.listdir() == []


def test_a_rule_of_the_callers_own_runs_in_workers():
    class Nudge(mr.LearningRule):
        rule: str = "nudge"
        size: float = 0.01

        def update(self, seen):
            return [self.size * seen.random.normal(size=w.shape) for w in seen.weights]

    settings = BRIEF | {"learning.rule": Nudge(size=0.02)}
    found = mr.run("xor", settings=settings, trials=2, jobs=2)
    assert found.trials["mean_error"][0] == mr.train("xor", settings=settings).result["mean_error"]


X, Y = [[[1.0], [2.0]], [[3.0], [4.0]]], [[[9.0]], [[12.0]]]


@pytest.mark.parametrize(
    ("data", "arguments", "message"),
    [
        ("absent.csv", {}, "no such file"),
        ("xor", {"labels": [0, 1]}, "for data in memory"),
        ("xor", {"settings": {"network.hiden": 3}}, "did you mean network.hidden"),
        ("xor", {"settings": 3}, "must be a dict"),
        ("xor", {"seed": -1}, "seed"),
        ("xor", {"out": 3}, "out must be a path"),
        ("xor", {"out": ""}, "out must be a path"),
        ("xor", {"overwrite": "no"}, "overwrite"),
        ("xor", {"start_from": mr.Network([[[[1.0]]]])}, "start_from"),
        ("xor_aplus", {}, "train makes one network"),
        (X, {}, "labels=y or targets=Y"),
        (None, {"labels": [0]}, "expected a list"),
        (X, {"targets": Y[:1]}, "2 samples, but there are 1 targets"),
        (X, {"targets": [[[]], [[]]]}, "no spike at all"),
        (X, {"labels": [0]}, "2 samples, but there are 1 labels"),
        (X, {"labels": [0, np.nan]}, r"labels\[1\] must be one class"),
        (X, {"labels": [0, " "]}, r"labels\[1\] must be one class"),
        (X, {"labels": [1, "1"]}, "1 and '1' would be one class"),
        (X, {"labels": np.ma.masked_equal([0, 1], 1)}, r"labels\[1\] must be one class"),
        (np.ma.masked_equal([[1, 2], [3, 4]], 3), {"labels": [0, 1]}, "sample 1, feature 0"),
        (X, {"targets": Y, "groups": ["a"]}, "2 samples, but there are 1 groups"),
        (X, {"targets": Y, "groups": ["a", "a"]}, "all samples are in the group 'a'"),
        (X, {"labels": Y}, r"labels\[0\] must be one class"),
        (X, {"targets": Y, "settings": {"task.time_unit": "s"}}, "for reading a file"),
        (X, {"targets": Y, "settings": {"task.name": "table"}}, "for the task spikes"),
        ([[1, 2], [3, 4]], {"targets": Y}, "need spike trains"),
        ([[1, 2], [3, np.inf]], {"labels": [0, 1]}, "sample 1, feature 1"),
        ([[1, 2], [3]], {"labels": [0, 1]}, "as many for each sample"),
        (pd.DataFrame({"a": ["1", "x"]}), {"labels": [0, 1]}, "column 'a'"),
        (pd.DataFrame({"a": [1, 2]}), {"labels": pd.Series([0, 1], [1, 0])}, "index differs"),
    ],
)
def test_bad_input_is_a_value_error(mresume, data, arguments, message):
    with pytest.raises(ValueError, match=message):
        mr.train(data, **arguments)
    assert os.listdir() == []


def test_bad_arguments_of_read_spikes_are_named(pairs):
    with pytest.raises(ValueError, match="path must be a path"):
        mr.read_spikes(None)
    with pytest.raises(ValueError, match="unit: is no key for reading"):
        mr.read_spikes("list.csv", unit="s")


def test_keys_in_a_tuple_move_together(mresume):
    vary = {("neuron.tau", "neuron.tau_r"): [(5, 10), (7, 12)]}
    found = mr.run("xor", settings=BRIEF, vary=vary, trials=1, jobs=1)
    flags = f"{BRIEF_FLAGS} --trials 1 --format csv --vary neuron.tau,neuron.tau_r=[5,10],[7,12]"
    assert found.table("csv") == mresume(f"sweep xor {flags}").out


@pytest.mark.parametrize("arguments", [{"jobs": 0}, {"trials": 0}, {"vary": 3}, {"scheduler": 1}])
def test_bad_arguments_of_run_are_named(arguments):
    with pytest.raises(ValueError, match=next(iter(arguments))):
        mr.run("xor", **arguments)
