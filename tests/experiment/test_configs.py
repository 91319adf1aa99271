from pathlib import Path

import pytest

from mresume_cli.errors import InputError
from mresume_cli.experiment.config_files import bundled_configs
from mresume_cli.experiment.loading import load_experiment
from mresume_cli.experiment.schema import flat_values
from mresume_cli.tasks.spike_targets import SpikeTargets


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write_and_load(text, **flags):
        Path("mine.yaml").write_bytes(text.encode() if isinstance(text, str) else text)
        return load_experiment("mine.yaml", **flags)

    return write_and_load


def values(experiment, row=0):
    return flat_values(experiment.points[row].config)


def refusal(load, *arguments, **flags):
    with pytest.raises(InputError) as caught:
        load(*arguments, **flags)
    return str(caught.value)


@pytest.mark.parametrize(
    ("key", "written", "meant"),
    [
        ("learning.a_plus", "12e-1", 1.2),
        ("learning.a_plus", "+.5", 0.5),
        ("trials", "010", 10),
        ("trials", "1e3", 1000),
        ("scaling.hidden_max", "null", None),
        ("network.hidden", "[]", []),
        ("network.hidden", "7", [7]),
    ],
)
def test_no_yaml_surprise_in_a_file_or_a_flag(load, key, written, meant):
    assert values(load(f"{key}: {written}"))[key] == meant
    assert values(load("seed: 1", sets=[f"{key}={written}"]))[key] == meant


@pytest.mark.parametrize(
    "written", ["1:30", "yes", "true", "0x10", "1,5", ".nan", ".inf", "nan", "1e999", "[1]", "~"]
)
def test_what_is_not_a_finite_number_is_refused(load, written):
    assert "mine.yaml:2: learning.a_plus" in refusal(load, f"learning:\n  a_plus: {written}")
    assert "--set: learning.a_plus" in refusal(load, "seed: 1", sets=[f"learning.a_plus={written}"])


@pytest.mark.parametrize("name", ["no", "007", "1.10", "2026-01-01"])
def test_text_is_kept_as_written(load, name):
    assert load(f"name: {name}").name == name


def test_a_key_written_twice_gives_both_lines(load):
    assert "trials: written twice, on lines 1 and 3" in refusal(
        load, "trials: 1\nseed: 2\ntrials: 3"
    )
    message = refusal(load, "learning: {a_plus: 1}\nlearning.a_plus: 2")
    assert "mine.yaml:2" in message and "mine.yaml:1" in message


def test_merges_work_and_own_keys_win(load):
    text = "x-rule: &rule {a_plus: 2, a_minus: 1}\nlearning:\n  <<: *rule\n  a_minus: 0.25"
    found = values(load(text))
    assert (found["learning.a_plus"], found["learning.a_minus"]) == (2, 0.25)


@pytest.mark.parametrize(
    ("text", "line", "nearest"),
    [
        ("learning:\n  a_pluss: 1.2", 2, "learning.a_plus"),
        ("a_pluss: 1.2", 1, "learning.a_plus"),
        ("learning:\n  dt: 1", 2, "network.dt"),
        ("\n\ntrails: 5", 3, "trials"),
        ("extend: xor", 1, "extends"),
    ],
)
def test_an_unknown_key_gets_its_line_and_the_nearest(load, text, line, nearest):
    message = refusal(load, text)
    assert message.startswith(f"mine.yaml:{line}:") and f"did you mean {nearest}?" in message


def test_every_problem_is_listed_at_once(load):
    lines = ["extends: mine.yaml", "network.dt: 0", "trials: -1", "neuron.tau: .nan"]
    lines += ["task.target_false: 31", "sed: 2"]
    places = [line.split(": ")[0] for line in refusal(load, "\n".join(lines)).splitlines()]
    assert sorted(places) == [f"mine.yaml:{n}" for n in range(1, 7)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "expected `key: value`"),
        ("- 1", "expected `key: value`"),
        ("learning: [1", "not valid YAML"),
        ("learning:\n\ta_plus: 1", "spaces, not tabs"),
        ("learning: 3", "is a section"),
        ("trials: !!python/name:os.getcwd ''", "tag"),
        ("seed: 1\n---\nseed: 2", "second YAML document"),
        ("extends: xorr", "did you mean xor?"),
        ("extends: [xor]", "one line of text"),
        ("neuron.model: hh", "srm, lif, izhikevich"),
        ("neuron.tau_m: 3", "applies when neuron.model is lif"),
        ("neuron: lif\nlearning: spikeprop", "not lif"),
        ("task: table", "task.file: is required"),
        ("scaling.hidden_min: 9", "is below hidden_min"),
        ("network.duration: null", "must be a number"),
        ("weights: {low: -1e308, high: 1e308}", "weights.high: must not be over the limit"),
        ("network.dt: 40", "longer than network.duration"),
        ("extends: capacity\nnetwork.duration: 50", "task.span: is later than the window"),
        ("extends: spike_train_xor\ntask.target_spikes: 6", "do not fit"),
        ("extends: noise\ntask.min_interval: 50", "leaves no room for 20"),
        ("network.hidden: 1000000000", "limit of 100,000"),
        ("network.hidden: " + "9" * 250, "limit of 100,000"),
        ("network.sub_connections: 1000000000", "limit of 1,000"),
        ("trials: 1000000000", "limit of 1,000,000"),
        ("network.dt: 1e-300", "limit of 1,000,000"),
        ("sweep: {seed: '1:1000000000:1'}", "limit of 10,000"),
        ("sweep: {seed: '1:999:1', neuron.tau: '1:999:1'}", "limit of 10,000"),
        ("trials: 900000\nsweep: {seed: [1, 2]}", "limit of 1,000,000"),
        ("seed: " + "[" * 5000, "limit of 20 levels"),
        ("seed: &loop [*loop]", "limit of 20 levels"),
        (
            "x-0: &a0 [1]\n"
            + "".join(f"x-{n}: &a{n} [{f'*a{n - 1},' * 9}]\n" for n in range(1, 12)),
            "limit of 100,000 values",
        ),
        ("#" * 2**21, "limit of 1 MiB"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_configs_name_the_cause(load, text, cause):
    assert cause in refusal(load, text)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings_and_line_ends(load, encoding, newline):
    text = "extends: xor # Grüning\nlearning:\n  a_plus:\t1.5\t# é\n"
    clean = load(text).fingerprint
    assert load(text.replace("\n", newline).encode(encoding)).fingerprint == clean


def test_extends_is_relative_to_the_file_and_falls_back_on_bundled_configs(load):
    Path("sub").mkdir()
    Path("sub/xor.yaml").write_text("extends: xor\ntrials: 7\nseed: 3")
    Path("sub/middle.yaml").write_text("extends: xor.yaml\nseed: 4")
    found = values(load("extends: sub/middle"))
    assert (found["trials"], found["seed"], found["network.spike_lag"]) == (7, 4, 1)


def test_another_model_drops_only_the_keys_that_it_lacks(load):
    found = values(load("extends: xor\nneuron.threshold: 0.9", sets=["neuron.model=lif"]))
    assert (found["neuron.threshold"], "neuron.tau_r" in found) == (0.9, False)


def swept(experiment):
    return [tuple(point.swept.values()) for point in experiment.points]


@pytest.mark.parametrize(
    ("vary", "points"),
    [
        (["learning.a_plus=0.1:0.3:0.1"], [(0.1,), (0.2,), (0.3,)]),
        (["learning.a_plus=0.3:0.05:-0.1"], [(0.3,), (0.2,), (0.1,)]),
        (["network.hidden=1,4:8:2"], [(1,), (4,), (6,), (8,)]),
        (["network.hidden=[],[5,5]"], [([],), ([5, 5],)]),
        (["seed=1,2", "neuron.model=srm,lif"], [(1, "srm"), (1, "lif"), (2, "srm"), (2, "lif")]),
        (["neuron.tau,neuron.tau_r=[5,10],[7,12]"], [(5, 10), (7, 12)]),
        (["neuron.tau=0.1,7", "neuron.tau_r=3*neuron.tau"], [(0.1, 0.3), (7, 21)]),
        (["learning.a_minus=learning.a_plus/4"], [(0.3,)]),
    ],
)
def test_sweeps(load, vary, points):
    assert swept(load("seed: 1", vary=vary)) == points


def test_flags_meet_the_configs_own_sweep():
    assert swept(load_experiment("xor_aplus", vary=["learning.a_plus=1,3"])) == [(1, 0.5), (3, 1.5)]
    assert len(load_experiment("xor_aplus", vary=["network.hidden=3,4"]).points) == 32
    assert len(load_experiment("xor_aplus", vary=["learning.a_minus=0,1"]).points) == 32
    fixed = load_experiment("xor_aplus", sets=["learning.a_plus=0.8"])
    assert (len(fixed.points), values(fixed)["learning.a_minus"]) == (1, 0.4)


def test_variants_cross_with_the_sweep(load):
    found = load("variants: {plain: {}, frozen: {learning.rate: 0}}\nsweep: {seed: [1, 2]}")
    assert swept(found) == [("plain", 1), ("plain", 2), ("frozen", 1), ("frozen", 2)]
    assert [values(found, row)["learning.rate"] for row in (0, 2)] == [1, 0]


@pytest.mark.parametrize(
    ("vary", "cause"),
    [
        (["learning.a_plus"], "expected KEY=VALUE"),
        (["learning.a_plus="], "no values"),
        (["learning.a_plus=1:2:0"], "no STEP"),
        (["learning.a_plus=2:1:1"], "no STEP"),
        (["learning.aplus=1"], "did you mean learning.a_plus"),
        (["network.dt=0.1,0.2,0"], "network.dt: must be greater than 0"),
        (["network.duration=30,12"], "later than the window"),
        (["seed=1", "seed=2"], "varied twice"),
        (["neuron.tau,neuron.tau_r=1,2"], "list of 2 values"),
        (["neuron.tau=neuron.tau_r", "neuron.tau_r=neuron.tau"], "must come first"),
        (["neuron.tau=network.firing"], "not a number"),
    ],
)
def test_every_point_is_checked(load, vary, cause):
    assert cause in refusal(load, "seed: 1", vary=vary)


def test_the_fingerprint_covers_what_changes_a_trial(load, monkeypatch):
    plain = load("seed: 1").fingerprint
    assert load("title: other\ntrials: 3\nneuron.tau: 7.0").fingerprint == plain
    assert load("seed: 2").fingerprint != plain
    monkeypatch.setattr("mresume_cli.experiment.loading.code_digest", lambda: "edited")
    assert load("seed: 1").fingerprint != plain


@pytest.mark.parametrize(
    "name",
    [
        n
        for n in bundled_configs()
        if not n.startswith(("table", "spikes", "spike_targets", "yin", "timing"))
    ],
)
def test_bundled_configs_load_and_keep_the_full_iteration_limit(name):
    experiment = load_experiment(name)
    assert experiment.title
    assert {point.config.training.max_iterations for point in experiment.points} == {2000}


def test_a_missing_file_is_not_silently_replaced_by_a_bundled_config(load, caplog):
    load("extends: xor")
    assert not caplog.records
    load("extends: xor.yaml")
    assert "no file xor.yaml; using the bundled config" in caplog.text


def test_data_are_checked_once_against_the_defaults_that_they_ask_for(load, monkeypatch):
    for name, trains in {"a": "1 2\n3 5", "b": "2 4\n1 6", "x": "10.5", "y": "14.5"}.items():
        Path(f"{name}.txt").write_text(trains)
    Path("list.csv").write_text("input,target\na.txt,x.txt\nb.txt,y.txt\n")
    seen = []
    monkeypatch.setattr(SpikeTargets, "problems", lambda _, settings: seen.append(settings) or ())
    (point,) = load("task: {name: spikes, file: list.csv, layout: trains}").points
    assert seen == [point.config]
