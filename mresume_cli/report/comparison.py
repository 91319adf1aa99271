"""Each row against the first that differs from it only in its rule or variant."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from mresume_cli.experiment.sweep import VARIANT
from mresume_cli.report.formats import Table, to_markdown
from mresume_cli.report.headings import RULE, row_labels, value_text
from mresume_cli.report.summary import (
    counts_for,
    is_paper_style,
    is_timing,
    shown_measures,
    success_heading,
)
from mresume_cli.runner.results import Results
from mresume_cli.tasks.contract import Measure
from mresume_cli.tasks.parts.classification import MAJORITY

# SciPy's statistics take a second to import, and most runs compare nothing.
if TYPE_CHECKING:
    from mresume_cli.report.significance import Difference

_CONVERGED = "converged"
_MAX_LINES = 12  # of the table in summary.md


class Comparison(NamedTuple):
    row: int
    against: int
    measure: Measure
    paired: bool
    trials: tuple[int, int]  # how many of each row's trials were used
    difference: "Difference"
    corrected_p: float | None = None


def _condition(results: Results, row: int) -> tuple[str, ...]:
    """What a row varies, other than its variant, its rule and the `learning` keys tied to that."""
    values = results.rows[row]["swept"] | {"trials": results.rows[row]["trials"]}
    return tuple(
        value_text(values[key])
        for axis in results.manifest["axes"]
        for key in axis
        if key != VARIANT and not (RULE in axis and key.startswith("learning."))
    )


def _rivals(results: Results) -> Iterator[tuple[int, int]]:
    if {RULE, VARIANT}.isdisjoint(results.swept_keys):
        return
    first_with: dict[tuple[str, ...], int] = {}
    for row in range(len(results.rows)):
        first = first_with.setdefault(_condition(results, row), row)
        if first != row:
            yield row, first


def _measures(results: Results) -> list[Measure]:
    """The table's columns, the main result first, without the baselines that no rule changes."""
    measures = [
        measure
        for measure in shown_measures(results)
        if measure.name != MAJORITY.name and not measure.name.startswith("untrained_")
    ]
    if heading := success_heading(results):
        place = 0 if is_paper_style(results) else len(measures)
        measures.insert(place, Measure(_CONVERGED, heading, successful_only=False))
    return measures


def _seed(results: Results, row: int) -> Any:
    """The seed of a row. In format 1 rows had none of their own."""
    return results.rows[row].get("seed", results.value(row, "seed"))


def _compare(results: Results, row: int, against: int, measure: Measure) -> Comparison:
    from mresume_cli.report import significance

    own, other = (
        {t["trial"]: t[measure.name] for t in results.trials[each] if counts_for(t, measure)}
        for each in (row, against)
    )
    paired = _seed(results, row) == _seed(results, against)
    if paired:
        own = {trial: value for trial, value in own.items() if trial in other}
        other = {trial: other[trial] for trial in own}
    test = significance.of_shares if measure.name == _CONVERGED else significance.of_means
    found = test(np.fromiter(own.values(), float), np.fromiter(other.values(), float), paired)
    return Comparison(row, against, measure, paired, (len(own), len(other)), found)


def comparisons(results: Results) -> list[Comparison]:
    """A comparison for each pair of rival rows and each measure, with p corrected for all."""
    if not (rivals := list(_rivals(results))):
        return []
    from mresume_cli.report.significance import holm

    measures = _measures(results)
    found = [_compare(results, *rows, measure) for rows in rivals for measure in measures]
    tested = {n: each.difference.p for n, each in enumerate(found) if each.difference.p is not None}
    corrected = dict(zip(tested, holm(list(tested.values())), strict=True))
    return [each._replace(corrected_p=corrected.get(n)) for n, each in enumerate(found)]


def _rounded(value: float | None) -> float | None:
    """Round to nine digits, as the later ones would depend on SciPy's version."""
    return None if value is None else float(f"{value:.9g}")


def comparison_table(results: Results, found: list[Comparison] | None = None) -> Table:
    """`comparison.csv`. It has no rows if the run compares no rules or variants."""
    rows = []
    for each in comparisons(results) if found is None else found:
        value, low, high, p, test = each.difference
        numbers = map(_rounded, (value, low, high, each.corrected_p, p))
        swept = results.rows[each.row]["swept"].values()
        rows.append(
            [*swept, each.measure.name, *numbers, test, each.row, each.against, *each.trials]
        )
    numeric = ["difference", "low", "high", "p", "p_uncorrected"]
    origin = ["test", "row", "against_row", "trials", "against_trials"]
    return Table([*results.swept_keys, "measure", *numeric, *origin], rows)


def _signed(value: float) -> str:
    """A number with its sign, to three digits or to all those before the point."""
    if value == 0:
        return "0"
    return f"{value:+.0f}" if abs(value) >= 100 else f"{value:+.3g}"


def _cells(each: Comparison) -> list[str]:
    value, low, high, _, test = each.difference
    scale = 100 if each.measure.name == _CONVERGED else 1  # its heading says per cent
    own, other = each.trials
    trials = f"{own} and {other}"
    if each.paired:
        trials = "1 pair" if own == 1 else f"{own} pairs"
    return [
        "" if value is None else _signed(scale * value),
        "" if low is None or high is None else f"{_signed(scale * low)} to {_signed(scale * high)}",
        "" if each.corrected_p is None else f"{each.corrected_p:.3g}",
        test or "too few trials",
        trials,
    ]


def _method(results: Results, found: list[Comparison], shown: list[Comparison]) -> Iterator[str]:
    tests = sum(each.corrected_p is not None for each in found)
    yield "A difference is the row less the one that it is set against."
    if tests > 1:
        yield (
            f"The tests are SciPy's, and p is corrected by Holm's method for the {tests} tests in "
            "comparison.csv. Each interval is for its own comparison, and is not corrected."
        )
    if any(each.paired and each.measure.successful_only for each in shown):
        yield (
            "A mean over successful trials is compared on the seeds with which both rows "
            "succeeded, so its difference need not be that of the table above."
        )
    if is_timing(results) and not all(trial["converged"] for trial in results.records):
        yield "A trial that did not meet the bound counts with the iteration at which it stopped."
    if any(row.get("data") for row in results.rows):
        yield "All trials draw on the same data, so the tests speak of this data set alone."


def comparison_markdown(results: Results, found: list[Comparison]) -> str:
    """The section of `summary.md`: the main result and the iterations of the first few rows."""
    main = {found[0].measure.name, "iterations"}
    shown = [each for each in found if each.measure.name in main][:_MAX_LINES]
    labels = row_labels(results)
    table = Table(
        ["Row", "Against", "Measure", "Difference", "95% interval", "p", "Test", "Trials"],
        [
            [labels[each.row], labels[each.against], each.measure.heading, *_cells(each)]
            for each in shown
        ],
    )
    sentences = list(_method(results, found, shown))
    if len(shown) < len(found):
        sentences.append(f"comparison.csv has all {len(found)} comparisons.")
    return f"## Comparison\n\n{to_markdown(table)}\n{' '.join(sentences)}\n"
