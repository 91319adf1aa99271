"""The tables and figures in a run folder."""

import json
from pathlib import Path

from mresume_cli.report.formats import escape_markdown, to_csv, to_markdown
from mresume_cli.report.summary import display_table, is_paper_style, number_table
from mresume_cli.runner.manifest import warn_of_mixed_versions
from mresume_cli.runner.records import TRIAL_COLUMNS
from mresume_cli.runner.results import Results, read_results
from mresume_cli.runner.run_folder import locked
from mresume_cli.runner.storage import write_atomically
from mresume_cli.runner.trial_files import TRACES, TRIALS


def _trials_csv(results: Results) -> str:
    columns = [*TRIAL_COLUMNS, *(measure.name for measure in results.measures)]
    rows = (
        [
            *row["swept"].values(),
            *map((trial | {"converged": int(trial["converged"])}).get, columns),
        ]
        for row, trials in zip(results.rows, results.trials, strict=True)
        for trial in trials
    )
    return to_csv([*results.swept_keys, *columns], rows)


def _summary_markdown(results: Results) -> str:
    manifest = results.manifest
    counts = {len(trials) for trials in results.trials}
    facts = [f"{counts.pop()} trials a row."] if len(counts) == 1 else []
    if "seed" not in results.swept_keys:
        facts.append(f"Seed {manifest['seed']}.")
    if is_paper_style(results):
        facts.append("Iterations are mean ± SEM over the successful trials.")
    else:
        facts.append("Figures are mean ± SEM over all trials.")
    if manifest.get("preview"):
        facts.insert(0, "**Quick preview, with fewer trials than the full run.**")
    if not results.complete:
        facts.insert(0, "**This run is not finished.**")
    title = escape_markdown(manifest["title"] or manifest["name"])
    return f"# {title}\n\n{to_markdown(display_table(results))}\n{' '.join(facts)}\n"


def write_tables(results: Results, folder: Path) -> None:
    write_atomically(folder / TRIALS, _trials_csv(results))
    if results.traces:
        write_atomically(folder / TRACES, json.dumps(results.traces) + "\n")
    write_atomically(folder / "summary.csv", to_csv(*number_table(results)))
    write_atomically(folder / "summary.md", _summary_markdown(results))


def write_figures(results: Results, folder: Path) -> None:
    # Imported here, so that a run with nothing to draw does not wait for matplotlib.
    if len(results.rows) > 1:
        from mresume_cli.report.sweep_figure import draw_sweep

        draw_sweep(results, folder / "sweep")
    elif results.value(0, "task.test_jitters"):
        from mresume_cli.report.jitter_figure import draw_jitter_curve

        draw_jitter_curve(results, folder / "jitter")
    if results.traces:
        from mresume_cli.report import timing_figure, trial_figures

        if record := trial_figures.shown_trial(results):
            trial_figures.draw_curves(record, folder / "learning_curve")
            trial_figures.draw_raster(record, folder / "raster")
            trial_figures.draw_potential(record, folder / "potential")
            timing_figure.draw_timing(record, folder / "timing")


def write_run_files(results: Results, folder: Path) -> None:
    write_tables(results, folder)
    write_figures(results, folder)


def rebuild_run(folder: Path) -> Results:
    with locked(folder):
        results = read_results(folder, to_rewrite=True)
        warn_of_mixed_versions(results.manifest)
        write_run_files(results, folder)
    return results
