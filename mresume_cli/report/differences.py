"""Settings in which the rows of a table differ, though no column shows it."""

from typing import Any

from mresume_cli.experiment.schema import CHOICES, TAGS
from mresume_cli.experiment.sweep import VARIANT
from mresume_cli.report.headings import RULE, label, row_labels, value_text, varying_keys
from mresume_cli.runner.manifest import row_values
from mresume_cli.runner.results import Results

_MAX_VALUES = 12  # listed for one key
_SAME_NETWORK = ("network.", "neuron.", "weights.", "training.max_iterations")


def _has_key(values: dict[str, Any], key: str) -> bool:
    """Whether a row's task, neuron or rule has `key`; `row_values` lends it the first row's too."""
    section, _, name = key.partition(".")
    if key not in values:
        return False
    if section not in TAGS:
        return True
    chosen = CHOICES[section].get(values.get(f"{section}.{TAGS[section]}", ""))
    return chosen is None or name in chosen.model_fields  # None if its plug-in is not loaded


def _differs(results: Results, key: str, settings: dict[int, dict[str, Any]]) -> bool:
    """Whether `key` differs among the rows that do not vary it.

    A rule's own keys are part of the rule, so they count only between rows of one rule.
    """
    first: dict[Any, Any] = {}
    for row, values in settings.items():
        if key not in results.rows[row].get("varied", ()):
            group = values.get(RULE) if key.startswith("learning.") and key != RULE else None
            if first.setdefault(group, values[key]) != values[key]:
                return True
    return False


def _unvaried_values(results: Results) -> dict[str, dict[int, Any]]:
    """For each setting that differs between rows without being varied, its value in each row.

    Keys outside the sections, such as `trials`, set no condition of a trial.
    """
    changed = dict.fromkeys(key for row in results.rows for key in row["changes"])
    keys = [key for key in changed if "." in key and key not in results.swept_keys]
    if not keys:
        return {}
    settings = [row_values(results.manifest, row) for row in range(len(results.rows))]
    found = {}
    for key in keys:
        having = {row: values for row, values in enumerate(settings) if _has_key(values, key)}
        if _differs(results, key, having):
            found[key] = {row: values[key] for row, values in having.items()}
    return found


def _values_text(results: Results, by_row: dict[int, Any]) -> str:
    """Each value with its rows, which one swept key names if the value follows from that alone."""
    labels = row_labels(results)
    for key in varying_keys(results):
        by_key = [label({key: row["swept"][key]}) for row in results.rows]
        pairs = {(by_key[row], value_text(value)) for row, value in by_row.items()}
        if len(pairs) == len(dict(pairs)):
            labels = by_key
            break
    rows_of: dict[str, dict[str, None]] = {}
    for row, value in by_row.items():
        rows_of.setdefault(value_text(value), {})[labels[row]] = None
    parts = []
    for value, rows in list(rows_of.items())[:_MAX_VALUES]:
        names = list(rows)
        if len(names) > 3:
            names[2:] = [f"{len(names) - 2} more"]
        parts.append(f"{value} ({'; '.join(names)})")
    if len(rows_of) > _MAX_VALUES:
        parts.append(f"and {len(rows_of) - _MAX_VALUES} more values, which run.json has")
    return ", ".join(parts)


def differences_note(results: Results) -> str | None:
    """A note on the settings that differ without being varied, and on how to make them equal."""
    if not (found := _unvaried_values(results)):
        return None
    head = "The rows differ in settings that were not varied:"
    if VARIANT in results.swept_keys and "varied" not in results.rows[0]:
        head = "The rows differ in these settings, which a variant or the defaults gave them:"
    lines = [f"- {key}: {_values_text(results, by_row)}" for key, by_row in found.items()]
    advice = "To give a key one value in all rows, set it."
    shareable = any(key.startswith(_SAME_NETWORK) for key in found)
    if any(row.get("candidates") for row in results.rows):
        advice = f"Where task.generalise chose other values, those were used instead. {advice}"
    elif shareable and not results.value(0, "same_network"):
        advice = (
            "With same_network: true, rows share the first row's network, neuron, initial weights "
            f"and limit on iterations. {advice}"
        )
    return "\n".join([head, *lines, advice])
