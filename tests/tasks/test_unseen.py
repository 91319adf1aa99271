"""Patterns that a network has not learnt: baselines, jitter, groups and `task.generalise`."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from mresume_cli import Network, SpikeTrainClassifier, Training, correlation, load_model
from mresume_cli.engine.spikes import to_trains
from mresume_cli.engine.streams import Streams
from mresume_cli.engine.training import loop
from mresume_cli.experiment.loading import load_experiment
from mresume_cli.report.baseline import poor_on_new_patterns
from mresume_cli.trials import choosing
from mresume_cli.trials.trial import finish_trial, run_trial, start_trial

SMALL = "task.patterns=24", "training.max_iterations=10"


def config_of(name, *sets):
    return load_experiment(name, sets=sets).points[0].config


def flags(*keys):
    return [f"--set={key}" for key in keys]


def write_list(pairs):
    """Each input and each target is a list of trains."""
    for n, pair in enumerate(pairs):
        for name, trains in zip(("in", "out"), pair, strict=True):
            lines = (" ".join(f"{time:g}" for time in train) + "\n" for train in trains)
            Path(f"{name}{n}.txt").write_text("".join(lines))
    rows = "".join(f"in{n}.txt,out{n}.txt\n" for n in range(len(pairs)))
    Path("list.csv").write_text(f"input,target\n{rows}")


def write_speakers():
    """Six speakers say two words ten times. A pattern's speaker is its number modulo 6."""
    rng = np.random.default_rng(0)
    rows = [
        (n, "ab"[n // 6 % 2], f"s{n % 6}", neuron, rng.uniform(0, 100))
        for n in range(120)
        for neuron in [*range(6), n % 6]  # the speaker's own neuron fires twice
    ]
    columns = ["trial", "label", "speaker", "neuron", "time_ms"]
    pd.DataFrame(rows, columns=columns).to_csv("words.csv", index=False)


def speakers_in(patterns):
    count = len(patterns.labels)
    return {int(np.bincount(patterns.inputs.at(n)[:, 1]).argmax()) for n in range(count)}


def test_the_baselines_are_taken_on_the_held_out_patterns():
    config = config_of("timing/teacher", "learning.rule=filt", *SMALL)
    trial = start_trial(config.task, config, 3, 0)
    network, data = trial.network, trial.trial_data
    inputs = [to_trains(data.test.inputs.at(n), 50, network.dt) for n in range(6)]
    targets = [data.target_trains[label][0] for label in data.test.labels]

    def mean_c():
        fired = [network.simulate(each)[-1][0] for each in inputs]
        return np.mean([correlation(*pair) for pair in zip(fired, targets, strict=True)])

    before, record = mean_c(), finish_trial(config.task, trial).record
    assert record["test_untrained_correlation"] == pytest.approx(before)
    assert record["test_correlation"] == pytest.approx(mean_c())
    silent = np.mean([correlation([], target) for target in targets])
    assert 0 < record["test_silent_correlation"] == silent


@pytest.mark.parametrize(
    ("trained", "held_out", "untrained", "silent", "said"),
    [
        (0.3, 0.3, 0.1, 0.3, "nothing carries over"),
        (0.3, 0.25, 0.2, 0, "nothing carries over"),
        (1, 0.7, 0.1, 0.3, "partly memorised"),
        (0.9, 0.8, 0.1, 0.3, None),
    ],
)
def test_the_verdict_on_a_held_out_c(trained, held_out, untrained, silent, said):
    names = ["", "test_", "test_untrained_", "test_silent_"]
    values = trained, held_out, untrained, silent
    line = {f"{name}correlation_mean": c for name, c in zip(names, values, strict=True)}
    note = poor_on_new_patterns(line)
    assert said in note if said else note is None


def test_memorising_gets_a_warning_whose_cure_works(mresume):
    command = "train timing/copy --format csv --set task.patterns=60"
    ran = mresume(f"{command} --out usual --set training.max_iterations=40")
    cure = ran.err.split("Try ")[1].split(".\n")[0].split(" with ")
    curve = pd.read_csv("usual/learning_curve.csv").test_correlation.dropna()
    ends = [float(ran.rows[0][f"test_{name}correlation"]) for name in ("untrained_", "")]
    assert [curve.iloc[0], curve.iloc[-1]] == pytest.approx(ends)

    cured = mresume(f"{command} --out cured", *flags(*cure))
    assert "Warning" not in cured.err and float(cured.rows[0]["test_correlation"]) > 0.85
    hidden = json.loads(cured.err.split("task.generalise chose network.hidden=")[1].split()[0])
    model = load_model("cured")
    assert model.network.sizes == [20, *hidden, 1]
    assert model.about["config"]["network"]["hidden"] == hidden
    assert mresume(f"{command} --from cured --out further").code == 0


def test_the_keys_that_were_chosen_repeat_the_trial(mresume):
    command = "run timing/teacher --trials 1 --format csv --set learning.rule=filt"
    chosen = mresume(command, *flags(*SMALL, "task.generalise=true"))
    keys = chosen.err.split(" chose ")[1].split(". Iterations")[0].split()
    limit = "training.max_iterations=" + chosen.err.split("Iterations: ")[1].split(".")[0]
    (again,) = mresume(command, *flags(SMALL[0], *keys, limit)).rows
    assert again.items() < chosen.rows[0].items()


def test_the_choice_does_not_see_the_testing_set():
    config = config_of("timing/copy", "learning.rule=filt", "task.generalise=true", *SMALL)
    data = config.task.trial_data(config, Streams(1))
    choices = [
        choosing.choose(config.task, config, each, Streams(1))
        for each in (data, data._replace(test=None))
    ]
    assert choices[0] == choices[1]


def test_stated_keys_hold_in_every_candidate():
    config = config_of("timing/copy", "task.generalise=true", "network.hidden=7", "neuron.tau=4")
    candidates = [config.changed(changes) for changes in config.candidates()]
    assert len(candidates) > 1
    assert {(each.network.hidden, each.neuron.tau) for each in candidates} == {((7,), 4)}


def test_rows_that_choose_their_networks_cannot_share_one(mresume):
    command = "sweep timing/copy --vary learning.rule=resume,filt --dry-run"
    ran = mresume(command, *flags("task.generalise=true", "same_network=true"))
    assert ran.code == 2 and "rows cannot share one" in ran.err


def test_unlearnable_targets_are_called_so_without_a_testing_set(mresume):
    rng = np.random.default_rng(0)
    write_list([(np.sort(rng.uniform(0, 99, (8, 3))), [[rng.uniform(30, 99)]]) for _ in range(60)])
    keys = flags("task.generalise=true", "learning.rule=filt", "training.max_iterations=10")
    said = mresume("run list.csv --trials 2", *keys).err
    assert "nothing carries over to the validation part" in said and "may not determine" in said
    write_list([([[1.5, 2, 3], [4.5]], [[9]])] * 3)
    assert "at least 4 training patterns" in mresume("train list.csv", *keys).err


def test_the_mappings_are_what_they_say():
    def drawn(name):
        config = config_of(f"timing/{name}", "task.patterns=12")
        data = config.task.trial_data(config, Streams(0))
        for n, label in enumerate(data.train.labels):
            inputs = to_trains(data.train.inputs.at(n), config.task.inputs, config.network.dt)
            yield inputs, data.target_trains[label][0].tolist()

    assert all(target == (inputs[0] + 10).tolist() for inputs, target in drawn("copy"))
    pairs = list(drawn("xor"))
    assert all(target == (np.setxor1d(*inputs[:2]) + 10).tolist() for inputs, target in pairs)
    assert any(len(np.intersect1d(*inputs[:2])) for inputs, _ in pairs)
    (first, target), *_, (copy, same) = list(drawn("templates"))[:6]
    shifts = np.concatenate(first) - np.concatenate(copy)
    assert target == same and shifts.std() == pytest.approx(2 * 2**0.5, rel=0.15)


def test_jitter_is_measured_by_c_and_leaves_the_trial_alone(mresume):
    keys = "task.patterns=4", "task.test_jitters=[0,3]"
    usual = run_trial((config := config_of("timing/many", keys[0])).task, config, 1, 0).record
    (row,) = mresume("run timing/many --trials 1 --format csv --out r", *flags(*keys)).rows
    exact, noisy = (float(row[f"correlation_at_{ms}ms_mean"]) for ms in (0, 3))
    assert exact == pytest.approx(usual["correlation"]) and noisy < exact - 0.2
    assert float(row["accuracy_at_0ms_mean"]) == 100
    assert pd.read_csv("r/jitter.csv").correlation_mean.tolist() == pytest.approx([exact, noisy])


def test_jitter_gives_c_on_a_task_of_the_paper():
    config = config_of("xor", "task.test_jitters=[0]", "training.max_iterations=30")
    trial = run_trial(config.task, config, 1, 0)
    network, patterns, scores = trial.network, trial.trial_data.train, []
    for n, label in enumerate(patterns.labels):
        fired = network.simulate(to_trains(patterns.inputs.at(n), 3, network.dt))[-1][0]
        scores.append(correlation(fired, patterns.targets.at(label)[:, 0] * network.dt))
    assert trial.record["correlation_at_0ms"] == pytest.approx(np.mean(scores))


def test_jitter_on_one_pattern_gives_c_and_no_accuracy(mresume):
    ran = mresume("train timing/one --out m --format csv --set task.test_jitters=[0,2]")
    (row,) = ran.rows
    assert float(row["correlation_at_2ms"]) < float(row["correlation_at_0ms"])
    assert row["accuracy_at_2ms"] == "" and Path("m/jitter.png").exists()


def test_jitter_is_measured_on_the_held_out_patterns_of_labelled_spikes(mresume):
    write_speakers()
    keys = flags("task.test_jitters=[0]", "network.hidden=64")
    (row,) = mresume("run words.csv --trials 1 --format csv", *keys).rows
    assert row["accuracy_at_0ms_mean"] == row["test_accuracy_mean"] != row["train_accuracy_mean"]


def test_groups_are_held_out_whole_and_in_turn(mresume):
    write_speakers()
    config = config_of("spikes", "task.file=words.csv", "task.group=speaker")
    trials = [config.task.trial_data(config, Streams(1, n)) for n in range(3)]
    tested = [speakers_in(each.test) for each in trials]
    assert [len(each) for each in tested] == [2, 2, 2] and set.union(*tested) == set(range(6))
    assert not any(speakers_in(each.train) & speakers_in(each.test) for each in trials)
    said = mresume("train words.csv", *flags("task.group=speaker", "network.hidden=8")).err
    assert "held out for testing: s{}, s{}.".format(*sorted(tested[0])) in said
    refused = mresume("run words.csv", *flags("task.group=speaker", "task.test_fraction=0.9"))
    assert refused.code == 2 and "none of the 6 groups" in refused.err


def test_validation_follows_the_groups(mresume, monkeypatch):
    write_speakers()
    keys = "task.file=words.csv", "task.group=speaker", "training.max_iterations=1"
    config, parts, set_aside = config_of("spikes_margin", *keys), [], loop.set_aside

    def noted(*arguments):
        parts.append(set_aside(*arguments))
        return parts[-1]

    monkeypatch.setattr(loop, "set_aside", noted)
    trial = run_trial(config.task, config, 1, 0)
    parts.append(choosing._learnt_and_judged(trial.trial_data, Streams(1)))
    for learnt, judged in parts:
        assert len(speakers_in(judged)) == 1 and len(speakers_in(learnt) - speakers_in(judged)) == 3
    assert len(parts) == 2


def test_a_table_is_split_by_its_groups(mresume):
    table = pd.DataFrame(
        {"x": np.arange(40) / 7, "site": np.arange(40) // 10, "label": [0, 1] * 20}
    )
    table.to_csv("table.csv", index=False)
    task = config_of("table", "task.file=table.csv", "task.group=site").task
    _, testing = task.split(table.label.to_numpy(), Streams(1))
    assert table.site[testing].value_counts().tolist() == [10]
    table.assign(label=table.site == 2).to_csv("other.csv", index=False)
    assert "only one group" in mresume("run other.csv --dry-run --set task.group=site").err


def test_some_neurons_of_a_recording_are_tested_on_other_groups(mresume):
    write_speakers()
    keys = "task.target_neurons=[5]", "task.group=speaker", "training.max_iterations=2"
    ran = mresume("run words.csv --trials 1 --out r", *flags(*keys))
    assert "nothing carries over to the testing set" in ran.err
    assert json.loads(Path("r/run.json").read_text())["config"]["task"]["test_fraction"] == 0.25


def test_a_given_test_folder_is_held_out_with_target_trains(mresume):
    for part, count in ("train", 5), ("test", 3):
        for n in range(count):
            (folder := Path("data", part, "ab"[n % 2])).mkdir(parents=True, exist_ok=True)
            (folder / f"{n}.txt").write_text(f"{n + 1} 20 30\n10 15 {n + 20}\n{n + 35}\n")
    keys = "task.file=data", "task.target_neurons=[2]", "task.layout=trains"
    config = config_of("spikes", *keys)
    data = config.task.trial_data(config, Streams(1))
    assert (len(data.train.labels), len(data.test.labels)) == (5, 3)
    said = mresume("run spikes --dry-run", *flags(*keys, "task.test_fraction=0")).err
    assert "own test part is trained on" in said


@pytest.mark.parametrize(
    ("target", "cause"),
    [
        ([40, 42, 44, 46, 48, 50, 52, 54, 80], "too soon"),
        ([60, 300, 380, 450], "after the last input"),
    ],
)
def test_targets_out_of_reach_are_named_before_training_with_a_cure(mresume, target, cause):
    inputs = np.sort(np.random.default_rng(0).uniform(0, 100, (60, 3)))
    write_list([(inputs, [target])])
    (warning,) = [s for s in mresume("run list.csv --dry-run").err.splitlines() if cause in s]
    cure = warning.split("Set ")[1].rstrip(".").split(" and ")
    usual, cured = (
        mresume("run list.csv --trials 1 --format csv", *flags(*keys)) for keys in ([], cure)
    )
    assert float(usual.rows[0]["correlation_mean"]) < 0.96
    assert float(cured.rows[0]["correlation_mean"]) > 0.98 and "Warning" not in cured.err


def test_targets_before_any_input_are_named(mresume):
    write_list([([[20, 30], [25]], [[5, 20, 40]])])
    assert "2 target spikes come before any input" in mresume("run list.csv --dry-run").err


def test_a_delay_out_of_reach_is_named_with_a_cure(mresume):
    command = "run timing/copy --trials 1 --format csv --set task.delay=120"
    keys = flags("learning.rule=filt", "task.patterns=40", "training.max_iterations=20")
    usual = mresume(command, *keys)
    cure = usual.err.split("ms. Set ")[1].split(".\n")[0].split(" and ")
    cured = mresume(command, *keys, *flags(*cure))
    before, after = (float(ran.rows[0]["correlation_mean"]) for ran in (usual, cured))
    assert after > before + 0.2 and "bridge only" not in cured.err


def test_many_patterns_with_none_held_out_get_a_note(mresume):
    write_speakers()
    command = "run words.csv --dry-run --set task.target_neurons=[5]"
    assert "Nothing is held out" in mresume(command).err
    assert "Nothing is held out" not in mresume(f"{command} --set task.test_fraction=0.25").err


@pytest.mark.parametrize("span", [5000, 10000])
def test_resume_learns_a_long_pattern(span):
    config = config_of("timing/raster", "task.outputs=3", f"task.span={span}")
    assert run_trial(config.task, config, 1, 0).record["correlation"] > 0.95


def test_resume_hears_an_order_that_a_first_spike_misses(mresume):
    """Two sets of inputs fire equally often; late in a trial, the class says which comes first."""
    rng, rows = np.random.default_rng(0), []
    for trial in range(120):
        for neuron in range(20):
            start = 600 + 200 * ((neuron + trial) % 2)
            times = [*rng.uniform(0, 600, 4), *rng.uniform(start, start + 200, 3)]
            rows += [(trial, "ab"[trial % 2], neuron, time) for time in times]
    pd.DataFrame(rows, columns=["trial", "label", "neuron", "time_ms"]).to_csv("o.csv", index=False)
    ran = mresume("run o.csv --trials 1 --format csv")
    assert float(ran.rows[0]["test_accuracy_mean"]) > 90
    assert "The hidden layer does not learn" in ran.err


def test_resume_hears_the_order_of_two_distant_spikes():
    X, y = [[[10], [90]], [[90], [10]]] * 10, ["first", "second"] * 10
    for seed in range(3):
        assert SpikeTrainClassifier(random_state=seed).fit(X, y).score(X, y) == 1


def test_a_stated_margin_selects_the_network_that_answers_by_its_first_spike(mresume):
    write_speakers()
    stated = config_of("spikes", "task.file=words.csv", "training.margin=32")
    assert stated.model_dump() == config_of("spikes_margin", "task.file=words.csv").model_dump()
    assert (stated.network.hidden, stated.neuron.tau, stated.learning.rate) == ((384,), 160, 1)


def test_even_targets_do_not_crowd_where_the_input_does(mresume):
    times = np.random.default_rng(0).uniform(size=(8, 50)) ** 3 * 100
    rows = [(n, "ab"[n % 2], i % 5, time) for n in range(8) for i, time in enumerate(times[n])]
    pd.DataFrame(rows, columns=["trial", "label", "neuron", "time_ms"]).to_csv("e.csv", index=False)

    def gaps(*keys):
        config = config_of("spikes", "task.file=e.csv", "task.target_spikes=8", *keys)
        return np.diff(config.task.trial_data(config, Streams(0)).train.targets.at(0)[:, 0])

    assert np.ptp(gaps()) <= 1 and np.ptp(gaps("task.target_spread=as_input")) > 10


def test_a_hidden_layer_that_learns_counts_is_narrower_on_many_inputs(mresume):
    def hidden(inputs, rule):
        rows = [(n, "ab"[n % 2], i, 1.5 + i % 90) for n in range(4) for i in range(inputs)]
        columns = ["trial", "label", "neuron", "time_ms"]
        pd.DataFrame(rows, columns=columns).to_csv(f"{inputs}.csv", index=False)
        return config_of(
            "spikes", f"task.file={inputs}.csv", f"learning.rule={rule}"
        ).network.hidden

    assert [hidden(100, "filt"), hidden(3000, "filt")] == [(512,), (256,)]
    assert hidden(3000, "resume") == (1024,)


def test_the_mean_potential_breaks_a_tie_of_counts():
    """Input 0 is too weak to fire an output. Input 1 fires 1 and 2 once, and 0 stays just below."""
    net = Network([[[[0.1, 0.3, 0.2]], [[0.69, 0.8, 0.9]], [[2, 0, 0]]]], refractory=30)
    inputs = [[[0], [], []], [[], [0], []], [[], [], [0]], [[], [], []]]
    counts = [[len(train) for train in net.simulate(each)[-1]] for each in inputs]
    assert counts == [[0, 0, 0], [0, 1, 1], [1, 0, 0], [0, 0, 0]]
    targets = [[[5, 9] if n == label else [] for n in range(3)] for label in range(3)]
    for ties, expected in (False, [-1, -1, 0, -1]), (True, [1, 2, 0, -1]):
        training = Training(error="spike_count", break_ties=ties)
        on_grid = net.patterns(inputs, targets, labels=[0, 1, 2, 0])
        assert net.evaluate(on_grid, training).answers.tolist() == expected


def test_fit_needs_a_group_for_each_pattern():
    config, net = config_of("xor"), Network([[[[1.0]]]])
    patterns = net.patterns([[[0]]], [[[9]]])
    with pytest.raises(ValueError, match="one number for each pattern"):
        net.fit(patterns, config.learning, config.scaling, config.training, Streams(0), groups=[])
