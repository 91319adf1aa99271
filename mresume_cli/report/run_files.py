"""The tables and figures in a run folder."""

import json
from pathlib import Path

from mresume_cli.report.comparison import (
    Comparison,
    comparison_markdown,
    comparison_table,
    comparisons,
)
from mresume_cli.report.differences import differences_note
from mresume_cli.report.figures import run_figures, save_figures
from mresume_cli.report.formats import Table, escape_markdown, to_csv, to_markdown
from mresume_cli.report.notes import blank_notes
from mresume_cli.report.summary import display_table, is_paper_style, number_table
from mresume_cli.runner.manifest import warn_of_mixed_versions, write_manifest
from mresume_cli.runner.records import TRIAL_COLUMNS
from mresume_cli.runner.results import Results, read_results
from mresume_cli.runner.run_folder import COMPARISON, locked
from mresume_cli.runner.storage import write_atomically, writing
from mresume_cli.runner.trial_files import TRACES, TRIALS


def trials_table(results: Results) -> Table:
    columns = [*TRIAL_COLUMNS, *(measure.name for measure in results.measures)]
    rows = [
        [
            *row["swept"].values(),
            *map((trial | {"converged": int(trial["converged"])}).get, columns),
        ]
        for row, trials in zip(results.rows, results.trials, strict=True)
        for trial in trials
    ]
    return Table([*results.swept_keys, *columns], rows)


def _summary_markdown(results: Results, compared: list[Comparison]) -> str:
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
    parts = [f"# {title}\n", to_markdown(display_table(results)), " ".join(facts) + "\n"]
    parts += [f"{escape_markdown(note)}\n" for note in blank_notes(results)]
    if differences := differences_note(results):
        head, *settings, advice = map(escape_markdown, differences.splitlines())
        parts += [f"{head}\n", "".join(f"{line}\n" for line in settings), f"{advice}\n"]
    if compared:
        parts.append(comparison_markdown(results, compared))
    return "\n".join(parts)


def write_tables(results: Results, folder: Path) -> None:
    write_atomically(folder / TRIALS, to_csv(*trials_table(results)))
    if results.traces:
        write_atomically(folder / TRACES, json.dumps(results.traces) + "\n")
    write_atomically(folder / "summary.csv", to_csv(*number_table(results)))
    if compared := comparisons(results):
        write_atomically(folder / COMPARISON, to_csv(*comparison_table(results, compared)))
    write_atomically(folder / "summary.md", _summary_markdown(results, compared))


def replace_run(results: Results, folder: Path) -> None:
    """Publish a run in place of an earlier one, whose trials must not outlive their manifest."""
    with writing(folder):
        for name in (TRIALS, TRACES, COMPARISON):
            (folder / name).unlink(missing_ok=True)
    write_manifest(folder, results.manifest)
    write_tables(results, folder)


def write_figures(results: Results, folder: Path) -> None:
    save_figures(run_figures(results), folder)


def write_run_files(results: Results, folder: Path) -> None:
    write_tables(results, folder)
    write_figures(results, folder)


def rebuild_run(folder: Path) -> Results:
    with locked(folder):
        results = read_results(folder, to_rewrite=True)
        warn_of_mixed_versions(results.manifest)
        write_run_files(results, folder)
    return results
