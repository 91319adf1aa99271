"""What a table says of itself: its headings, what differs between rows, and what is blank."""

import re
from pathlib import Path

import pytest

from mresume_cli.experiment.schema import KEYS
from mresume_cli.report.differences import differences_note
from mresume_cli.report.headings import headings
from mresume_cli.report.notes import blank_notes
from mresume_cli.report.run_files import write_tables
from mresume_cli.report.summary import display_table, render_summary
from mresume_cli.runner.manifest import write_manifest
from mresume_cli.runner.results import read_results
from tests.report.made_up import made_up

RULES = {"learning.rule": ["resume", "filt"]}
TIMING = {"extends": "timing/many", "trials": 2}


def test_sizes_that_follow_from_the_rule_and_the_load_are_named_with_their_rows():
    results = made_up(TIMING | {"sweep": {"task.patterns": [10, 60], **RULES}})
    note = differences_note(results)
    (line,) = re.findall(r"- network.hidden: (.*)", note)
    rows = [f"{rule}, Patterns = {n}" for n in (10, 60) for rule in ("resume", "filt")]
    sizes = [results.value(row, "network.hidden") for row in range(4)]
    assert line == ", ".join(f"{size} ({row})" for size, row in zip(sizes, rows, strict=True))
    assert "same_network" in note and "task.patterns:" not in note and "- learning." not in note
    write_tables(results, Path())
    assert line in Path("summary.md").read_text()


def test_a_variants_own_keys_are_not_named_but_what_follows_from_them_is():
    variants = {"one": {"training.max_error": 1}, "other": {"learning.rule": "filt"}}
    note = differences_note(made_up(TIMING | {"variants": variants}))
    assert "- network.hidden: " in note and not re.search("max_error|learning.rule", note)


def test_the_same_network_leaves_no_difference_in_it():
    config = TIMING | {"sweep": {"task.patterns": [10, 60], **RULES}, "same_network": True}
    assert not re.search(r"network|neuron\.|weights\.", differences_note(made_up(config)) or "")


def test_the_command_names_them_on_stderr(mresume):
    brief = "--trials 1 --set task.patterns=1 --set training.max_iterations=1"
    ran = mresume(f"sweep timing/few_inputs --vary learning.rule=resume,filt {brief}")
    assert "- network.hidden: " in ran.err and "network.hidden" not in ran.out


@pytest.mark.parametrize(
    "config",
    [
        {"sweep": RULES},
        {"sweep": {"neuron.model": ["srm", "lif"]}},
        {"sweep": {"learning.a_plus": [1, 2], "learning.a_minus": "learning.a_plus / 2"}},
        {"sweep": {"trials": [1, 2]}},
    ],
)
def test_what_was_varied_is_no_news(config):
    assert differences_note(made_up({"extends": "xor", "trials": 1} | config)) is None


def test_a_table_of_timing_counts_the_trials_that_met_their_bound():
    rows = {"converged": [False, False]}, {"converged": [False, True]}
    table = display_table(made_up(TIMING | {"sweep": RULES}, *rows))
    column = table.headings.index("Met the bound")
    assert [row[column] for row in table.rows] == ["0 of 2", "1 of 2"]


def test_every_key_has_a_heading_of_its_own_in_words():
    words = headings([key for key in KEYS if "." in key])
    assert len(set(words.values())) == len(words)
    for key in words:
        assert not re.search(r"[_.]", headings([key])[key]), key
    results = made_up(TIMING | {"sweep": {"network.dt": [0.5, 1], **RULES}})
    assert re.search(r"Time step \[ms\] +& Rule", render_summary(results, "latex"))


def test_a_blank_mean_is_explained_with_how_to_fill_it():
    config = {"extends": "iris", "trials": 2, "sweep": {"network.sub_connections": [8, 9]}}
    scored = {"train_accuracy": [90, 95]}
    (note,) = blank_notes(made_up(config, scored, scored | {"converged": [False, False]}))
    assert note.startswith("No trial converged (network.sub_connections=9)")
    assert "Accuracy on the training set" in note and "successful_only=False" in note
    assert not blank_notes(made_up(config, scored, scored | {"converged": [True, False]}))


@pytest.mark.parametrize("measure", ["hit_pct", "extra_pct", "timing_error_ms"])
def test_a_measure_that_some_trials_lack_is_noted_and_read_back_without_the_journal(measure):
    results = made_up(TIMING, {"correlation": [0.1, 0.9], measure: [None, 0.5]})
    write_manifest(Path(), results.manifest)
    write_tables(results, Path())
    assert read_results(Path(), to_rewrite=True).records == results.records
    assert "Undefined in 1 of 2 trials" in Path("summary.md").read_text()
