"""comparison.csv, against values worked out by hand and against the rates that it promises."""

import csv
import math
from itertools import product
from pathlib import Path

import numpy as np
import pytest

from mresume_cli.report.comparison import comparison_table
from mresume_cli.report.formats import json_rows
from mresume_cli.report.run_files import write_tables
from mresume_cli.report.significance import holm, of_means, of_shares
from tests.report.made_up import made_up

RULES = {"extends": "xor", "trials": 3, "sweep": {"learning.rule": ["resume", "spikeprop"]}}
T_WITH_2_DEGREES = 4.302653  # its 97.5th percentile


def by_measure(results):
    return {line["measure"]: line for line in json_rows(comparison_table(results))}


def p_with_2_degrees(t):
    return 1 - t / math.sqrt(t**2 + 2)


def test_rows_that_share_seeds_are_compared_in_pairs():
    results = made_up(RULES, {"iterations": [100, 200, 300]}, {"iterations": [109, 210, 311]})
    line, sem = by_measure(results)["iterations"], 1 / math.sqrt(3)
    assert (line["learning.rule"], line["test"]) == ("spikeprop", "paired t-test")
    half, p = T_WITH_2_DEGREES * sem, p_with_2_degrees(10 / sem)
    found = [line[name] for name in ("difference", "low", "high", "p_uncorrected", "p")]
    assert found == pytest.approx([10, 10 - half, 10 + half, p, 2 * p])  # success is tested too


def test_rows_with_their_own_seeds_are_not_paired():
    rows = {"iterations": [100, 100, 100]}, {"iterations": [109, 110, 111]}
    line = by_measure(made_up(RULES | {"row_seeds": "own"}, *rows))["iterations"]
    assert line["test"] == "Welch's t-test"  # of 2 degrees, as only the second row varies
    assert line["p_uncorrected"] == pytest.approx(p_with_2_degrees(10 * math.sqrt(3)))


def test_the_iterations_of_a_failed_trial_are_left_out_with_its_twin():
    first = {"iterations": [2000, 20, 30, 40], "converged": [False, True, True, True]}
    second = {"iterations": [5, 21, 33, 2000], "converged": [True, True, True, False]}
    results = made_up(RULES | {"trials": 4}, first, second)
    line = by_measure(results)["iterations"]
    assert (line["difference"], line["trials"], line["against_trials"]) == (2, 2, 2)
    write_tables(results, Path())
    assert "on the seeds with which both rows succeeded" in Path("summary.md").read_text()


@pytest.mark.parametrize(
    ("seeds", "test", "p"),
    [("shared", "exact McNemar test", 2 / 2**6), ("own", "Fisher's exact test", 2 / 924)],
)
def test_success_is_compared_by_an_exact_test(seeds, test, p):
    config = RULES | {"trials": 6, "row_seeds": seeds}
    lines = by_measure(made_up(config, {"converged": [False] * 6}, {"converged": [True] * 6}))
    line = lines["converged"]
    assert (line["test"], line["difference"], line["p"]) == (test, 1, pytest.approx(p))
    assert 0 < line["low"] < line["high"] == 1
    assert lines["iterations"]["difference"] is lines["iterations"]["p"] is None


@pytest.mark.parametrize(
    ("sweep", "pairs"),
    [
        ({"learning.rule": ["resume", "filt"], "network.hidden": [3, 4]}, [(2, 0), (3, 1)]),
        ({"network.hidden": [3, 4], "learning.rule": ["resume", "filt"]}, [(1, 0), (3, 2)]),
        ({"learning.rule,learning.rate": [["resume", 1], ["filt", 0.1]]}, [(1, 0)]),
        ({"learning.rule,network.hidden": [["resume", 3], ["filt", 4]]}, []),
        ({"learning.rule": ["resume", "filt"], "trials": [2, 3]}, [(2, 0), (3, 1)]),
        ({"network.hidden": [3, 4]}, []),
    ],
)
def test_a_row_is_set_against_the_first_that_differs_only_in_its_rule(sweep, pairs):
    results = made_up({"extends": "xor", "sweep": sweep})
    lines = json_rows(comparison_table(results))
    assert sorted({(line["row"], line["against_row"]) for line in lines}) == pairs
    write_tables(results, Path())
    assert Path("comparison.csv").exists() == bool(pairs)


def test_a_rule_against_itself_finds_nothing(mresume):
    Path("c.yaml").write_text("extends: xor\nvariants: {one: {}, 'other|*': {}}")
    assert mresume("run c.yaml --trials 4 --out r").code == 0
    lines = list(csv.DictReader(Path("r/comparison.csv").read_text().splitlines()))
    assert [line["measure"] for line in lines] == ["converged", "iterations"]
    for line in lines:
        assert (line["variant"], float(line["difference"]), float(line["p"])) == ("other|*", 0, 1)
        assert float(line["low"]) <= 0 <= float(line["high"])
    assert r"| other\|\* | one " in Path("r/summary.md").read_text()


def test_a_difference_that_never_varies_is_not_certain_from_a_few_trials():
    few, many = (of_means(np.full(n, 40.0), np.full(n, 20.0), paired=True) for n in (3, 8))
    assert few[:4] == (20, None, None, 2 / 2**3)
    assert many[:4] == (20, 20, 20, 2 / 2**8)
    assert of_means(np.full(2, 40.0), np.full(2, 20.0), paired=False).p == pytest.approx(2 / 6)
    assert of_means(np.array([40.0]), np.array([20.0]), paired=True)[:4] == (20, None, None, None)


def test_holms_correction():
    assert holm([0.04, 0.01, 0.6, 0.03, 0.7]) == pytest.approx([0.12, 0.05, 1, 0.12, 1])


@pytest.mark.parametrize("paired", [True, False])
def test_the_interval_of_two_shares_holds_the_true_difference(paired):
    """Every outcome of 8 trials a row, weighted by its chance."""
    n, chances = 8, [(0.5, 0.5), (0.95, 0.95), (0.9, 0.6), (0.95, 0.1)]
    covered = np.zeros(len(chances))
    for i, j in product(range(n + 1), repeat=2):
        if paired and i + j > n:
            continue
        own = np.arange(n) < i
        other = np.arange(n) >= n - j  # in pairs: i gains, j losses, and the rest agree
        found = of_shares(own * 1.0, other * 1.0, paired)
        for case, (a, b) in enumerate(chances):
            if paired:
                gain, loss = a * (1 - b), b * (1 - a)
                ways = math.comb(n, i) * math.comb(n - i, j)
                chance = ways * gain**i * loss**j * (1 - gain - loss) ** (n - i - j)
            else:
                ways = math.comb(n, i) * math.comb(n, j)
                chance = ways * a**i * (1 - a) ** (n - i) * b**j * (1 - b) ** (n - j)
            covered[case] += chance * (found.low <= a - b <= found.high)
    assert covered.min() > 0.93
