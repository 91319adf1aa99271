"""`train --from` and `start_from`."""

import json
from pathlib import Path

import numpy as np
import pytest

import mresume_cli as mr

pytestmark = pytest.mark.usefixtures("undrawn")

SAMPLES = Path(__file__).parent.parent / "samples"
BRIEF = {"network.hidden": 12, "training.max_iterations": 4}
FROZEN = {"learning.rate": 0, "scaling.factor": 0}


def weights(model):
    return [layer.tolist() for layer in model.network.weights]


@pytest.mark.parametrize(
    "sample", sorted(SAMPLES.glob("*/*/model.json")), ids=lambda p: str(p.parent)[-12:]
)
def test_models_of_every_version_go_on_with_their_own_settings(mresume, sample):
    old = json.loads(sample.read_text())
    then = old["about"]["config"]
    source = "xor" if then["task"]["name"] == "xor" else sample.with_name("data.csv")
    ran = mresume("train --out new --set training.max_iterations=2 --from", sample, source)
    assert ran.code == 0 and "too high" not in ran.err and "new to the" not in ran.err, ran.err
    new = json.loads(Path("new/model.json").read_text())
    then["training"]["max_iterations"] = 2
    for section in ("network", "neuron", "learning", "scaling", "training"):
        assert then[section].items() <= new["about"]["config"][section].items()
    assert new["distance"]["margin"] == old["distance"].get("margin")
    assert old["encoding"].items() <= new["encoding"].items()
    assert (new["classes"], new["targets"]) == (old["classes"], old["targets"])
    assert new["about"]["result"]["mean_error"] <= 1.2 * old["about"]["result"]["mean_error"]


def test_a_converged_model_is_left_as_it_is(mresume, pairs):
    X, Y = pairs
    model = mr.train(X, targets=Y, settings={"learning.rule": "filt", "network.hidden": 64})
    assert model.result["converged"]
    model.save("mine")
    ran = mresume("train list.csv --from mine --out again")
    again = mr.load_model("again")
    assert "meets the stopping rule already" in ran.err and "Warning" not in ran.err
    assert weights(again) == weights(model) and again.result == model.result | {"iterations": 0}


def test_a_converged_model_that_is_pushed_further_never_comes_back_worse(pairs, caplog):
    X, Y = pairs
    model = mr.train(X, targets=Y, settings={"network.hidden": 64, "training.max_error": 0.5})
    rough = {"training.max_error": 0, "training.max_iterations": 2, "learning.rate": 3000}
    once = mr.train(X, targets=Y, settings=rough, start_from=model)
    twice = mr.train(X, targets=Y, start_from=mr.load_model(once.save("once")))
    assert weights(twice) == weights(once) == weights(model)
    assert twice.result["correlation"] == model.result["correlation"]
    assert "keeps the weights that it had" in caplog.text
    assert weights(mr.train(X, targets=Y[::-1], start_from=once)) != weights(model)


def test_only_noise_that_is_new_may_cost_a_converged_model_its_error(pairs):
    X, Y = pairs
    noisy = {"network.hidden": 64, "training.max_error": 0.5, "training.input_jitter": 0.1}
    model = mr.train(X, targets=Y, settings=noisy)
    assert model.result["converged"]
    rough = {"training.max_error": 0, "training.max_iterations": 2, "learning.rate": 3000}
    assert weights(mr.train(X, targets=Y, settings=rough, start_from=model)) == weights(model)
    noisier = rough | {"training.input_jitter": 1}
    assert weights(mr.train(X, targets=Y, settings=noisier, start_from=model)) != weights(model)


def test_an_old_model_predicts_trains_if_it_was_given_them():
    """Version 2 did not record whether the targets were the user's."""
    sample = SAMPLES / "v2/targets"
    model = mr.load_model(sample)
    np.testing.assert_equal(model.predict(sample / "data.csv"), model.outputs(sample / "data.csv"))
    X = model.encode(sample / "data.csv")[:1]
    made_for_labels = model._replace(classes=["a", "b"], targets=[[[9], []], [[], [9]]])
    assert made_for_labels.predict(X).tolist() == made_for_labels.classify(X).tolist()
    with_a_margin = mr.load_model(SAMPLES / "v2/spikes").predict(SAMPLES / "v2/spikes/data.csv")
    assert set(with_a_margin) == {"left", "right"}


def test_two_trainings_in_a_row_are_one_long_one(pairs):
    """With a single pattern, whose order cannot differ, and a rule that carries no state."""
    X, Y = (side[:1] for side in pairs)
    settings = BRIEF | {"training.max_error": 0, "training.decay": 2}
    first = mr.train(X, targets=Y, settings=settings)
    before = weights(first)
    second = mr.train(X, targets=Y, start_from=first)
    third = mr.train(X, targets=Y, start_from=second)
    whole = mr.train(X, targets=Y, settings=settings | {"training.max_iterations": 12})
    assert weights(third) == weights(whole) != weights(second) and weights(first) == before


def test_new_targets_are_learnt_with_a_fresh_step(pairs):
    X, Y = pairs
    model = mr.train(X[:2], targets=Y[:2], settings={"network.hidden": 64})
    better = mr.train(X, targets=Y, start_from=model)
    assert better.origin.iterations == better.result["iterations"] > 0
    assert better.result["correlation"] > 0.95 and better.network.sizes == model.network.sizes


def test_other_columns_ranges_and_fewer_classes_reach_the_models_own_inputs(flowers):
    model = mr.train("flowers.csv", settings=BRIEF)
    part = flowers[50:]
    part[part.columns[::-1]].to_csv("part.csv", index=False)
    right = 100 * np.mean(model.predict(part) == part.iloc[:, -1])
    settings = FROZEN | {"task.test_fraction": 0}
    for data, labels in (("part.csv", None), (part, part.columns[-1])):
        again = mr.train(data, labels=labels, settings=settings, start_from=model)
        assert again.result["train_accuracy"] == pytest.approx(right) and right > 60
        assert (again.encoding, again.classes, again.recipe) == (
            model.encoding,
            model.classes,
            model.recipe,
        )


def test_neurons_that_are_silent_in_the_new_data_keep_their_places(mresume, recordings):
    def write(name, first):
        rows = (
            f"{n},{100 + i},{time},{label}\n"
            for n, (label, trains) in enumerate(recordings)
            for i in range(first, 20)
            for time in trains[i]
        )
        Path(name).write_text("pattern,neuron,time,label\n" + "".join(rows))

    write("all.csv", 0), write("some.csv", 2)
    model = mr.train("all.csv", settings=BRIEF | {"task.test_fraction": 0})
    Path("some.yaml").write_text("task: {name: spikes, file: some.csv}")
    X, y = [[[], [], *trains[2:]] for _, trains in recordings], [name for name, _ in recordings]
    expected = weights(mr.train(X, labels=y, start_from=model))
    for source in ("some.csv", "some.yaml"):
        assert weights(mr.train(source, start_from=model)) == expected != weights(model)


def test_the_users_keys_win_over_the_models_and_those_over_a_bundled_configs(pairs):
    mine = BRIEF | {"network.spike_lag": 0, "task.gate": "and", "learning.a_plus": 2}
    model = mr.train("xor", settings=mine, seed=7)
    config = mr.train("xor", settings={"learning.a_plus": 3}, start_from=model).about["config"]
    assert (config["network"]["spike_lag"], config["task"]["gate"]) == (0, "and")
    assert (config["learning"]["a_plus"], config["seed"]) == (3, 7)

    X, Y = pairs
    model = mr.train(X, targets=Y, settings=BRIEF)
    other = {"learning.rule": "filt", "network.duration": 200}
    further, fresh = (
        mr.train(X, targets=Y, settings=BRIEF | other, start_from=start) for start in (model, None)
    )
    assert further.about["config"]["learning"] == fresh.about["config"]["learning"]
    assert further.network.duration == 200 != model.network.duration


def test_held_out_samples_that_the_model_has_learnt_get_a_warning(mresume, flowers):
    mr.train("flowers.csv", settings=BRIEF).save("mine")
    assert "too high" not in mresume("train flowers.csv --from mine").err
    assert "has already learnt" in mresume("train flowers.csv --from mine --seed 2").err
    old = SAMPLES / "v3/table"
    assert "is not known" in mresume("train --seed 2 --from", old, old / "data.csv").err


def test_what_does_not_fit_is_refused_by_name(mresume, flowers, pairs):
    X, Y = pairs
    table = mr.train("flowers.csv", settings=BRIEF)
    trains = mr.train(X, targets=Y, settings=BRIEF)
    label = flowers.columns[-1]
    flowers.drop(columns=flowers.columns[0]).to_csv("short.csv", index=False)
    flowers.replace({label: {flowers[label][0]: "rose"}}).to_csv("rose.csv", index=False)
    damaged = trains._replace(about=trains.about | {"result": {"iterations": "x"}})
    late = [[[500], *sample[1:]] for sample in X]
    for model, data, arguments, message in [
        (table, "short.csv", {}, f"no column '{flowers.columns[0]}'"),
        (table, "rose.csv", {}, "the model lacks: 'rose'"),
        (table, np.ones((9, 3)), {"labels": range(9)}, "3 features, but the model has 4"),
        (table, "flowers.csv", {"settings": {"network.hidden": 9}}, "network.hidden: the model"),
        (table, "flowers.csv", {"settings": {"task.fields": 9}}, "task.fields: the model"),
        (table, "xor", {}, "takes features|training.margin"),
        (trains, "xor", {}, "12 inputs, but the data have 3"),
        (trains, "flowers.csv", {}, "flowers.csv"),
        (trains, [sample[1:] for sample in X], {"targets": Y}, "12"),
        (trains, X, {"targets": [target[:1] for target in Y]}, r"targets\[0\]"),
        (trains, late, {"targets": Y}, "network.duration.* 500 ms"),
        (damaged, X, {"targets": Y}, "about.result: iterations"),
        (trains._replace(about=None), X, {"targets": Y}, "about.config"),
    ]:
        with pytest.raises(ValueError, match=message):
            mr.train(data, start_from=model, out="new", **arguments)
        assert not Path("new").exists()
