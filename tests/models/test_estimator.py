import pickle
import subprocess
import sys
from pathlib import Path

import neo
import numpy as np
import pytest
from sklearn.datasets import load_iris, make_blobs
from sklearn.decomposition import PCA
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator

from mresume_cli import SpikeTrainClassifier, SpikingClassifier, load_model, read_spikes

X, Y = load_iris(return_X_y=True)


@pytest.mark.parametrize("rule", ["resume", "spikeprop"])
def test_scikit_learns_own_checks_pass(rule):
    results = check_estimator(SpikingClassifier(rule, hidden=32), on_skip=None)
    skipped = {each["check_name"] for each in results if each["status"] != "passed"}
    assert skipped <= {"check_array_api_input"}  # it runs only where SCIPY_ARRAY_API is set


def test_it_is_the_network_that_train_makes(mresume):
    frame = load_iris(as_frame=True).frame
    frame.to_csv("iris.csv", index=False)
    assert mresume("train iris.csv --out model --seed 4 --set task.test_fraction=0").code == 0
    fitted = SpikingClassifier(random_state=4).fit(frame.drop(columns="target"), frame.target)
    layers = zip(fitted.model_.network.weights, load_model("model").network.weights, strict=True)
    for ours, theirs in layers:
        np.testing.assert_array_equal(ours, theirs)


def test_in_a_pipeline_a_parallel_search_and_a_pickle():
    X, Y = make_blobs(240, n_features=4, centers=3 * np.eye(3, 4), cluster_std=0.7, random_state=0)
    names = np.array(["c", "a", "b"])[Y]
    pipeline = make_pipeline(PCA(2), SpikingClassifier(random_state=0))
    grid = {"spikingclassifier__hidden": np.array([1, 64])}
    search = GridSearchCV(pipeline, grid, cv=2, n_jobs=2, error_score="raise").fit(X, names)
    assert (search.best_index_, search.best_score_ > 0.9) == (1, True)
    assert (pickle.loads(pickle.dumps(search)).predict(X) == search.predict(X)).all()


def test_fixed_targets_always_get_an_answer():
    silent = {"training.margin": None, "training.max_iterations": 1, "weights.output_gain": 1e-9}
    fitted = SpikingClassifier(settings=silent | {"learning.rate": 0}).fit(X[30:110], Y[30:110])
    assert set(fitted.predict(X)) == {1}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"rule": "adam"}, "learning.rule: must be one of"),
        ({"hidden": -3}, "network.hidden: must be"),
        ({"settings": {"training.patients": 3}}, "did you mean training.patience"),
        ({"settings": {"seed": 3}}, "seed is set by the estimator"),
        ({"settings": {"task.ignore": ["x"]}}, "task.ignore is for reading a file"),
        ({"settings": "fast"}, "must be a dict"),
    ],
)
def test_wrong_parameters_are_named(arguments, message):
    with pytest.raises(ValueError, match=f"SpikingClassifier: .*{message}"):
        SpikingClassifier(**arguments).fit(X, Y)


def test_values_far_outside_the_training_range_are_warned_of():
    fitted = SpikingClassifier(hidden=4, settings={"training.max_iterations": 1}).fit(X, Y)
    with pytest.warns(UserWarning, match="well outside the range.*'x2' is 10 to 69"):
        fitted.predict(X * [1, 1, 10, 1])


def test_trains_give_the_network_that_train_makes(mresume, recordings):
    codes = {"left": 2, "right": 10, "up": 1}  # as text, 10 sorts before 2
    rows = [
        f"{n},{neuron},{time},{codes[label]}\n"
        for n, (label, trains) in enumerate(recordings)
        for (neuron, _), time in np.ndenumerate(trains)
    ]
    Path("t.csv").write_text("".join(["trial,unit,time,label\n", *rows]))
    keys = "--seed 4 --set task.test_fraction=0 --set network.hidden=64"
    assert mresume(f"train t.csv --out model {keys}").code == 0
    trains, y = read_spikes("t.csv")
    fitted = SpikeTrainClassifier(hidden=64, random_state=4).fit(trains, y)
    layers = zip(fitted.model_.network.weights, load_model("model").network.weights, strict=True)
    for ours, theirs in layers:
        np.testing.assert_array_equal(ours, theirs)
    predicted = [row["predicted"] for row in mresume("predict model t.csv --format csv").rows]
    assert fitted.predict(trains).tolist() == predicted and np.mean(y == predicted) > 0.9

    in_neo = [
        [neo.SpikeTrain(n + each / 1000, n + 1, "s", t_start=n) for each in pattern]
        for n, pattern in enumerate(trains)
    ]
    assert fitted.predict(in_neo).tolist() == predicted
    with pytest.warns(UserWarning, match=r"X\[0\]: a spike at 9000 ms is later than the window"):
        assert fitted.predict([[[*trains[0][0], 9000], *trains[0][1:]]]) == predicted[:1]


def test_trains_in_cross_validation_a_parallel_search_and_a_pickle(recordings):
    y, trains = map(list, zip(*recordings, strict=True))
    classifier, grid = SpikeTrainClassifier(hidden=64, random_state=0), {"hidden": [1, 64]}
    assert cross_val_score(classifier, trains, y, cv=3, error_score="raise").mean() > 0.9
    search = GridSearchCV(classifier, grid, cv=2, n_jobs=2, error_score="raise").fit(trains, y)
    assert search.best_index_ == 1 and pickle.loads(pickle.dumps(search)).score(trains, y) > 0.9


@pytest.mark.parametrize(
    ("trains", "message"),
    [
        ([[[1], [2]], [[1]]], r"X\[1\]: expected 2 trains"),
        ([[[1]], [[-2]]], "before time 0"),
        ([[[]], [[]]], "no spike"),
        ([[[1]], [[2]], [[3]]], "3 samples, but y has 2"),
    ],
)
def test_wrong_trains_are_named(trains, message):
    with pytest.raises(ValueError, match=message):
        SpikeTrainClassifier().fit(trains, ["a", "b"])


def test_all_else_works_without_scikit_learn():
    code = "import sys; sys.modules['sklearn'] = None; from mresume_cli import *; print(Network);"
    code += "from mresume_cli import SpikingClassifier"
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "Network" in ran.stdout and "pip install '.[sklearn]'" in ran.stderr
