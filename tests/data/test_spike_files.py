import pytest

from mresume_cli.data.keys import SpikeKeys
from mresume_cli.data.spikes.reading import read_spike_set
from mresume_cli.errors import InputError
from mresume_cli.tasks.parts.coding import on_grid

# Neuron 0 fires at 0.3 and 12.5 ms, neuron 1 never, and neuron 2 at 7 ms.
SPIKES = [[3, 0], [70, 2], [125, 0]]


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, name="pattern.txt", **form):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_spike_set(tmp_path / name, SpikeKeys(**form))

    return write_and_read


def steps(found):
    return [spikes.tolist() for spikes in on_grid(found.inputs, 0.1, 300)]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("0.3 12.5\n\n7\n", {}),
        ("# PySpike, one trial\n0.3 12.5\n# silent:\n\n7", {}),
        ("12.5\t0.3\t\r\n\r\n7\t\r\n".encode("utf-16"), {"layout": "trains"}),
        ("# neuron spike times\n0.3 12.5\n\n7\n", {}),
        ("# time unit: ms\n0.3 12.5\n\n7\n", {}),
        ("\ti\tt\n0\t0\t0.3\n1\t2\t7\n2\t0\t12.5\n", {}),
        ("t,i,\n0.3,0,0\n7,2,1\n12.5,0,2\n", {}),
        ("13 7\n11 0.3 12.5\n", {"layout": "numbered"}),
        ("0 0.3\n1 NaN\n2 7\n0 12.5\n1", {"layout": "events", "missing": "skip"}),
        ("0.3,12.5\n,\n7,\n", {}),
        ("0,3;12,5\n;\n7;\n", {}),
        ("[0.3, 12.5]\n[]\n[7]\n", {}),
        ("0.0003 0.0125\n\n0.007\n", {"time_unit": "s"}),
        ("11\t0.300\t\n13\t7.000\t\n11\t12.500\t\n", {"name": "nest2.gdf"}),
        ("# NEST version: 3.6\n# v2\nsender\ttime_ms\n1\t0.3\n3\t7\n1\t12.5\n", {"name": "n.dat"}),
        ("i,t\n0,0.3\n2,7\n0,12.5\n", {}),
        ("t,i\n0.3,0\n7,2\n12.5,0\n", {}),
        ("# t i\n0.3 0\n7 2\n12.5 0\n", {}),
        (",i,t\n0,0,0.3\n1,2,7\n2,0,12.5\n", {}),
        ("Neuron ID,Time (s)\n0,0.0003\n2,0.007\n0,0.0125\n", {}),
        ("0.0e+00 3.0e-04\n2.0e+00 7.0e-03\n0.0e+00 1.25e-02\n", {"time_unit": "s"}),
        ("0 0.3\n2 7\n0 12.5\n", {"layout": "events"}),
        ("pattern;neuron;time\na;0;0,3\na;2;7\na;;\na;0;12,5\n", {}),
    ],
)
def test_the_same_spikes_in_every_form(read, content, options, caplog):
    assert steps(read(content, **options)) == [SPIKES]
    assert not caplog.records


def test_blank_lines_at_either_end_are_neurons(read):
    assert read("\n5 6 7\n\n").recipe.inputs == 3


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("0 6\n1 10\n", {}, "task.layout"),
        ("i,t\n0,0.3\n1,NaN\n", {}, "line 3, value 2.*task.missing=skip"),
        ("0.3,#DIV/0!,12.5\n7\n", {}, "line 1, value 2: '#DIV/0!'"),
        ("0 1 0\n1 0 0\n2 0 1\n3 0 0\n", {"layout": "raster", "sample_rate": 1}, "not a count"),
        ("1,5\n2,25\n3\n", {}, "task.decimal"),
        ("1 2 3\n4 five\n", {}, "line 2, value 2: 'five'"),
        ("1 nan 2\n", {}, "line 1, value 2"),
        ("1 -2 3\n", {}, "before time 0"),
        ("i t\n1 2\n3\n", {}, "line 3 has 1 number,"),
        ("i t\n1.5 2\n", {}, "line 2, value 1: a neuron id"),
        ("sender time_ms\n1 2\n", {"time_unit": "s"}, "header gives times in ms"),
        ("pattern,neuron,time\n1,0,2\n1,0,\n", {}, "row 3, column 3.*missing"),
        ("input,label\nmissing.txt,a\n", {}, "row 2.*no file"),
        ("pattern,neuron,time,label\n1,0,2,a\n1,0,3,b\n", {}, "row 3.*class 'a' in row 2"),
    ],
)
def test_what_cannot_be_read_is_named(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


@pytest.mark.parametrize(
    ("content", "unit", "advice"),
    [
        ("0.01 0.2 0.45\n0.3\n", None, "task.time_unit to s"),
        ("0.5 1.2 2.5 3.1 3.3 4.0\n0.3\n", None, "task.time_unit to s"),
        ("10 200 450\n30\n", "s", "task.time_unit to ms"),
    ],
)
def test_times_that_look_like_the_other_unit(read, caplog, content, unit, advice):
    read(content, time_unit=unit)
    assert advice in caplog.text
