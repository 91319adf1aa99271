"""What `task.generalise` chose, and what to do if a network fails on new patterns."""

import json
from collections import Counter
from typing import Any

from mresume_cli.report.baseline import no_better_than_baselines, poor_on_new_patterns
from mresume_cli.report.formats import correlation_text
from mresume_cli.runner.results import Results
from mresume_cli.tasks.parts.precise_timing import HELD_OUT
from mresume_cli.trials.choosing import CHOSEN, VALIDATED, VALIDATED_SILENT, VALIDATED_UNTRAINED


def _described(changes: dict[str, Any]) -> str:
    """The iterations are left out, as the choice sets them."""
    keys = [
        f"{key}={json.dumps(value, separators=(',', ':'))}"
        for key, value in changes.items()
        if key != "training.max_iterations"
    ]
    return " ".join(keys) or "the network as it was set"


def has_frozen_layer(results: Results, row: int, changes: dict[str, Any]) -> bool:
    """Whether a row's network, with the `changes` of a candidate, has hidden weights that stay."""
    hidden, rate, scaling = (
        changes.get(key, results.value(row, key))
        for key in ("network.hidden", "learning.hidden_rate", "scaling.factor")
    )
    return bool(hidden) and rate == scaling == 0


def choice_note(results: Results, row: int, line: dict[str, Any]) -> str | None:
    """The candidates that the trials of a row chose. `line` is the row's summary."""
    candidates = results.rows[row].get("candidates", [])
    places = range(len(candidates))
    trials = [trial for trial in results.trials[row] if trial.get(CHOSEN.name) in places]
    if not trials:
        return None
    counts = Counter(int(trial[CHOSEN.name]) for trial in trials)
    choices = []
    for place, count in counts.most_common():
        how_often = f" in {count} of {len(trials)} trials" if len(trials) > 1 else ""
        choices.append(_described(candidates[place]) + how_often)
    fewest, most = (limit(trial["iterations"] for trial in trials) for limit in (min, max))
    iterations = str(most) if fewest == most else f"{fewest} to {most}"
    note = (
        f"Of {len(candidates)} networks tried, task.generalise chose {'; and '.join(choices)}. "
        f"Iterations: {iterations}. C was {correlation_text(line[f'{VALIDATED.name}_mean'])} on "
        "the validation part, which flatters it, as the choice was made there"
    )
    if any(has_frozen_layer(results, row, candidates[place]) for place in counts):
        note += ". With learning.hidden_rate=0, the hidden layer does not learn"
    return note


def _poor_in_validation(line: dict[str, Any]) -> str | None:
    if (validated := line.get(f"{VALIDATED.name}_mean")) is None:
        return None
    baselines = {
        "untrained": line[f"{VALIDATED_UNTRAINED.name}_mean"],
        "for a silent network": line[f"{VALIDATED_SILENT.name}_mean"],
    }
    scores = no_better_than_baselines(validated, baselines)
    return f"Little or nothing carries over to the validation part: {scores}" if scores else None


def _cure(results: Results, row: int) -> str:
    generalise, rule = results.value(row, "task.generalise"), results.value(row, "learning.rule")
    steps = ["task.generalise=true"] if generalise is False else []
    if rule in ("resume", "spikeprop"):
        steps.append("learning.rule=filt")
    if generalise is None:  # a plug-in task
        steps.append("network.hidden=[]")
    if steps:
        return f"Try {' with '.join(steps)}"
    return "The inputs may not determine the targets, or it may take more patterns to show how"


def new_patterns_note(results: Results, row: int, line: dict[str, Any]) -> str | None:
    """A note if a row does poorly on its testing set, or else on its validation part."""
    is_tested = line.get(f"{HELD_OUT.name}_mean") is not None
    fault = poor_on_new_patterns(line) if is_tested else _poor_in_validation(line)
    return f"{fault}. {_cure(results, row)}" if fault else None
