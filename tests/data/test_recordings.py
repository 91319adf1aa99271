"""The same eight patterns of four neurons, as simulators and spike sorters save them."""

import gzip
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from mresume_cli.errors import InputError

LABELS = ["left"] * 4 + ["right"] * 4
TRAINS = [
    [
        [3.25 + 4 * (n if t < 4 else 3 - n) + t / 4, 21.5 + n, 30.25 + t][: 1 + n % 3]
        for n in range(4)
    ]
    for t in range(8)
]


def events(trains):
    return [(n, time) for n, train in enumerate(trains) for time in train]


def trains_of(data):
    return [
        [sorted(each.times[each.neurons == n].tolist()) for n in range(data.recipe.inputs)]
        for each in data.inputs
    ]


def table(header, row):
    """In `row`, {t} is the trial, {n} the neuron, {ms} the time and {c} the class."""
    lines = [
        row.format(t=t, n=n, ms=ms, s=ms / 1000, c=LABELS[t], half=n // 2, odd=n % 2, four=t % 4,
                   big=7_000_000 + 5000 * n, us=ms * 1000, at20k=int(ms * 20), early=ms - 50,
                   session=t // 4, clock=ms + 100 * t, onset=100 * t, any=np.sin(t * 99 + ms))
        for t, trains in enumerate(TRAINS)
        for n, ms in events(trains)
    ]  # fmt: skip
    return "\n".join([header, *lines]).lstrip("\n") + "\n"


def as_events(row, header=""):
    return lambda trains: (
        header
        + "".join(
            row.format(n=n, ms=ms, s=ms / 1000, step=int(np.ceil(ms)), offset=-ms % 1) + "\n"
            for n, ms in events(trains)
        )
    )


def as_trains(cell="{ms}", between=" ", pad=None, header="", end="\n"):
    def line(train):
        cells = [cell.format(ms=ms, s=ms / 1000) for ms in train]
        return between.join(cells + [pad] * (4 - len(cells)) * bool(pad)) + end

    return lambda trains: header + "".join(map(line, trains))


def as_raster(trains):
    raster = np.zeros((4, 160), int)
    for n, ms in events(trains):
        raster[n, int(ms * 4)] = 1
    return raster


def wide(trains):
    return pd.DataFrame(map(pd.Series, trains))


def csv_of(array, **options):
    return pd.DataFrame(array).to_csv(**{"header": False, "index": False} | options)


@pytest.fixture
def folder(write):
    def write_folder(text, suffix=".txt"):
        for t, trains in enumerate(TRAINS):
            write(f"set/{LABELS[t]}/{t}{suffix}", text(trains))
        return "set"

    return write_folder


USUAL = "{t},{n},{ms},{c}"


@pytest.mark.parametrize(
    ("header", "row", "keys"),
    [
        ("trial_id,unit_id,spike_time,stimulus", USUAL, []),
        ("Trial Number;Cluster ID;Spike Time (ms);Condition", "{t};{n};{ms};{c}", []),
        ("trialIdx|cellID|spikeTimes|stim", "{t}|{n}|{ms}|{c}", []),
        ("TRIAL UNIT TIME LABEL", "{t} {n} {ms} {c}", []),
        ("trial  unit id  time (s)  label", "{t}  {n}  {s}  {c}", []),
        ("# trial neuron t class", "{t} {n} {ms} {c}", []),
        ("Rat 7, day 2\n\nsweep\tnode_ids\ttimestamps\tlabel", "{t}\t{n}\t{ms}\t{c}", []),
        (",trial,unit,time,label", "{any},{t}.0,{n}.0,{ms},{c}", []),
        ("rec,who,when,cue", USUAL, ["pattern=rec", "neuron=who", "time=when", "label=cue"]),
        ("", USUAL, ["pattern=1", "neuron=2", "time=3", "label=4"]),
        ("trial,unit,time,cue", USUAL, ["label=cue"]),
        ("trial:unit:time:label", "{t}:{n}:{ms}:{c}", ["delimiter=:"]),
        ("trial,channel,unit,time,label", "{t},{half},{odd},{ms},{c}", []),
        ("trial,tetrode,cluster,time,label", "{t},TT{half},{odd},{ms},{c}", []),
        ("trial,area,unit,time,label", "{t},V{half},{odd},{ms},{c}", ["neuron=[area,unit]"]),
        ("session,trial,unit,time,label", "{session},{four},{n},{ms},{c}", []),
        ("trial,unit,time,label", "{four},{n},{ms},{c}", ["pattern=[label,trial]"]),
        ("trial,unit,channel,time,amplitude,label", "{t},{n},{half},{ms},{any},{c}", []),
        ("trial,unit,time,label", "{t},{big},{ms},{c}", []),
        ("trial,unit,time,label", "{t},1152921504606846980{n},{ms},{c}", []),
        ("trial,unit,time,label", "{t},sig00{n}a,{ms},{c}", []),
        *(
            (f"trial,unit,{name},label", "{t},{n},{s},{c}", [])
            for name in ("time (sec)", "Time [s]", "t/s", "spike_time_in_seconds", "timeSec")
        ),
        ("trial,unit,time,time_unit,label", "{t},{n},{s},s,{c}", []),
        ("stimulus_presentation_id,unit_id,relative_time_ms,stimulus_name", USUAL, []),
        ("trial,unit,time,label\n,,[s],", "{t},{n},{s},{c}", []),
        ("# times are in seconds\ntrial,unit,time,label", "{t},{n},{s},{c}", []),
        ("trial,unit,time (µs),label", "{t},{n},{us},{c}", []),
        ("trial,unit,time,label", "{t},{n},{us},{c}", ["time_unit=µs"]),
        ("trial,unit,time (a.u.),label", USUAL, ["time_unit=ms"]),
        (
            "segment_index,unit_index,sample_index,label",
            "{t},{n},{at20k},{c}",
            ["sample_rate=20000"],
        ),
        ("trial,unit,sample,label", "{t},{n},{at20k},{c}", ["sample_rate=20000"]),
        ("trial,unit,time,label", "{t},{n},{at20k},{c}", ["sample_rate=20000"]),
        ("trial,unit,time,label", "{t},{n},{early},{c}", ["start=-50"]),
        ("trial,unit,time,go,label", "{t},{n},{clock},{onset},{c}", ["onset=go"]),
    ],
)
def test_tables_of_spikes(write, as_trained, header, row, keys):
    data, _ = as_trained(write("rec.csv", table(header, row)), *keys)
    assert (trains_of(data), data.labels) == (TRAINS, LABELS)


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        ("trial,area,unit,time,label", "{t},V{half},{odd},{ms},{c}", "'area'.*'unit'.*task.neuron"),
        ("take,trial,unit,time,label", "{session},{four},{n},{ms},a", "'take'.*task.pattern"),
        ("trial,unit,time,label", "{four},{n},{ms},{c}", r"task.pattern=\[label,trial\]"),
        ("trial,unit,time (fortnights),label", USUAL, "not understood.*task.time_unit"),
        ("trial,unit,time [0.1 ms],label", USUAL, "not understood"),
        ("trial,cell,latency,label", USUAL, "task.time.*task.name=table"),
        ("trial,depth,unit,time,label", "{t},{half}00,{odd},{ms},{c}", "'depth'.*task.neuron"),
        ("trial,unit,time_min,label", USUAL, "not understood"),
        ("trial,unit,time (samples),label", USUAL, "task.sample_rate"),
        ("trial,unit,time,label", "{t},{n},{early},{c}", "task.start=0.*task.start=-47"),
        ("trial,unit,time,cue", USUAL, "task.label"),
        ("take,unit,time,label", USUAL, "task.pattern.*task.name=table"),
        ("trial,who,spike_time,label", USUAL, "task.neuron"),
    ],
)
def test_a_refused_table_names_the_key(write, as_trained, header, row, message):
    with pytest.raises(InputError, match=message):
        as_trained(write("rec.csv", table(header, row)))


@pytest.mark.parametrize(
    ("header", "row", "warning"),
    [
        ("a,b,c,d", USUAL, "'a' looks like an id.*task.name=spikes"),
        ("", USUAL, "task.name=spikes"),
        ("trial,unit,time,label", "{t},{n},{clock},{c}", "task.onset"),
        ("trial,unit,time,stim_onset,label", "{t},{n},{ms},{t},{c}", "'stim_onset'.*task.onset"),
        ("trial,unit,time,label", "{t},{n},{us}0,{c}", "us or samples"),
        ("trial,channel,unit,time,label", "{t},{half},{odd},{ms},{c}", "'channel' and 'unit'"),
    ],
)
def test_a_doubtful_table_is_warned_of(write, mresume, header, row, warning):
    assert re.search(
        f"Warning.*{warning}", mresume("inspect", write("r.csv", table(header, row))).err
    )


NEST = "# NEST version: 3.6.0\n# RecordingBackendASCII version: 2\n"
SAMPLED = "".join(f"{n}\t{t}.0\t{np.sin(t + n / 3):.3f}\n" for t in range(1, 9) for n in (1, 2))


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (as_events("{n}\t{ms:.3f}", NEST + "sender\ttime_ms\n"), []),
        (as_events("{n}\t{ms}\texc", NEST + "sender\ttime_ms\tkind\n"), []),
        (as_events("{n}\t{ms}\texc"), []),
        (
            as_events("{n}\t{step}\t{offset}", "sender\ttime_step\ttime_offset\n"),
            ["sample_rate=1000"],
        ),
        (as_events("{ms} v1 {n}", "timestamps population node_ids\n"), []),
        (as_events("cell{n},{ms}"), []),
        (as_events("{n} {s}", "# i t (s)\n"), []),
        (as_events("{n} {s}", "# SpikeMonitor: i t (s), seed 3\n"), []),
        *((as_events("{n},{s}", f"neuron,time\n{units}\n"), []) for units in ("-,s", ",s")),
        (as_events("{s:.18e},{n:.18e}", "# Brian2 spikes: t [second], i\n"), []),
        (as_events("{s} {n}", "# columns: spike time in s, neuron index\n# seed 4\n"), []),
        (as_events("{n} {ms}", "# spike times of the neurons\n# run time (s): 2\n"), []),
        (as_events("{n},{s}", "Recording of 3 May\n\nneuron,time_s\n"), []),
        (as_events("{n},{ms}", "Recording of 3 May\n"), []),
        (as_events("{ms} {n}"), ["time=1"]),
        (as_events("{ms} {n}", "when who\n"), ["time=when", "neuron=who"]),
        (as_events("{ms} {n}", "when who\n"), ["neuron=2"]),
        (as_events("{n} {ms} 0.5"), ["neuron=1", "time=2"]),
        (lambda trains: gzip.compress(as_events("{n} {ms}")(trains).encode()), []),
        (as_trains("{ms} ms", "\t", end="\t\n"), []),
        (as_trains("{s} s", "\t"), []),
        (lambda trains: as_trains("{s} s")(trains[:2]) + as_trains("{ms} ms")(trains[2:]), []),
        (as_trains("{s}", header="# one neuron a line, times in seconds\n"), []),
        (as_trains(header="My recording\n"), []),
        *((as_trains(between=",", pad=pad), []) for pad in ("nan", "NaN", "NA", "0", "-1")),
        (as_trains(pad="999"), ["padding=999"]),
        (as_trains(end="\n\n"), ["blank_lines=skip"]),
        (lambda trains: wide(trains).to_csv(), []),
        (lambda trains: "My recording\n" + wide(trains).to_csv(), []),
        (as_events("{n} {ms}", "# simulation time in seconds\n# time step in s\n"), []),
        (lambda trains: wide(trains).to_csv(sep=";", decimal=","), []),
        (lambda trains: wide(trains).to_csv(index=False), ["header=present"]),
        (lambda trains: wide(trains).to_csv(header=False), ["layout=numbered"]),
        (lambda trains: wide(trains).T.to_csv(), ["transpose=true"]),
        (lambda trains: csv_of(wide(trains).T, header=[*"abcd"]), ["transpose=true"]),
        (lambda trains: csv_of(np.transpose(events(trains))), ["layout=events", "transpose=true"]),
        (lambda trains: csv_of(as_raster(trains)), ["layout=raster", "sample_rate=4000"]),
        (
            lambda trains: pd.DataFrame(as_raster(trains)).to_csv(),
            ["layout=raster", "sample_rate=4000"],
        ),
        (lambda t: csv_of(as_raster(t).T), ["layout=raster", "sample_rate=4000", "transpose=true"]),
    ],
)
def test_folders_of_spike_files(folder, as_trained, text, keys):
    data, _ = as_trained(folder(text), *keys)
    assert (trains_of(data), data.labels) == (TRAINS, LABELS)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lambda trains: csv_of(np.transpose(events(trains))), "task.transpose=true"),
        (lambda trains: csv_of(as_raster(trains)), "task.layout=raster"),
        (lambda trains: csv_of(as_raster(trains).T * 2.0), "task.layout=raster"),
        (lambda trains: pd.DataFrame(as_raster(trains)).to_csv(), "task.layout=raster"),
        (lambda trains: wide(trains).to_csv(index=False), "task.header=present"),
        (lambda trains: wide(trains).to_csv(header=False), "task.layout=numbered"),
        (lambda trains: wide(trains[::-1]).T.to_csv(), "task.transpose=true"),
        (lambda trains: csv_of(wide(trains).T, header=[*"abcd"]), "task.transpose=true"),
        (as_events("{ms} {n}"), "task.time=1"),
        (as_events("{n} {ms} 57.5"), "task.neuron and task.time"),
        (as_events("7 {n} {ms}"), "task.neuron and task.time"),
        (as_events("{n}\t{step}\t-70.0"), "task.neuron and task.time"),
        (as_events("{n}\t{ms}\t-69.5", NEST + "sender\ttime_ms\tV_m\n"), "multimeter"),
        (as_events("{n}\t{step}\t0", "sender\ttime_step\ttime_offset\n"), "steps.*sample_rate"),
        (lambda _: "sender\ttime_ms\tg_ex\n" + SAMPLED, "'g_ex'.*multimeter"),
        (lambda trains: csv_of(np.transpose(events(trains))[::-1]), "task.time=1"),
        (lambda trains: csv_of(1 - as_raster(trains)), "task.layout=raster"),
        (lambda trains: csv_of(as_raster(trains).T, index=True), "task.layout=raster"),
        (lambda t: csv_of(wide(t).set_axis([3, 8, 9, 20]), index=True), "task.layout=numbered"),
        (as_trains(header="# time unit: minutes\n"), "not understood"),
        (as_events("{n} {ms}", "who when\n"), "task.neuron"),
        (as_events("{n} {ms}", "# i t (min)\n"), "not understood"),
    ],
)
def test_a_lookalike_of_trains_is_named(folder, as_trained, text, message):
    with pytest.raises(InputError, match=message):
        as_trained(folder(text))


@pytest.mark.parametrize("suffix", [".gdf", ".txt"])
@pytest.mark.parametrize("last", ["3", "3\t5.0\t3\t6.0\n"])
def test_one_odd_line_does_not_change_the_layout(folder, write, as_trained, suffix, last):
    text = as_events("{n}\t{ms}\t")
    folder(text, suffix)
    write(f"set/right/7{suffix}", text(TRAINS[7]) + last)
    with pytest.raises(InputError, match=f"7{suffix}: line 8 has"):
        as_trained("set")


def test_doubts_about_files_are_warned_of(folder, write, as_trained):
    assert "may be padding" in as_trained(folder(as_trains(pad="999")))[1]
    assert (
        "0 at the end of a train is taken as padding" in as_trained(folder(as_trains(pad="0")))[1]
    )
    assert as_trained("set", "padding=none")[0].summary.spikes == 8 * 16
    assert "task.time=1" in as_trained(folder(as_events("{step} {n}")))[1]
    assert as_trained("set", "time=1")[0].recipe.inputs == 4
    assert "run backwards" in as_trained(folder(lambda trains: str(trains)))[1]
    write("set/left/8.gdf", "1\t3.5\n2\t1")
    assert "8.gdf: unlike the others" in as_trained(folder(as_events("{n} {ms}")))[1]


def test_a_file_of_one_spike_has_the_columns_of_the_rest(folder, write, as_trained):
    write("set/right/8.txt", "9.5 0.25 2\n")
    data, _ = as_trained(folder(as_events("{ms} 0.5 {n}")), "time=1", "neuron=3")
    assert trains_of(data) == [*TRAINS, [[], [], [9.5], []]]


def test_blank_lines_are_counted(folder, as_trained):
    data, _ = as_trained(folder(as_trains(end="\n\n")))
    assert data.recipe.inputs == 8 and "32 blank lines (task.blank_lines)" in data.summary.line()


@pytest.mark.parametrize("name", ["trial{t}-9-{thread}.dat", "{t}/spike_detector-9-0{thread}.gdf"])
def test_the_threads_of_a_recording_are_one_pattern(write, as_trained, name):
    for t, trains in enumerate(TRAINS):
        for thread in range(5):  # the last has no neuron
            own = [train * (n == thread) for n, train in enumerate(trains)]
            text = as_events("{n}\t{ms}", (NEST + "sender\ttime_ms\n") * name.endswith("dat"))(own)
            write(f"set/{LABELS[t]}/" + name.format(t=t, thread=thread), text)
    data, _ = as_trained("set")
    assert (trains_of(data), data.labels) == (TRAINS, LABELS)
    assert len(as_trained("set", "threads=separate")[0].inputs) == 40


def test_files_that_are_only_named_like_threads_stay_apart(write, as_trained):
    for t, trains in enumerate(TRAINS):
        write(f"set/{LABELS[t]}/day-1-{t}.dat", as_events("{n} {ms}")(trains))
    data, warnings = as_trained("set")
    assert trains_of(data) == TRAINS and "task.threads" in warnings


def test_a_window_crops_and_counts(write, as_trained):
    data, _ = as_trained(
        write("r.csv", table("trial,unit,time,label", USUAL)), "start=10", "stop=22.5"
    )
    cropped = [[[ms - 10 for ms in train if 10 <= ms < 22.5] for train in each] for each in TRAINS]
    assert trains_of(data) == cropped
    assert f"task.stop: {56 - data.summary.spikes}" in data.summary.line()


@pytest.mark.parametrize("empty", ["9,,,up", "9,NA,NA,up", "first,,,up"])
def test_a_first_pattern_without_spikes_is_a_pattern(write, as_trained, empty):
    data, _ = as_trained(write("r.csv", table(f"trial,unit,time,label\n{empty}", USUAL)))
    assert (trains_of(data), data.labels) == ([[[]] * 4, *TRAINS], ["up", *LABELS])


def test_incomplete_spikes_can_be_skipped(write, as_trained):
    write("r.csv", table("trial,unit,time,label\n0,1,NA,left\n,2,3,left\n77,1,2,", USUAL))
    with pytest.raises(InputError, match=r"row 2, column 3.*3 incomplete rows.*task.missing=skip"):
        as_trained("r.csv")
    assert trains_of(as_trained("r.csv", "missing=skip")[0]) == TRAINS


@pytest.mark.parametrize(
    ("row", "keys", "inputs"),
    [
        ("{t},{n}0,{ms},{c}", [], 31),
        ("{t},{n}0,{ms},{c}", ["ids=distinct"], 4),
        ("{t},{n}00,{ms},{c}", [], 4),
        ("{t},{n}00,{ms},{c}", ["ids=range"], 301),
    ],
)
def test_gaps_between_ids(write, as_trained, row, keys, inputs):
    data, _ = as_trained(write("r.csv", table("trial,unit,time,label", row)), *keys)
    assert data.recipe.inputs == inputs


def test_a_list_may_name_its_class_column(folder, write, as_trained):
    files = sorted(Path(folder(as_trains())).rglob("*.txt"))
    rows = [f"{path},{path.parent.name},ann\n" for path in files]
    data, _ = as_trained(write("list.csv", "".join(["file,cue,who\n", *rows])), "label=cue")
    assert (trains_of(data), data.labels) == (TRAINS, LABELS)
    assert "column 'who'" in data.summary.omissions()
