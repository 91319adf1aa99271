"""The report on the paper's tables, figures and claims."""

from collections.abc import Iterator
from pathlib import Path

from mresume_cli.paper.claims import CLAIMS_ON_TABLES, CLAIMS_WITHOUT_TABLES, outcome, verdict_table
from mresume_cli.paper.comparison import PLAIN, TEST, compared, overview, side_by_side
from mresume_cli.paper.published import TABLES
from mresume_cli.paper.readings import readings_overview
from mresume_cli.paper.scores import MAX_Z, MIN_P
from mresume_cli.paper.seeds import Runs, provenance
from mresume_cli.report.figures import shown_trial
from mresume_cli.report.formats import Table, to_markdown
from mresume_cli.report.summary import display_table

PAPER_CONFIGS = (*(table.config for table in TABLES), "figure_1", "figure_2a", "figure_2b")


def _picture(name: str) -> str:
    stem = f"figures/{name}"
    return f"![{name}]({stem}.png)\n\n[PDF]({stem}.pdf), [data]({stem}.csv)\n"


def _run_section(title: str, runs: Runs, place: str) -> str:
    run = runs[place]
    others = f"; the other seeds' [summaries]({place}/run.json)" if len(run.by_seed) > 1 else ""
    return (
        f"## {title}\n\n`mresume run {run.config}`, {run.rows[0]['trials']} trials a row "
        f"and seed. Seed {run.manifest['seed']}'s [summary]({place}/summary.csv) and "
        f"[trials]({place}/trials.csv){others}.\n"
    )


def _tables(runs: Runs) -> Iterator[str]:
    yield provenance({place: run for place, run in runs.items() if place in PAPER_CONFIGS})
    if any(runs[table.config].value(0, "row_seeds") != "own" for table in compared(runs)):
        yield "**These rows share their seeds, so luck moves a whole table at once.**\n"
    template = Path(__file__).with_suffix(".md").read_text(encoding="utf-8")
    plain, test = to_markdown(overview(runs, PLAIN)), to_markdown(overview(runs, TEST))
    statements = to_markdown(verdict_table(CLAIMS_ON_TABLES, runs))
    yield template.format(plain=plain, test=test, statements=statements, max_z=MAX_Z, min_p=MIN_P)
    for table, rows in compared(runs).items():
        yield _run_section(f"Table {table.number}: {table.subject}", runs, table.config)
        yield to_markdown(side_by_side(table, rows))
        yield _picture(f"table_{table.number}")


def _figures(runs: Runs) -> Iterator[str]:
    if "figure_1" in runs and (record := shown_trial(runs["figure_1"])):
        which = "the first that converged" if record["converged"] else "which did not converge"
        yield _run_section("Figure 1: learning XOR", runs, "figure_1")
        yield f"The error, weight distance and spikes of trial {record['trial']}, {which}.\n"
        yield from map(_picture, ["figure_1a", "figure_1b", "raster"])
    for name in ("figure_2a", "figure_2b"):
        if name not in runs:
            continue
        yield _run_section(runs[name].manifest["title"], runs, name)
        yield f"Over the networks that learnt: {outcome(runs[name].pooled[0])} iterations.\n"
        yield _picture(name)


def _claims(runs: Runs) -> Iterator[str]:
    yield "## Claims without a table\n"
    yield provenance(runs)
    yield "The verdicts are about our implementation and settings: see `docs/claims.md`.\n"
    yield to_markdown(verdict_table(CLAIMS_WITHOUT_TABLES, runs))
    for place in CLAIMS_WITHOUT_TABLES:
        if place in runs:
            yield _run_section(runs[place].manifest["title"], runs, place)
            yield to_markdown(display_table(runs[place]))
    if ablations := [run for place, run in runs.items() if "ablation_" in place]:
        variants = [line["variant"] for line in ablations[0].pooled]
        rows = [[run.config, *map(outcome, run.pooled)] for run in ablations]
        yield "## Ablations\n"
        yield "One condition of each task. With hidden learning off, scaling still acts there.\n"
        yield to_markdown(Table(["Config", *variants], rows))


def paper_report(runs: Runs) -> Iterator[str]:
    yield "# Multilayer ReSuMe as written\n"
    if compared(runs):
        yield from _tables(runs)
    yield from _figures(runs)
    if claims := {place: run for place, run in runs.items() if place not in PAPER_CONFIGS}:
        yield from _claims(claims)


def closest_report(runs: Runs) -> Iterator[str]:
    yield "# The closest reading\n"
    yield "**This is a hypothesis, not the paper's method**; `docs/readings.md` explains it.\n"
    yield (
        "It departs from the text twice. Hidden layers take twice the stated step, in all "
        "tables. On XOR and Iris, the error must fall to 0.1, where the paper says 0.2.\n"
    )
    if compared(runs):
        yield from _tables(runs)
    if compared(runs, "without/"):
        yield "## What each departure contributes\n"
        yield "`configs/closest/without/` takes out one at a time, and refits nothing.\n"
        yield to_markdown(readings_overview(runs, "without/"))
