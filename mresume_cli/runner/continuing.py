"""Whether a run may go on in a folder, and what it inherits there."""

import logging
from pathlib import Path

from mresume_cli.errors import InputError
from mresume_cli.experiment.loading import Experiment, code_digest, fingerprint_of
from mresume_cli.experiment.schema import dotted
from mresume_cli.runner.manifest import MANIFEST, Manifest, manifest_of, read_manifest, row_values
from mresume_cli.runner.records import Record, difference, name_of
from mresume_cli.runner.results import read_saved
from mresume_cli.runner.run_folder import RUN_FILES
from mresume_cli.trials.trial import run_trial

logger = logging.getLogger("mresume")

_ADVICE = "nothing was changed; choose another --out, or remove the folder"


def _same_in_format_1(held: Manifest, experiment: Experiment) -> bool:
    """Whether the code that made `held` would have called this the same experiment."""
    if held["format_version"] != 1 or len(held["rows"]) != len(experiment.points):
        return False
    keys = [list(row_values(held, row)) for row in range(len(held["rows"]))]
    chosen = [dotted(p.config.model_dump(exclude_defaults=True)) for p in experiment.points]
    no_new_key = all(set(now) <= set(then) for now, then in zip(chosen, keys, strict=True))
    return no_new_key and held["fingerprint"] == fingerprint_of(experiment, held["code"], keys)


def keys_of_its_time(folder: Path | None) -> list[str]:
    """A run on a user's data that was begun in format 1 had the defaults for fixed targets."""
    if folder and (folder / MANIFEST).is_file():
        held = read_manifest(folder)
        fixed = all(
            not row_values(held, n).get("training.margin") for n in range(len(held["rows"]))
        )
        own_data = held["config"]["task"]["name"] in ("table", "spikes")
        if own_data and fixed and held.get("begun_in_format", 1) == 1:
            logger.info(f"{folder} was begun with fixed targets; taking training.margin=null.")
            return ["training.margin=null"]
    return []


def held_run(folder: Path, experiment: Experiment) -> Manifest | None:
    """Refuse a folder that holds anything which this run would overwrite or mix with its own."""
    if not (folder / MANIFEST).exists():
        if taken := [name for name in RUN_FILES if (folder / name).exists()]:
            raise InputError(f"{folder}: holds {taken[0]} but is not a run folder; {_ADVICE}")
        return None
    held = read_manifest(folder)
    if held["fingerprint"] != experiment.fingerprint and not _same_in_format_1(held, experiment):
        same_code = held["code"] == code_digest()
        what = "another experiment" if same_code else "a run by other simulation code"
        raise InputError(f"{folder}: holds {what} ({held['name']}); {_ADVICE}")
    return held


def _check_repeats(folder: Path, experiment: Experiment, records: list[Record]) -> None:
    """Run one trial of each row again: the code has changed, and should have changed nothing."""
    for row, record in {record["row"]: record for record in reversed(records)}.items():
        _, config, seed = experiment.points[row]
        if difference(run_trial(config.task, config, seed, record["trial"]).record, record):
            raise InputError(
                f"{folder}: holds a run by other simulation code, and "
                f"{name_of((row, record['trial']))} does not repeat; {_ADVICE}"
            )
    logger.warning(
        f"{folder} was begun by earlier simulation code. One trial of each row was run again and "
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
    if saved and held["fingerprint"] != experiment.fingerprint:
        _check_repeats(folder, experiment, [record for record, _ in saved.values()])
        held["versions"] |= {"code": held["code"]}
    if journal.records:
        manifest["versions"] = held["versions"]
        manifest["other_versions"] = held.get("other_versions", [])
        manifest["begun_in_format"] = held.get("begun_in_format", 1)
    return manifest, journal.records
