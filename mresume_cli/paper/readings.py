"""What other readings of the paper's text measure, on a few rows of each table."""

from collections.abc import Iterator
from itertools import groupby

from mresume_cli.paper.claims import outcome
from mresume_cli.paper.comparison import Row, closeness_cells, compared, fit_cells
from mresume_cli.paper.published import as_printed
from mresume_cli.paper.seeds import Runs, provenance
from mresume_cli.report.formats import Markup, Table, to_markdown
from mresume_cli.report.headings import heading

# Readings that run whole tables: their folders in configs/readings, and their names in the report.
WHOLE_READINGS = {
    "undelayed/": "Undelayed paths",
    "undelayed_closest/": "Undelayed paths, and a silent output not scaled up",
}


def _by_variant(rows: list[Row]) -> dict[str, list[Row]]:
    return {name: list(group) for name, group in groupby(rows, lambda row: row.ours["variant"])}


def _cell(row: Row) -> str:
    consistent = row.scores and all(scores.consistent for scores in row.scores)
    return Markup(f"**{outcome(row.ours)}**") if consistent else outcome(row.ours)


def readings_overview(runs: Runs, prefix: str = "") -> Table:
    columns = ["Consistent rows", "Misfit"]
    lines = [
        [table.number, name, *map(fit_cells(variant).get, columns)]
        for table, rows in compared(runs, prefix).items()
        for name, variant in _by_variant(rows).items()
    ]
    return Table(["Table", "Reading", *columns], lines)


def _whole_tables(runs: Runs) -> Iterator[str]:
    columns = ["Verdict", "Misfit", "Limit", "Success gap [points]", "Iterations, ours / paper"]
    for folder, name in WHOLE_READINGS.items():
        lines = []
        for table, rows in compared(runs, folder).items():
            cells = fit_cells(rows) | closeness_cells(rows)
            command = Markup(f"`mresume run readings/{folder}{table.config}`")
            lines.append([table.number, *(cells[column] for column in columns), command])
        if lines:
            yield f"## {name}: whole tables\n"
            yield to_markdown(Table(["Table", *columns, "Command"], lines))


def readings_report(runs: Runs) -> Iterator[str]:
    yield "# Other readings of the paper\n"
    yield provenance(runs)
    yield "See `docs/readings.md`. A **bold** cell is consistent with the paper on every seed.\n"
    for table, rows in compared(runs).items():
        variants = _by_variant(rows)
        first = next(iter(variants.values()))
        headings = ["Reading", *(f"{heading(table.key)} = {row.value}" for row in first)]
        paper = [f"{row.paper['success_pct']:g}% in {as_printed(row.paper)}" for row in first]
        lines = [[name, *map(_cell, variant)] for name, variant in variants.items()]
        yield f"## Table {table.number}: {table.subject}\n"
        yield f"`mresume run readings/{table.config}`\n"
        yield to_markdown(Table(headings, [[Markup("*the paper*"), *paper], *lines]))
    yield from _whole_tables(runs)
