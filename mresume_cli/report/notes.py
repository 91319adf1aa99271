"""What a reader of a table should be told beside it."""

import logging
from collections import Counter
from collections.abc import Iterator, Sequence

from mresume_cli.report.baseline import little_learned, no_better_than_majority
from mresume_cli.report.differences import differences_note
from mresume_cli.report.generalising import choice_note, has_frozen_layer, new_patterns_note
from mresume_cli.report.summary import (
    ITERATIONS,
    is_paper_style,
    is_timing,
    shown_measures,
    summarise,
)
from mresume_cli.runner.results import Results
from mresume_cli.tasks.parts.precise_timing import TIMING_MEASURES
from mresume_cli.trials.activity import Activity, layer_names
from mresume_cli.trials.diagnosis import RATE_KEYS, SATURATED, SILENT

logger = logging.getLogger("mresume")

_ROWS_NAMED = 3


def _row_name(results: Results, row: int) -> str:
    return " ".join(f"{key}={value}" for key, value in results.rows[row]["swept"].items())


def _in_rows(results: Results, rows: Sequence[int]) -> str:
    """The first few of `rows` in brackets, or nothing if the run sweeps nothing."""
    if not results.swept_keys:
        return ""
    names = [_row_name(results, row) for row in rows[:_ROWS_NAMED]]
    if len(rows) > _ROWS_NAMED:
        names.append("and more")
    return f" ({'; '.join(names)})"


def _for_rows(results: Results, by_row: dict[int, str | None]) -> Iterator[str]:
    """The first few of the rows' notes, each under the name of its row."""
    named = [(_row_name(results, row), note) for row, note in by_row.items() if note]
    for name, note in named[:_ROWS_NAMED]:
        yield f"{name}: {note}." if name else f"{note}."
    if (more := len(named) - _ROWS_NAMED) > 0:
        yield f"The same holds for {more} more of the {len(results.rows)} rows."


def _network_notes(results: Results) -> Iterator[str]:
    """What was chosen for the user, and whether only the output layer learnt."""
    if is_paper_style(results):
        return
    lines = enumerate(summarise(results))
    yield from _for_rows(results, {row: choice_note(results, row, line) for row, line in lines})
    frozen = [
        row
        for row in range(len(results.rows))
        if has_frozen_layer(results, row, {}) and not results.rows[row].get("candidates")
    ]
    if frozen:
        yield (
            f"The hidden layer does not learn{_in_rows(results, frozen)}: learning.hidden_rate is "
            "0, so it keeps its random weights, and only the output layer is trained."
        )


def _baseline_notes(results: Results) -> Iterator[str]:
    if is_paper_style(results):
        return
    notes = {}
    for row, line in enumerate(summarise(results)):
        if is_timing(results):
            on_training = [line[f"{each.name}_mean"] for each in TIMING_MEASURES[:3]]
            found = [little_learned(*on_training), new_patterns_note(results, row, line)]
            note = ". ".join(filter(None, found)) or None
        else:
            note = no_better_than_majority(line, results.value(row, "task.test_fraction"))
        notes[row] = note
    yield from _for_rows(results, notes)


def _trouble_notes(results: Results) -> Iterator[str]:
    """A note for each fault that ended at least half the trials of some row."""
    affected: dict[str, list[int]] = {}
    for row, trials in enumerate(results.trials):
        for trouble, count in Counter(t["trouble"] for t in trials if "trouble" in t).items():
            if 2 * count >= len(trials):
                affected.setdefault(trouble, []).append(row)
    for trouble, rows in affected.items():
        layer = "hidden" if trouble.startswith("hidden") else "output"
        gain = f"weights.{layer}_gain, weights.divide_by, neuron.threshold"
        if trouble.endswith(SILENT):
            keys = f"{gain}, scaling.{layer}_min and network.duration"
        elif trouble.endswith(SATURATED):
            keys = f"{gain}, scaling.{layer}_max and network.refractory"
            if layer == "hidden" and results.value(rows[0], "learning.hidden_rate"):
                keys += "; if it was learning that did this, set learning.hidden_rate=0"
        else:
            keys = f"{RATE_KEYS}, scaling.factor and scaling.{layer}_min"
        yield (
            f"After training, {trouble} in half or more of the trials{_in_rows(results, rows)}. "
            f"Look at {keys}."
        )


def _unconverged_note(results: Results) -> Iterator[str]:
    blank = [measure for measure in shown_measures(results) if measure.successful_only]
    rows = [
        row
        for row, trials in enumerate(results.trials)
        if trials and not any(trial["converged"] for trial in trials)
    ]
    if not blank or not rows:
        return
    names = ", ".join(f'"{measure.heading}"' for measure in blank)
    note = (
        f"No trial converged{_in_rows(results, rows)}, so the means over successful trials are "
        f"blank: {names}. trials.csv has the values of all trials, and more may converge with a "
        "higher training.max_iterations."
    )
    if blank != [ITERATIONS]:
        note += " A task's Measure covers all trials if it is given successful_only=False."
    yield note


def _undefined_notes(results: Results) -> Iterator[str]:
    """Measures that are undefined equally often, in the same rows, share a note."""
    headings: dict[str, list[str]] = {}
    for measure in shown_measures(results):
        having = [sum(measure.name in trial for trial in trials) for trials in results.trials]
        rows = [row for row, count in enumerate(having) if 0 < count < len(results.trials[row])]
        if rows:
            total = sum(len(results.trials[row]) for row in rows)
            lacking = total - sum(having[row] for row in rows)
            where = f"{lacking} of {total} trials{_in_rows(results, rows)}"
            headings.setdefault(where, []).append(f'"{measure.heading}"')
    for where, names in headings.items():
        yield f"Undefined in {where}, and so averaged over the others: {', '.join(names)}."


def blank_notes(results: Results) -> list[str]:
    """Why a cell is blank, or covers fewer trials than the rest of its row."""
    return [*_unconverged_note(results), *_undefined_notes(results)]


def log_notes(results: Results) -> None:
    """Warn of whatever could mislead in the table of a run."""
    if not results.complete:
        logger.warning("This run is not finished; the table covers only its first trials.")
    for note in _network_notes(results):
        logger.info(note)
    for note in (*_trouble_notes(results), *_baseline_notes(results)):
        logger.warning(note)
    for note in blank_notes(results):
        logger.info(note)
    if differences := differences_note(results):
        logger.warning(differences)


def log_training_notes(results: Results, activity: Activity) -> None:
    """Say what one trained network costs, and warn if it learnt little."""
    layers = zip(layer_names(activity.spikes.shape[1]), activity.spikes.mean(axis=0), strict=True)
    spikes = ", ".join(f"{count:,.1f} {name}" for name, count in layers)
    events = activity.synaptic_events
    spread = f" (from {events.min():,} to {events.max():,})" if events.min() < events.max() else ""
    logger.info(
        f"For each pattern, on average: {spikes} spikes; "
        f"{events.mean():,.0f} synaptic events{spread}."
    )
    for note in _network_notes(results):
        logger.info(note)
    for note in (*_trouble_notes(results), *_baseline_notes(results)):
        logger.warning(note)
