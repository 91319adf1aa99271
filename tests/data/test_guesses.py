"""Files that invite a wrong guess. Where a message names a key, the key is tried too."""

import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

from mresume_cli.data.vocabulary import unit_in_prose
from mresume_cli.errors import InputError
from tests.data.lab import LABELS, SPIKES, TRAINS, saved, trains_of

X = np.random.default_rng(0).uniform(1, 9, 24).round(2).tolist()


def table(**columns):
    return pd.DataFrame({k: np.resize(v, 24) for k, v in columns.items()}).to_csv(index=False)


def lines(trains):
    return "".join(" ".join(map(str, train)) + "\n" for train in trains)


@pytest.fixture
def folder(write):
    def write_folder(top="", part=lambda _: ""):
        for t, trains in enumerate(TRAINS):
            write(f"set/{part(t)}/{LABELS[t]}/{t}.txt", top + lines(trains))
        return "set"

    return write_folder


@pytest.mark.parametrize(
    ("comment", "unit"),
    [
        ("spike times over a background of 20 spikes/s", None),
        ("spike times; rate in spikes/s", None),
        ("times of a cell that fired at 5 Hz (spikes/s)", None),
        ("unit 3 fired 20 spikes/s", None),
        ("spike times, filmed at 30 frames/s", None),
        ("spike times with a stimulus duration in s of 2", None),
        ("reaction time in seconds", None),
        ("spike times in bins of 5 ms", None),
        ("time: 2 s after the cue", None),
        ("spike times in ms, over 20 spikes/s", "ms"),
        ("spike times of 4 neurons, in seconds", "s"),
        ("spike times relative to onset (s)", "s"),
        ("times in s, 20 trials", "s"),
        ("Timestamps are given in microseconds", "us"),
        ("times are given in seconds", "s"),
        ("time: measured in µs", "us"),
        ("times in seconds of each neuron", "s"),
        ("one time (s) per line", "s"),
        ("times taken in samples per second", None),
        ("spike times, sorted by neuron, given in seconds", "s"),
        ("spike times, one train per line (s)", "s"),
        ("spike times; ITI in seconds", None),
        ("units = seconds", "s"),
        ("t/s", "s"),
    ],
)
def test_only_a_statement_of_the_unit_gives_it(comment, unit):
    assert unit_in_prose([f"# {comment}"]) == unit


@pytest.mark.parametrize(
    ("comment", "is_plain"),
    [
        ("time to peak measured in s", False),
        ("travel times in s", False),
        ("units sorted in seconds flat", False),
        ("spike times relative to onset (s)", True),
        ("4 neurons, times are given in seconds", True),
        ("recording time in seconds", False),
        ("time_unit: seconds", True),
        ("spike times,one row per cell,in seconds", True),
    ],
)
def test_a_unit_from_a_loose_comment_is_warned_of(folder, inspect, as_trained, comment, is_plain):
    data, warnings = as_trained(folder(f"# {comment}\n"))
    assert data.recipe.time_unit == "s"
    assert ("going by a comment; see task.time_unit" in warnings) != is_plain
    data, warnings = (inspect if is_plain else as_trained)("set", "time_unit=ms")
    assert (sorted(trains_of(data)), warnings) == (sorted(TRAINS), "")


@pytest.mark.parametrize(
    "top", ["# 4 neurons, spike times in ms", "#trial 3 of neuron times", "% made by our rig"]
)
def test_a_remark_is_no_header_though_it_names_neurons_or_has_a_word_for_each_spike(
    folder, as_trained, top
):
    assert sorted(trains_of(as_trained(folder(top + "\n"))[0])) == sorted(TRAINS)


def test_a_sentence_is_no_header_above_as_many_whole_numbers(write, as_trained):
    trains = [[11, 36, 40, 52, 106], [41, 42, 75, 79, 140], [25, 34, 71, 84, 119]]
    for name in ("set/a/1.txt", "set/b/1.txt"):
        write(name, "# time for each neuron here\n" + lines(trains))
    assert trains_of(as_trained("set")[0]) == [trains, trains]


@pytest.mark.parametrize("zeros", [True, False])
@pytest.mark.parametrize("name", ["count", "n_spikes", "k"])
def test_binned_counts(write, as_trained, name, zeros):
    bins = SPIKES.assign(time_ms=SPIKES.time_ms // 20 * 20).groupby(["trial", "unit", "time_ms"])
    counts = bins.size().unstack(fill_value=0).stack() if zeros else bins.size()
    rows = counts.rename(name).reset_index()
    write("t.csv", rows.assign(label=np.array(LABELS)[rows.trial]).to_csv(index=False))
    with pytest.raises(InputError, match=f"binned.*task.count={name}"):
        as_trained("t.csv")
    binned = [[[ms // 20 * 20 for ms in train] for train in each] for each in TRAINS]
    assert trains_of(as_trained("t.csv", f"count={name}")[0]) == binned
    assert ("as if binned" in as_trained("t.csv", f"ignore={name}")[1]) == zeros


def test_a_file_for_each_neuron_is_named_but_a_latency_code_is_read(write, as_trained):
    for t, trains in enumerate(TRAINS):
        write(f"latency/{LABELS[t]}/{t}.txt", lines(train[-1:] for train in trains))
        for n, train in enumerate(trains):
            write(f"set/{LABELS[t]}/{t}_{n}.txt", lines([ms] for ms in train))
    with pytest.raises(InputError, match=r"one time a line.*task.transpose=true"):
        as_trained("set")
    assert trains_of(as_trained("set", "transpose=true")[0])[0] == [TRAINS[0][0]]
    assert as_trained("latency")[0].recipe.inputs == 4
    for t in range(12):
        write(f"rising/{LABELS[t]}/{t}.txt", lines([[3.5], [4.5 + t], [30]]))
    data, warnings = as_trained("rising")
    assert data.recipe.inputs == 3 and "one time a line" in warnings


def test_a_stray_time_is_named_with_its_cure(write, folder, as_trained):
    write("t.csv", SPIKES.to_csv(index=False) + "3,1,3600000,right\n")
    write(f"{folder()}/left/4.txt", lines([[*TRAINS[4][0], 90000], *TRAINS[4][1:]]))
    for source, place in {"t.csv": "row 170, column 3", "set": "4.txt: line 1, value 3"}.items():
        warnings = as_trained(source)[1]
        assert place in warnings and "time_unit" not in warnings
        data, warnings = as_trained(source, re.search(r"task\.(stop=\d+)", warnings)[1])
        assert (sorted(trains_of(data)), warnings) == (sorted(TRAINS), "")


def test_given_parts_for_training_and_testing(folder, as_trained, mresume):
    data, _ = as_trained(folder(part=lambda t: "Test" if t < 4 else "Train"))
    assert [trains_of(data)[n] for n in data.test_part] == [TRAINS[t] for t in (0, 2, 1, 3)]
    assert data.summary.classes == {"left": 6, "right": 6}
    ran = mresume("train set --format csv --set training.max_iterations=1 --set network.hidden=4")
    assert float(ran.rows[0]["scored_samples"]) == 4


@pytest.mark.parametrize("notes", ["gain 200\nrate 30000\n", "Recorded by Ann.\n", "a = 1\n"])
def test_a_stray_file_is_named(folder, write, inspect, notes):
    write(f"{folder()}/left/notes.txt", notes)
    with pytest.raises(InputError, match=r"^set/left/notes.txt: "):
        inspect("set")


def test_an_empty_list_at_the_top_is_a_silent_neuron(write, as_trained):
    write("set/a/1.txt", "[]\n[1.5, 20]\n")
    write("set/b/1.txt", "[3.5]\n[]\n")
    assert trains_of(as_trained("set")[0]) == [[[], [1.5, 20]], [[3.5], []]]


def test_text_before_a_last_column_of_classes(write, as_trained):
    write("t.csv", table(sex=[*"MF"], x=X, grade=[1, 2, 3]))
    assert "'sex' is taken as the class, not the last, 'grade'" in as_trained("t.csv")[1]
    assert as_trained("t.csv", "label=grade")[0].labels[:3] == ["1", "2", "3"]


def test_arff_declares_its_class_and_its_categories(write, as_trained):
    head = "@relation r\n@attribute site {'far, off',b}\n@attribute grade {3,1,2}\n"
    head += "@attribute x real\n@attribute outcome {0,1}\n@data\n"
    data, warnings = as_trained(write("t.arff", head + "b,1,2.5,0\n'far, off',3,4.5,1\n"))
    assert data.values.tolist() == [[0, 1, 0, 1, 0, 2.5], [1, 0, 1, 0, 0, 4.5]]
    assert (data.labels, warnings) == (["0", "1"], "")


def test_labels_that_are_nearly_alike(write, as_trained):
    write("t.csv", table(x=X, label=["3.1", "3.10", "3.2"]))
    assert re.search("'3.1' and '3.10'.*task.label_type=text", as_trained("t.csv")[1])
    assert list(as_trained("t.csv", "label_type=text")[0].summary.classes.values()) == [8, 8, 8]
    write("t.csv", table(x=X, label=["high", "high.", "low"]))
    assert "'high' and 'high.' count as different" in as_trained("t.csv")[1]
    write("t.csv", table(colour=["red", "Red", "blue"], label=["hi", "\uff48\uff49"]))
    assert re.search("'Red' and 'red' are different.*'hi' and", as_trained("t.csv")[1])


@pytest.mark.parametrize(("column", "role"), [("trial", "pattern"), ("unit", "neuron")])
def test_a_word_among_the_numbers_of_trials_or_neurons(write, as_trained, column, role):
    rows = SPIKES.astype(str)
    rows.loc[60, column] = "oops"
    warnings = as_trained(write("t.csv", rows.to_csv(index=False)))[1]
    assert f"'oops' is no number, unlike most, but is taken to name a {role}" in warnings


def test_a_sheet_whose_last_column_is_mostly_empty(write, as_trained):
    book = openpyxl.Workbook()
    for row in [["x", "y", "label"], [1, 2, "a"], *([x, x] for x in X)]:
        book.active.append(row)
    with pytest.raises(InputError, match=r"row 3, column 3 \('label'\): the value is missing"):
        as_trained(write("t.xlsx", saved(book.save)))


def merged_cells(file):
    book = openpyxl.Workbook()
    for row in [["Pebbles"], ["x", "label"], *([x, "ab"[n // 12]] for n, x in enumerate(X))]:
        book.active.append(row)
    for cells in ("A1:B1", "B3:B14", "B15:B26"):
        book.active.merge_cells(cells)
    book.save(file)


@pytest.mark.parametrize(
    ("content", "classes"),
    [
        (table(x=X, label=["a;b;c", "d;e;f"]).partition("\n")[2], ["a;b;c", "d;e;f"]),
        (table(x=X, label=["a|1", "b|2"]), ["a|1", "b|2"]),
        (table(x=X, note=["seen twice\n#4 in the log", "once"], label=[*"ab"]), ["a", "b"]),
        (saved(merged_cells), ["a", "b"]),
    ],
    ids=range(4),
)
def test_ordinary_tables(write, as_trained, content, classes):
    data, _ = as_trained(write("t.csv", content))
    assert (data.values[:, 0].tolist(), data.summary.classes) == (X, dict.fromkeys(classes, 12))


def test_categories(write, as_trained):
    words = {"colour": ["red", "green", "None"], "smooth": [*"yynn"]}
    expected = [[0, 0, 1, 0, 1], [0, 1, 0, 0, 1], [1, 0, 0, 1, 0]]
    text = table(who=[f"p{n}" for n in range(24)], **words, ripeness=[*"ab"])
    for content in (text, text.partition("\n")[2]):
        data, _ = as_trained(write("t.csv", content))
        assert (data.values[:3].tolist(), data.labels) == (expected, ["a", "b"] * 12)
    assert as_trained(write("t.csv", table(y=[*"yn"], label=[*"aab"])))[0].summary.samples == 24
    write("t.csv", table(x=X, **words, label=[*"ab"]))
    assert "'colour' (not numbers; task.keep" in as_trained("t.csv")[0].summary.line()
    data, _ = as_trained("t.csv", "keep=[colour,smooth]")
    assert data.values[:3, 1:].tolist() == expected
    write("t.csv", table(doors=["2", "3", "5more"], label=[*"ab"]))
    with pytest.raises(InputError, match=r"'5more'.*task.keep"):
        as_trained("t.csv")
    assert as_trained("t.csv", "keep=doors")[0].values[:3].tolist() == np.eye(3).tolist()
    write("t.csv", table(doors=["2", "3", "5more"], smooth=[*"yn"], label=[*"ab"]))
    assert as_trained("t.csv")[0].values[:2].tolist() == [[1, 0, 0, 0, 1], [0, 1, 0, 1, 0]]
    write("t.csv", table(doors=[*"23" * 11, "4", "4o"], smooth=[*"yn"], label=[*"ab"]))
    with pytest.raises(InputError, match="'4o' is not a finite number"):
        as_trained("t.csv")


@pytest.mark.parametrize(
    ("source", "keys"),
    [
        ("t.csv", "layout=events transpose=true blank_lines=skip padding=0 threads=join end=x"),
        ("t.csv", "sample_rate=5 skip_clusters=mua trial_unit=s"),
        ("t.parquet", "encoding=cp1250 delimiter=; decimal=comma header=absent"),
        ("set", "label=x pattern=x ids=range missing=skip label_type=text threads=join"),
    ],
)
def test_a_key_that_does_not_apply_is_warned_of(write, folder, inspect, source, keys):
    write("t.csv", SPIKES.to_csv(index=False))
    write("t.parquet", saved(SPIKES.to_parquet))
    data, warnings = inspect(source if source != "set" else folder(), *keys.split())
    assert sorted(trains_of(data)) == sorted(TRAINS)
    assert set(re.findall(r"task\.(\w+) does not apply", warnings)) == set(
        re.findall(r"(\w+)=", keys)
    )


@pytest.mark.parametrize("others", [{}, {"site": [*"nse"]}])
def test_a_bad_first_value_is_not_taken_for_a_header(write, inspect, others):
    write("t.csv", table(size=["big", *X[1:]], **others, kind=[*"ab"]))
    with pytest.raises(InputError, match=r"row 2, column 1 \('size'\): 'big' is not a"):
        inspect("t.csv", "label=kind")


def test_a_header_below_a_title_may_name_a_class(write, inspect):
    write("t.csv", "Run A,day one\n" + table(size=X, target=["target", "other"]))
    assert inspect("t.csv")[0].values.ravel().tolist() == X


@pytest.mark.parametrize("name", ["timeInSeconds", "spikeTimeInS", "SpikeTimesInSec"])
def test_a_unit_in_camel_case(write, inspect, name):
    spikes = SPIKES.assign(time_ms=SPIKES.time_ms / 1000).rename(columns={"time_ms": name})
    assert trains_of(inspect(write("t.csv", spikes.to_csv(index=False)))[0]) == TRAINS
