"""Made-up tables in the shapes of well-known ones."""

import bz2
import gzip
import io
import lzma
import os
import sys

import numpy as np
import pandas as pd
import pytest

from mresume_cli.data import files
from mresume_cli.errors import InputError

VALUES = np.random.default_rng(0).uniform(1, 2, (40, 2)).round(2).tolist()
LABELS = ["a"] * 20 + ["b"] * 20


def table(header, row, odd=None):
    """`odd` gives some rows another form."""
    lines = [
        (odd or {}).get(n, row).format(n=n, x=x, y=y, c=LABELS[n], k=n // 20, mixed=n * 17 % 40)
        for n, (x, y) in enumerate(VALUES)
    ]
    return "\n".join([header, *lines]).lstrip("\n") + "\n"


PLAIN = table("x,y,label", "{x},{y},{c}")
ARFF = "% Pebbles, by hand\n%\n@RELATION p\n\n@attribute 'long side' real\n@ATTRIBUTE y\tNUMERIC\n"
ARFF += "@attribute kind {a,b}\n@data\n% 40 of them"


def workbook():
    file = io.BytesIO()
    with pd.ExcelWriter(file, engine="openpyxl") as book:
        pd.read_csv(io.StringIO(PLAIN)).to_excel(book, sheet_name="data", startrow=2, startcol=1)
        book.sheets["data"]["A1"] = "Pebbles, 2026"
        pd.DataFrame([[1]]).to_excel(book, sheet_name="notes")
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        (table(",Unnamed: 0,x,y,label", "{n},{n},{x},{y},{c}"), []),
        (table("x,PatientID,y,label", "{x},84{mixed},{y},{c}"), []),
        (table("Sample code number,x,y,class,", "10{mixed},{x},{y},{c},"), []),
        (table("", "G{n}_ECOLI   {x}  {y}  {c}", {3: "6P2K_YEAST {x} {y} {c}"}), []),
        (table("", "gene{n} {x} {y} {c}"), ["label=4"]),
        (table("", "{x},{mixed},{y},{c}"), ["ignore=2"]),
        (table("", "{x}\t{y}\t{c}", {4: "{x}\t\t{y}\t{c}", 30: "{x}\t{y}\t\t\t{c}"}), []),
        (table("x\t\ty\tlabel", "{x}\t{y}\t{c}", {0: "{x}\t\t{y}\t{c}"}), []),
        (
            table(
                "rowid,species,island,x,y,sex",
                "{n},{c},Dream,{x},{y},male",
                {3: "3,a,Dream,{x},{y},NA"},
            ),
            [],
        ),
        (table("# x y label", "{x} {y} {c}", {9: "# a break\n{x} {y} {c}"}), []),
        (table("", "{n:.3e} {x} {y} {c}"), []),
        (table("cell,time,label", "{x},{y},{c}"), []),
        (table("NO,sample,label", "{x},{y},{c}"), []),
        (table("sample,no,label", "{x},{y},{c}"), []),
        (table("file,x,y,label", "cell{n}.txt,{x},{y},{c}"), []),
        (table("x:y:label", "{x}:{y}:{c}"), ["delimiter=:"]),
        (table("0,1,2,3", "{x},{y},{x},{c}"), ["header=present", "ignore=2"]),
        (table(ARFF, "{x}, {y}, '{c}'", {5: "{x},{y},{c} % odd\n%"}), []),
        *(pytest.param(m.compress(PLAIN.encode()), [], id=m.__name__) for m in (gzip, bz2, lzma)),
        pytest.param(workbook(), [], id="xlsx"),
    ],
)
def test_the_same_table_in_every_form(write, as_trained, content, keys):
    data, _ = as_trained(write("table.data", content), *keys)
    assert (data.values.tolist(), data.labels) == (VALUES, LABELS)


@pytest.mark.parametrize(
    "content",
    [
        table("", "8400{n:02},{c},{x},{y}"),
        table("", "8400{mixed:02},{c},{x},{y}"),
        table("timestamp,x,label", "17000{n:02}.25,{x},{c}"),
        table("x,sample,label", "{x},{mixed},{c}"),
        table("x,subject_id,y,label", "{x},{k},{y},{c}"),
    ],
)
def test_a_feature_that_may_be_an_id_is_warned_of(write, as_trained, content):
    assert "looks like an id" in as_trained(write("t.csv", content))[1]


def test_a_feature_that_counts_up_can_be_kept(write, as_trained):
    write("t.csv", table("dose,x,label", "{n},{x},{c}"))
    assert "'dose' (an id; task.keep keeps it)" in as_trained("t.csv")[0].summary.line()
    data, warnings = as_trained("t.csv", "keep=dose")
    assert (data.values[:, 0].tolist(), warnings) == (list(range(40)), "")


@pytest.mark.parametrize("header", ["x,y,label", ""])
@pytest.mark.parametrize("gap", ["NA,NA,a", ",,a", "?,{y},a", "{x},{y},NA"])
def test_incomplete_rows_are_counted_or_skipped(write, as_trained, header, gap):
    write("t.csv", table(header, "{x},{y},{c}", {0: gap, 7: gap}))
    with pytest.raises(InputError, match=rf"row {1 + bool(header)},.*2 incomplete.*missing=skip"):
        as_trained("t.csv")
    data, _ = as_trained("t.csv", "missing=skip")
    assert data.values.tolist() == VALUES[1:7] + VALUES[8:]
    assert data.rows[:2].tolist() == [2, 3] and "missing value: 2" in data.summary.line()


def test_spellings_of_a_number_are_one_class(write, as_trained):
    write("t.csv", table("x,y,label", "{x},{y},{k}", {0: "{x},{y},{k:.3e}", 39: "{x},{y},1.0"}))
    assert as_trained("t.csv")[0].summary.classes == {"0": 20, "1": 20}


def test_a_stated_decimal_mark_is_remembered(write, as_trained):
    write("t.csv", table("x\tlabel", "1,2{n:02}\t{c}"))
    assert as_trained("t.csv", "decimal=point")[0].values[1, 0] == 1201
    assert as_trained("t.csv", "decimal=comma")[0].values[1, 0] == 1.201


@pytest.mark.parametrize(
    ("late", "message"),
    [
        ("1,oops,a", "row 70002, column 2.*'oops' is not a finite number"),
        ("1,2,3,a", "row 70002 has 4 cells"),
        ("1,2,a,,,b", "row 70002 has 6 cells"),
        ("1,2", "row 70002, column 3.*missing"),
        ('1,2,"a', "quote is left open near row 70002"),
    ],
)
def test_a_fault_far_below_the_head_is_found(write, as_trained, late, message):
    with pytest.raises(InputError, match=message):
        as_trained(write("t.csv", "x,y,label\n" + "1,2,a\n3,4,b\n" * 35_000 + late + "\n3,4,b\n"))


def test_a_pipe_is_read_once(mresume):
    reader, writer = os.pipe()
    os.write(writer, PLAIN.encode())
    os.close(writer)
    ran = mresume(f"inspect /dev/fd/{reader}")
    os.close(reader)
    assert ran.code == 0 and "40 samples of 2 features" in ran.err


def test_the_size_limit_applies_after_decompression(write, mresume, monkeypatch):
    monkeypatch.setattr(files, "MAX_DATA_BYTES", 2**20)
    write("t.csv.gz", gzip.compress(PLAIN.encode() * 3000))
    assert "limit of 1 MiB" in mresume("inspect t.csv.gz").err


@pytest.mark.parametrize(
    "content", [gzip.compress(PLAIN.encode())[:60], workbook()[40:]], ids=["gzip", "xlsx"]
)
def test_a_damaged_container_is_bad_input(write, mresume, content):
    assert mresume("inspect", write("t.bin", content)).code == 2


def test_a_spreadsheet_names_its_extra(write, mresume, monkeypatch):
    assert "only the first sheet, 'data'" in mresume("inspect", write("t.xlsx", workbook())).err
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    ran = mresume("inspect t.xlsx")
    assert ran.code == 2 and ".[excel]" in ran.err
