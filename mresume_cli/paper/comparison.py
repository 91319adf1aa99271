"""Our tables beside the paper's: row by row, by the test, and in plain units."""

from collections.abc import Iterator, Sequence
from statistics import mean, median
from typing import Any, NamedTuple

from mresume_cli.paper.claims import CLAIMS_ON_TABLES, findings, verdict
from mresume_cli.paper.published import TABLES, PaperTable, as_printed, published_row
from mresume_cli.paper.scores import MAX_Z, Fit, Scores, score
from mresume_cli.paper.seeds import Runs
from mresume_cli.report.formats import Markup, Table, percent
from mresume_cli.report.headings import heading
from mresume_cli.report.summary import Line, shown

TEST = ("Table", "Experiment", "Verdict", "Misfit", "Limit", "p", "Consistent rows", "Level")
PLAIN = (
    *("Table", "Experiment", "Seeds reproduced", "Level", "Success gap [points]"),
    *("Iterations, ours / paper", "Seeds on which the paper's trend holds"),
)


class Row(NamedTuple):
    value: Any
    paper: Line
    ours: Line  # over all seeds
    by_seed: dict[str, Line]

    @property
    def scores(self) -> list[Scores]:
        """The row's scores on each seed. A preview has too few trials for the test, and none."""
        lines = (line for line in self.by_seed.values() if line["trials"] == self.paper["trials"])
        return [score(line, self.paper) for line in lines]


def compared(runs: Runs, prefix: str = "") -> dict[PaperTable, list[Row]]:
    return {
        table: [
            Row(ours[table.key], paper, ours, {s: lines[n] for s, lines in run.by_seed.items()})
            for n, ours in enumerate(run.pooled)
            if (paper := published_row(table.number, ours.get(table.key)))
        ]
        for table in TABLES
        if (run := runs.get(prefix + table.config))
    }


def tally(outcomes: Sequence[bool | None]) -> str:
    return f"{outcomes.count(True)} of {len(outcomes)}" if outcomes else "preview"


def fit_cells(rows: list[Row]) -> dict[str, str]:
    """The test of a table, on each seed."""
    fits = [Fit.of(scores) for scores in zip(*(row.scores for row in rows), strict=True)]
    return {
        "Verdict": verdict([fit.reproduced for fit in fits]),
        "Seeds reproduced": tally([fit.reproduced for fit in fits]),
        "Misfit": ", ".join(f"{fit.misfit:.1f}" for fit in fits),
        "Limit": f"{fits[0].limit:.1f}" if fits else "",
        "p": ", ".join(f"{fit.p:.2g}" if fit.p >= 1e-4 else "0.0001 or less" for fit in fits),
        "Consistent rows": ", ".join(f"{fit.consistent} of {fit.rows}" for fit in fits),
    }


def closeness_cells(rows: list[Row]) -> dict[str, str]:
    """How far a table is from the paper's in plain units, over all seeds."""
    gaps = [abs(row.ours["success_pct"] - row.paper["success_pct"]) for row in rows]
    means = [(row.ours["iterations_mean"], row.paper["iterations_mean"]) for row in rows]
    ratios = [ours / paper for ours, paper in means if ours]
    return {
        "Success gap [points]": f"{mean(gaps):.1f}",
        "Iterations, ours / paper": f"{median(ratios):.2f}" if ratios else "",
    }


def _trends(table: PaperTable, runs: Runs) -> Iterator[str]:
    for text, outcomes, _ in findings(CLAIMS_ON_TABLES, {table.config: runs[table.config]}):
        remark = " (the paper's own rows fail)" if None in outcomes else ""
        yield f"{text}: {tally(outcomes)}{remark}"


def _table_cells(table: PaperTable, rows: list[Row], runs: Runs) -> dict[str, str]:
    return {
        "Table": table.number,
        "Experiment": table.subject,
        "Level": "fitted" if table.fitted else "",
        "Seeds on which the paper's trend holds": ". ".join(_trends(table, runs)),
        **fit_cells(rows),
        **closeness_cells(rows),
    }


def overview(runs: Runs, headings: Sequence[str] = TEST) -> Table:
    lines = [_table_cells(table, rows, runs) for table, rows in compared(runs).items()]
    return Table(headings, [[line[name] for name in headings] for line in lines])


def _mean_z(scores: list[float]) -> str:
    text = f"{mean(scores):+.1f}" if scores else ""
    return Markup(f"**{text}**") if scores and abs(mean(scores)) >= MAX_Z else text


def side_by_side(table: PaperTable, rows: list[Row]) -> Table:
    def cells(row: Row) -> list[tuple[str, Any]]:
        ours, paper, scores = row.ours, row.paper, row.scores
        found = [
            (heading(table.key), row.value),
            ("Success [%]", percent(ours["success_pct"])),
            ("Paper", percent(paper["success_pct"])),
            ("z", _mean_z([each.success for each in scores])),
            ("Iterations", shown(ours)),
            ("Paper", as_printed(paper)),
            ("z", _mean_z([each.iterations for each in scores])),
            ("Seeds consistent", tally([each.consistent for each in scores])),
        ]
        for kind in ("untrained", "train", "test"):
            if f"{(measure := f'{kind}_accuracy')}_mean" in ours:
                found.append((f"{kind.capitalize()} accuracy [%]", shown(ours, measure)))
            if f"{measure}_mean" in paper:
                found.append(("Paper", as_printed(paper, measure)))
        return found

    return Table([name for name, _ in cells(rows[0])], [[c for _, c in cells(r)] for r in rows])
