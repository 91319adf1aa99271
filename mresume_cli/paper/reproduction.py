"""Running a suite. Trials are computed in results/runs, which survives interruption."""

import logging
from pathlib import Path

from mresume_cli.experiment.config_files import bundled_configs
from mresume_cli.experiment.loading import Experiment, load_experiment
from mresume_cli.paper.comparison import PLAIN, TEST, overview
from mresume_cli.paper.seeds import DIGEST, OTHER_SEEDS, Run, digest
from mresume_cli.paper.suite_folder import check_destination, held_runs, write_report
from mresume_cli.paper.suites import SUITES, members
from mresume_cli.report.formats import render
from mresume_cli.report.run_files import replace_run, write_tables
from mresume_cli.report.summary import summarise
from mresume_cli.runner.execution import execute
from mresume_cli.runner.results import Results
from mresume_cli.runner.run_folder import default_folder, locked

logger = logging.getLogger("mresume")

_PREVIEW_DIVISOR = 5


def _load(name: str, seed: int, quick: bool) -> Experiment:
    path = str(bundled_configs()[name])
    experiment = load_experiment(path, seed=seed)
    if quick and not (config := experiment.points[0].config).traces:
        return load_experiment(path, seed=seed, trials=max(config.trials // _PREVIEW_DIVISOR, 1))
    return experiment


def _report_folder(suite: str, quick: bool, seeds: list[int]) -> Path:
    """Where the report goes without `--out`.

    A report on several seeds is not replaced by one that lacks any of them.
    """
    folder = Path("results/quick" if quick else "results", SUITES[suite].home)
    held = {seed for run in held_runs([suite], folder).values() for seed in run.by_seed}
    if quick or len(held) < 2 or held <= set(map(str, seeds)):
        return folder
    logger.info(f"{folder} holds other seeds too, and is kept; --out {folder} would replace it.")
    return folder.parent / "latest" / folder.name


def reproduce(
    suite: str,
    out: Path | None,
    quick: bool,
    seeds: list[int],
    jobs: int | None,
    scheduler: str | None,
    style: str,
) -> str:
    def computed(name: str, seed: int) -> Results:
        experiment = _load(name, seed, quick)
        return execute(experiment, default_folder(experiment), write_tables, jobs, scheduler)

    folder, runs = out or _report_folder(suite, quick, seeds), {}
    check_destination(suite, folder, quick)
    with locked(folder):
        for place, name in members(suite).items():
            first = computed(name, seeds[0])
            others = {str(seed): summarise(computed(name, seed)) for seed in seeds[1:]}
            added = {"suite": suite, "preview": quick, OTHER_SEEDS: others, DIGEST: digest(others)}
            runs[place] = Run(first.manifest | added, first.records, name)
        for place, run in runs.items():
            replace_run(run, folder / place)
        write_report(suite, folder)
    if quick:
        logger.info("Quick preview: too few trials for verdicts. Run without --quick for those.")
    if SUITES[suite].compares_tables:  # people get plain units, and programs the test as well
        return render(style, overview(runs, [*dict.fromkeys(TEST + PLAIN)]), overview(runs, PLAIN))
    table = SUITES[suite].overview(runs)
    return render(style, table, table)
