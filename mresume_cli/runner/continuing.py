"""Whether a run may go on in a folder, and what it inherits there.

A folder is the same experiment if its rows have the same values. If other simulation code ran its
trials, some of them must also repeat.
"""

import logging
from collections import Counter
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from mresume_cli.errors import InputError
from mresume_cli.experiment.loading import DATA_PATHS, Experiment, code_digest
from mresume_cli.experiment.schema import CHOICES, TAGS, Config, flat_values, nested_values
from mresume_cli.experiment.sweep import VARIANT
from mresume_cli.runner.manifest import MANIFEST, Manifest, manifest_of, read_manifest, row_values
from mresume_cli.runner.records import Record, difference, name_of
from mresume_cli.runner.results import read_saved
from mresume_cli.runner.run_folder import RUN_FILES
from mresume_cli.trials.trial import run_trial

logger = logging.getLogger("mresume")

_ADVICE = "nothing was changed; choose another --out, or remove the folder"
_REPEATS_ON_DATA = 5  # a changed sample shows only in trials that do not hold it out


def _stored_values(held: Manifest, row: int) -> dict[str, Any]:
    """One row's values, with the default of any key that was added since."""
    nested = nested_values(row_values(held, row))
    try:
        for section, choices in CHOICES.items():  # leave out the keys of the first row's choice
            fields = choices[nested[section][TAGS[section]]].model_fields
            nested[section] = {name: v for name, v in nested[section].items() if name in fields}
        return flat_values(Config.model_validate(nested))
    except (KeyError, ValidationError):
        return {}


def stored_defaults(folder: Path | None) -> list[dict[str, Any]]:
    """The values of each row of a folder that other code began, whose defaults may have differed.

    The list is empty for any other folder.
    """
    if not folder or not (folder / MANIFEST).is_file():
        return []
    held = read_manifest(folder)
    if held["begun_by"] == code_digest():
        return []
    stored = (_stored_values(held, row) for row in range(len(held["rows"])))
    return [values | {"name": held["name"]} for values in takewhile(bool, stored)]


def _differences(held: Manifest, experiment: Experiment) -> Iterator[str]:
    if len(held["rows"]) != len(experiment.points):
        yield f"it has {len(held['rows'])} rows"
    for number, (row, point) in enumerate(zip(held["rows"], experiment.points, strict=False)):
        stored, data = _stored_values(held, number), point.config.task.data_digest()
        # Data count by their content, so their files may have moved.
        may_differ = ("trials", *DATA_PATHS) if data else ("trials",)
        for key, value in flat_values(point.config).items():
            if key not in may_differ and stored.get(key) != value:
                yield f"its {key} is {row_values(held, number).get(key, stored.get(key))}"
        if row.get("data", data) != data:
            yield "its data differ"
        labels = [(set(swept), swept.get(VARIANT)) for swept in (row["swept"], point.swept)]
        if labels[0] != labels[1] or row.get("seed", point.seed) != point.seed:
            yield "it varies other keys"


def held_run(folder: Path, experiment: Experiment) -> Manifest | None:
    """Refuse a folder that holds anything which this run would overwrite or mix with its own."""
    if not (folder / MANIFEST).exists():
        if taken := [name for name in RUN_FILES if (folder / name).exists()]:
            raise InputError(f"{folder}: holds {taken[0]} but is not a run folder; {_ADVICE}")
        return None
    held = read_manifest(folder)
    plugins = held["plugins"]
    if plugins and sorted(plugins.values()) != sorted(experiment.plugins.values()):
        names = ", ".join(plugins)
        raise InputError(f"{folder}: holds a run by other plug-in code ({names}); {_ADVICE}")
    if differs := next(_differences(held, experiment), None):
        code = " by other simulation code" if held["code"] != code_digest() else ""
        raise InputError(
            f"{folder}: holds another experiment{code} ({held['name']}: {differs}); {_ADVICE}"
        )
    return held


def _check_repeats(folder: Path, experiment: Experiment, records: list[Record]) -> None:
    """Run trials of each row again: the code has changed, and should have changed nothing."""
    repeated: Counter[int] = Counter()
    for record in records:
        row = record["row"]
        _, config, seed = experiment.points[row]
        repeated[row] += 1
        if repeated[row] > (_REPEATS_ON_DATA if config.task.data() else 1):
            continue
        again = run_trial(config.task, config, seed, record["trial"]).record
        if difference(again, record):
            raise InputError(
                f"{folder}: holds a run by other simulation code, and "
                f"{name_of((row, record['trial']))} does not repeat; {_ADVICE}"
            )
        for name in sorted(record.keys() - {*again, "row", "trial", "trace", "trouble"}):
            logger.warning(f"{name} is no longer measured here; it covers the earlier trials only.")
    logger.warning(
        f"{folder} was begun by earlier simulation code. Trials of each row were run again and "
        "repeated, so its trials are kept."
    )


def take_over(folder: Path, experiment: Experiment) -> tuple[Manifest, list[Record]]:
    """The manifest to run under, and the trials that need not run again: the journal's."""
    manifest = manifest_of(experiment, "running")
    if not (held := held_run(folder, experiment)):
        return manifest, []
    journal, saved = read_saved(folder, held)
    for row, trial in sorted(saved.keys() - journal.keys):
        if trial >= experiment.points[row].config.trials:
            raise InputError(
                f"{saved[row, trial].place}: the only copy of {name_of((row, trial))} would be "
                f"lost to a run with fewer trials; {_ADVICE}"
            )
    if saved and held["code"] != code_digest():
        _check_repeats(folder, experiment, [each.record for each in saved.values()])
    manifest["begun_by"] = held["begun_by"]
    if journal.records:  # old trials have the old fingerprint, and lack any newer measure
        kept = "fingerprint", "measures", "versions", "other_versions", "begun_in_format"
        manifest |= {key: held[key] for key in kept}
    return manifest, journal.records
