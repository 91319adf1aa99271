import json
import re
from collections import Counter
from pathlib import Path

import pytest

from mresume_cli.experiment.config_files import bundled_configs
from mresume_cli.experiment.schema import KEYS, TAGS, dotted

TAG_KEYS = {f"{section}.{tag}" for section, tag in TAGS.items()}


def test_each_key_is_given_once(mresume):
    given = Counter(re.findall(r"(?m)^(?:\| )?`([\w.]+)`(?: \|| is one of)", mresume("keys").out))
    assert given == dict.fromkeys(KEYS, 1)


def listed(cell, name):
    """The value that a cell gives for `name`, or for all."""
    for value, names in re.findall(r"`([^`]*)`(?: \(([^)]*)\))?", cell):
        if not names or name in names.split(", "):
            return value
    return None


@pytest.mark.parametrize(
    ("flags", "config"),
    [
        ("", "table"),
        ("--set learning.rule=spikeprop", "table_spikeprop"),
        ("--set training.margin=null", "table_fixed"),
    ],
)
def test_the_defaults_shown_are_those_that_a_table_gets(mresume, flags, config):
    Path("t.csv").write_text("a,label\n" + "".join(f"{n * n},{'xy'[n % 2]}\n" for n in range(40)))
    Path("t.yaml").write_text("task: {name: table, file: t.csv}")
    used = dotted(json.loads(mresume(f"run t.yaml --dry-run --format json {flags}").out)["config"])
    rows = (re.split(r"(?<!\\)\|", line) for line in mresume("keys").out.splitlines())
    cells = {row[1].strip(" `"): row[-3:-1] for row in rows if len(row) > 3}
    for key in used.keys() - {*TAG_KEYS, "task.file", "network.duration"}:  # null: by the data
        section = key.partition(".")[0]
        default, on_data = cells[key]
        shown = listed(on_data, config) or listed(
            default, used.get(f"{section}.{TAGS.get(section)}")
        )
        value = shown if isinstance(used[key], str) else json.loads(shown)
        assert used[key] in (value, [value]), key


def shown_keys(text):
    return {line.split()[0] for line in text.splitlines() if line[:1].islower()} & set(KEYS)


def test_a_word_picks_a_section_a_key_or_all_that_mention_it(mresume):
    section = {key for key in KEYS if key.startswith("scaling.")}
    assert shown_keys(mresume("keys scaling").out) == section
    assert shown_keys(mresume("keys neuron.tau").out) == {"neuron.tau"}
    jitters = shown_keys(mresume("keys JITTER").out)
    assert {"training.input_jitter", "task.test_jitters", "training.noisy_patterns"} <= jitters
    assert "seed" not in jitters and "learning.kappa" in shown_keys(mresume("keys filt").out)
    rate = " ".join(mresume("keys learning.rate").out.split())
    assert "Default: 1.0 (resume); 0.05 (filt)" in rate and "16 (spike_targets)" in rate
    missing = mresume("keys treshold")
    assert (missing.code, "did you mean neuron.threshold?" in missing.err) == (2, True)


@pytest.mark.parametrize("columns", [60, 80])
def test_the_lists_name_everything_and_fit_a_terminal(mresume, monkeypatch, columns):
    monkeypatch.setenv("COLUMNS", str(columns))
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    configs, keys = mresume("list").out, mresume("keys").out
    assert set(bundled_configs()) <= set(configs.split()) and shown_keys(keys) == set(KEYS)
    assert re.search(r"(?m)^  (\w+)", configs)[1] == "xor_aplus"
    for text in (configs, keys):
        assert max(map(len, text.splitlines())) <= columns and not set("`\\") & set(text)
