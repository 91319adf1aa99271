import csv
import io

import pytest

from mresume_cli.report.formats import Table, percent, plus_minus, to_csv, to_latex, to_markdown


@pytest.mark.parametrize(
    ("mean", "sem", "text"),
    [(207.2, 30.8, "207 ± 31"), (5.23, 0.61, "5.2 ± 0.6"), (96.08, 0.171, "96.08 ± 0.17")],
)
def test_mean_and_sem(mean, sem, text):
    assert plus_minus(mean, sem) == text


def test_a_rare_failure_is_not_rounded_away():
    assert [percent(value) for value in (100, 99.99, 33.333, 0.01)] == [
        "100",
        "99.99",
        "33.3",
        "0.01",
    ]


@pytest.mark.parametrize(
    ("text", "markdown", "latex", "spreadsheet"),
    [
        ("x|y", r"x\|y", r"x\textbar{}y", "x|y"),
        ("50%_a", r"50%\_a", r"50\%\_a", "50%_a"),
        ("=1+1", "=1+1", "=1+1", "'=1+1"),
        ("@a&b", r"@a\&b", r"@a\&b", "'@a&b"),
        ("-1", "-1", "-1", "-1"),
        ("007", "007", "007", "007"),
        ("<b>", r"\<b\>", r"\textless{}b\textgreater{}", "<b>"),
        ("[a](b)", r"[a\](b)", "{}[a](b)", "[a](b)"),
        ('a,"b"\nc', 'a,"b" c', 'a,"b" c', 'a,"b"\nc'),
        (r"\x$", r"\\x\$", r"\textbackslash{}x\$", r"\x$"),
    ],
)
def test_text_stays_text(text, markdown, latex, spreadsheet):
    table = Table(["label"], [[text]])
    assert to_markdown(table).splitlines()[2][1:-1].strip() == markdown
    assert to_latex(table).splitlines()[4].removesuffix(r"\\").strip() == latex
    assert list(csv.reader(io.StringIO(to_csv(*table))))[1] == [spreadsheet]


@pytest.mark.parametrize(
    ("mean", "sem", "text"),
    [(0.999, None, "0.999"), (99.998, 0.002, "99.998 ± 0.002"), (99.97, 0.3, "99.97 ± 0.30")],
)
def test_a_mean_just_short_of_perfect_is_not_rounded_up_to_it(mean, sem, text):
    assert plus_minus(mean, sem) == text
