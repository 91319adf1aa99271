"""Running whatever a run folder still lacks."""

import logging
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from pathlib import Path

from mresume_cli.errors import RunError
from mresume_cli.experiment.loading import Experiment
from mresume_cli.runner.batches import Batcher, Finished, run_batch
from mresume_cli.runner.continuing import held_run, take_over
from mresume_cli.runner.journal import JOURNAL, Journal
from mresume_cli.runner.manifest import (
    Manifest,
    manifest_of,
    warn_of_mixed_versions,
    write_manifest,
)
from mresume_cli.runner.progress import progress_bar
from mresume_cli.runner.records import Record, key_of
from mresume_cli.runner.results import Results
from mresume_cli.runner.run_folder import locked
from mresume_cli.trials.trial import run_trial

logger = logging.getLogger("mresume")


def _compile_once(experiment: Experiment) -> None:
    """Fill the cache of machine code here, where the wait can be announced and interrupted."""
    kinds = {(type(p.config.neuron), type(p.config.learning)): p for p in experiment.points}
    for _, config, seed in kinds.values():
        brief = config.training.model_copy(update={"max_iterations": 1})
        run_trial(config.task, config.model_copy(update={"training": brief}), seed, 0)


def _back_end(
    experiment: Experiment, batcher: Batcher, trials: int, jobs: int | None, scheduler: str | None
) -> Generator[Finished, None, None]:
    # Each is imported only if it is used: joblib takes longer to import than a trial to run.
    if scheduler:
        from mresume_cli.runner.cluster import run_on_cluster

        return run_on_cluster(batcher, scheduler)
    if trials > 1 and jobs != 1:
        from mresume_cli.runner.workers import allotted_cpus, run_in_workers

        if (workers := min(jobs or allotted_cpus(), trials)) > 1:
            _compile_once(experiment)
            return run_in_workers(batcher, workers)
    return (run_batch(batch) for batch in batcher)


def _missing_trials(
    experiment: Experiment, records: list[Record], jobs: int | None, scheduler: str | None
) -> Generator[Finished, None, None]:
    wanted = [point.config.trials for point in experiment.points]
    done = {(row, trial) for row, trial in map(key_of, records) if trial < wanted[row]}
    total = experiment.total_trials
    if done:
        logger.info(f"Reusing {len(done):,} of {total:,} trials.")
    if len(done) == total:
        return
    batcher = Batcher(experiment, done)
    batches = _back_end(experiment, batcher, total - len(done), jobs, scheduler)
    progress = progress_bar(experiment.name, total, initial=len(done), unit="trial", smoothing=0.05)
    with progress, closing(batches):
        for finished in batches:
            yield finished
            batcher.note(finished)
            progress.update(len(finished.records))


def _note_versions(manifest: Manifest, versions: dict[str, str], is_first: bool) -> bool:
    """Record the libraries under which a batch ran. Returns whether they were new."""
    if versions in (manifest["versions"], *manifest["other_versions"]):
        return False
    if is_first:  # a cluster's workers may have other versions than this process
        manifest["versions"] = versions
    else:
        manifest["other_versions"].append(versions)
    return True


def execute_in_memory(
    experiment: Experiment, jobs: int | None = None, scheduler: str | None = None
) -> Results:
    """Run all the trials, and write nothing."""
    manifest = manifest_of(experiment, "completed")
    records: list[Record] = []
    with closing(_missing_trials(experiment, [], jobs, scheduler)) as batches:
        for new, _, versions in batches:
            _note_versions(manifest, versions, is_first=not records)
            records += new
    warn_of_mixed_versions(manifest)
    return Results(manifest, records)


def execute(
    experiment: Experiment,
    folder: Path,
    publish: Callable[[Results, Path], None],
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Results:
    """Run into `folder`, and call `publish` to write the tables while it is still ours."""
    held_run(folder, experiment)  # before locking, so that a refusal leaves no lock file
    with locked(folder):
        manifest, records = take_over(folder, experiment)
        write_manifest(folder, manifest)
        try:
            with (
                closing(Journal(folder / JOURNAL, manifest["fingerprint"])) as journal,
                closing(_missing_trials(experiment, records, jobs, scheduler)) as batches,
            ):
                for new, _, versions in batches:
                    if _note_versions(manifest, versions, is_first=not records):
                        write_manifest(folder, manifest)
                    journal.append(new)
                    records += new
            warn_of_mixed_versions(manifest)
            results = Results(manifest | {"status": "completed"}, records)
            publish(results, folder)
            write_manifest(folder, results.manifest)
        except BaseException as error:
            status = "interrupted" if isinstance(error, KeyboardInterrupt) else "failed"
            with suppress(RunError):
                write_manifest(folder, manifest | {"status": status})
            if isinstance(error, KeyboardInterrupt | RunError):
                logger.warning(
                    f"Finished trials are kept in {folder}; the same command carries on."
                )
            raise
    return results
