import pytest

from mresume_cli.data.features.reading import read_features
from mresume_cli.data.keys import TableKeys
from mresume_cli.errors import InputError

CLEAN = "länge,width,kind\n1.5,20,é\n-0.25,1300,b\n3,4.75,é\n"
BODY = CLEAN.partition("\n")[2]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, **keys):
        path = tmp_path / "data.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_features(path, TableKeys(**keys))

    return write_and_read


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", ",,\n", "\n\n,,\n")),
        *(CLEAN.replace(",", between) for between in (";", "\t", "|", "   ", " , ")),
        EUROPEAN,
        EUROPEAN.replace("1300", "1.300,0"),
        EUROPEAN.replace(";", "\t"),
        "sep=;\n" + EUROPEAN,
        "Measurements, 2026\n\n" + EUROPEAN,
        "Measurements\n" + CLEAN,
        "Measurements,,\n,,\n" + CLEAN,
        "Measured by A, B, and C\n" + CLEAN,
        "# a comment, with, commas, in it\n" + CLEAN,
        "# " + CLEAN,
        BODY,
        "Measurements\n" + BODY,
        CLEAN.rstrip(),
        CLEAN.replace("1300", '"1,300"').replace("-", "\u2212"),
        CLEAN.replace("1.5", "1.5E+00").replace("é", "e\u0301"),
        "".join(f",{line}\n" for line in CLEAN.splitlines()),
        "".join(f"{n},{line}\n" for n, line in zip(["", 0, 1, 2], CLEAN.splitlines(), strict=True)),
        '"a" "b" "kind"\n"1" 1.5 20 "é"\n"2" -0.25 1300 "b"\n"3" 3 4.75 "é"\n',
        "kind,a,b\né,1.5,20\nb,-0.25,1300\né,3,4.75\n",
        "0,1,label\n" + BODY,
        "a,b,kind\ncm,cm,\n" + BODY,
        "a,b,kind\n[cm],[kg],[-]\n" + BODY,
        "a,b,label,remarks\n1.5,20,é,checked\n-0.25,1300,b,\n3,4.75,é,\n",
        CLEAN.encode().replace("20,é".encode(), b"20,\xe9"),
        CLEAN.replace("3,4.75", "länge,width,kind\n3,4.75"),
    ],
)
def test_files_as_people_save_them(read, content):
    table = read(content)
    assert table.values.tolist() == [[1.5, 20], [-0.25, 1300], [3, 4.75]]
    assert table.labels == ["é", "b", "é"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("1300", ""), r"row 3, column 2 \('width'\): the value is missing"),
        (CLEAN.replace("1300", "NA"), "row 3, column 2.*missing"),
        (BODY.replace("20", ""), "row 1, column 2: the value is missing"),
        (CLEAN.replace("1300,b", "1300"), "row 3, column 3.*missing"),
        (CLEAN.replace("1300", "inf"), "row 3, column 2.*not a finite number"),
        (CLEAN.replace("1300", "1_300"), "row 3, column 2"),
        (CLEAN.replace("1300", "1,300"), "row 3 has 4 cells"),
        (EUROPEAN.replace("4,75", "4.75"), "row 4.*decimal comma"),
        ("a;b;kind\n1,234;2;x\n5,678;3;y\n", "row 2.*task.decimal"),
        ("a;b;kind\n1.234;2;x\n5.678;3;y\n", "row 2.*task.decimal"),
        (BODY.replace("1.5", "1.5x"), "task.header"),
        ("0,1,2,3\n5,6,7,0\n8,9,1,1\n", "task.header"),
        ("who,a,kind\nann,1,x\nbob,2,y\n", "task.label"),
        ("a,b,class\n1,2,\n3,4,\n", "row 2, column 3.*missing"),
        ("a,b,kind\n", "data.csv"),
        ("", "empty"),
        (b"PK\x03\x04...", "spreadsheet"),
        (bytes(range(256)), "not a text file"),
    ],
)
def test_what_cannot_be_read_is_named(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_options_settle_ambiguities(read):
    ambiguous = "a;kind\n1,234;x\n5,678;y\n"
    assert read(ambiguous, decimal="comma").values.tolist() == [[1.234], [5.678]]
    assert read(ambiguous, decimal="point").values.tolist() == [[1234], [5678]]
    assert read("a,k\n1,Łódź\n".encode("cp1250"), encoding="cp1250").labels == ["Łódź"]
    table = read("grade,who,a\n01,ann,5\n1.0,bob,6\n", label="grade", ignore=["2"])
    assert (table.labels, table.values.tolist()) == (["01", "1.0"], [[5], [6]])


def test_a_guessed_code_page_is_announced(read, caplog):
    read(CLEAN.encode("cp1252"))
    assert "'länge' looks wrong, set task.encoding" in caplog.text


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(2**30)
    with pytest.raises(InputError, match="limit of 256 MiB"):
        read_features(tmp_path / "huge.csv", TableKeys())


def test_a_class_may_be_called_none(read):
    assert read("pain,a\nnone,1\nnone,2\nmild,3\n").labels == ["none", "none", "mild"]
