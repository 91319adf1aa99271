"""What the paper says in words, and the verdict on each claim."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

from scipy.stats import spearmanr

from mresume_cli.paper.published import TABLES, published_rows
from mresume_cli.paper.scores import MAX_Z, MIN_P, iterations_z, success_count, success_p
from mresume_cli.paper.seeds import Runs
from mresume_cli.report.formats import Table, percent
from mresume_cli.report.summary import Line, shown
from mresume_cli.tasks.parts.jitter import jitter_measure

_LEARNS = 50  # percent of trials
_M = "network.sub_connections"
_VERDICTS = {True: "reproduced", False: "not reproduced", None: "not comparable"}


class Finding(NamedTuple):
    holds: bool | None  # None: not comparable
    figures: str
    test: str


# By config, then by what the paper says: a check of that config's summary.
Claims: TypeAlias = Mapping[str, Mapping[str, Callable[[list[Line]], Finding]]]


def outcome(line: Line) -> str:
    return f"{percent(line['success_pct'])}%" + (f" in {shown(line)}" if shown(line) else "")


def _where(lines: list[Line], wanted: Line) -> list[Line]:
    if not (found := [line for line in lines if wanted.items() <= line.items()]):
        raise LookupError(wanted)
    return found


def _worse(column: str, key: str, values: list[float], among: Line, lines: list[Line]) -> Finding:
    """Whether the row at each of `values` is worse than the row at the last of them."""
    *rows, reference = (_where(lines, among | {key: value})[0] for value in values)
    if column == "success_pct":
        holds = all(success_p(row, reference, "less") < MIN_P for row in rows)
        test = f"succeeds less often than the last; one-sided Fisher, p < {MIN_P}"
    else:
        holds = all((iterations_z(row, reference) or 0) >= MAX_Z for row in rows)
        test = f"takes more iterations than the last, by {MAX_Z} standard errors"
    figures = "; ".join(f"{row[key]}: {outcome(row)}" for row in [*rows, reference])
    return Finding(holds, figures, f"each row {test}")


def _correlation(lines: list[Line], key: str, column: str, sign: int) -> tuple[float, float]:
    points = [(line[key], line[column]) for line in lines if line[column] is not None]
    if len({y for _, y in points}) < 2:
        return 0.0, 1.0
    rho, p = spearmanr(points, alternative="greater" if sign > 0 else "less")
    return float(rho), float(p)


def _trend(number: str, column: str, sign: int, lines: list[Line]) -> Finding:
    """Whether `column` rises (`sign` 1) or falls (-1) over the rows of the table `number`.

    If the paper's own rows fail the test too, the claim is not comparable.
    """
    (key,) = (table.key for table in TABLES if table.number == number)
    theirs = [line for (table, _), line in published_rows().items() if table == number]
    rho, p = _correlation(lines, key, column, sign)
    paper_rho, paper_p = _correlation(theirs, "value", column, sign)
    return Finding(
        None if min(p, paper_p) >= MIN_P else p < MIN_P,
        f"rho = {rho:.2f}; the paper's rows {paper_rho:.2f}, p = {paper_p:.1g}",
        f"Spearman over the rows, one-sided p < {MIN_P}; not comparable if neither passes",
    )


def _iterations_within(low: int, high: int, wanted: Line, lines: list[Line]) -> Finding:
    rows = _where(lines, wanted)
    holds = all(low < (row["iterations_mean"] or 0) < high for row in rows)
    return Finding(holds, "; ".join(map(outcome, rows)), f"each mean is between {low} and {high}")


def _each_learns(key: str, lines: list[Line]) -> Finding:
    figures = "; ".join(f"{line[key]}: {outcome(line)}" for line in lines)
    holds = all(line["success_pct"] >= _LEARNS for line in lines)
    return Finding(holds, figures, f"{_LEARNS}% or more succeed in every row")


def _accuracy_above(level: float, jitters: range | list[int], lines: list[Line]) -> Finding:
    lowest, jitter = min((lines[0][f"{jitter_measure(ms)}_mean"] or 0, ms) for ms in jitters)
    return Finding(lowest > level, f"{percent(lowest)}% at {jitter} ms", "the lowest mean")


def _fails_only_on_xor(lines: list[Line]) -> Finding:
    xor, linear = (_where(lines, {"task.gate": gate}) for gate in ("xor", "and"))
    solved = [sum(map(success_count, gate_lines)) for gate_lines in (xor, linear)]
    trials = sum(line["trials"] for line in xor)
    return Finding(
        solved[0] == 0 and 100 * solved[1] >= _LEARNS * trials,
        f"XOR in {solved[0]} of {trials} trials, AND in {solved[1]}",
        f"XOR in no trial, AND in {_LEARNS}% or more",
    )


def _resume_is_faster(resume: str, spikeprop: str, lines: list[Line]) -> Finding:
    lines = _where(lines, {"training.error": "van_rossum"})
    ours = _where(lines, {"variant": resume, _M: 12})[0]
    theirs = _where(lines, {"variant": spikeprop, _M: 16})[0]
    figures = f"ReSuMe {outcome(ours)}; SpikeProp {outcome(theirs)}"
    test = f"by the van Rossum criterion, over {MAX_Z} standard errors fewer"
    if (z := iterations_z(ours, theirs)) is None:
        return Finding(None, figures, test)
    return Finding(z <= -MAX_Z, figures + (": no clear difference" if abs(z) < MAX_Z else ""), test)


def _unit_unknown(lines: list[Line]) -> Finding:
    return Finding(None, "in the table below", "none: Bohte may count passes or presentations")


_LARGE_A_MINUS = ("learning.a_minus", [1.2, 1.3, 1.4, 1.5, 0.5], Line())
_SPIKEPROP: Line = {"variant": "SpikeProp", "training.error": "first_spike"}

CLAIMS_ON_TABLES: Claims = {
    "xor_aplus": {"Larger amplitudes learn faster": partial(_trend, "2a", "iterations_mean", -1)},
    "xor_aminus": {
        "Success falls once A- reaches A+": partial(_worse, "success_pct", *_LARGE_A_MINUS),
        "Iterations rise once A- reaches A+": partial(_worse, "iterations_mean", *_LARGE_A_MINUS),
    },
    "xor_subconnections": {
        "Few sub-connections fail more": partial(_worse, "success_pct", _M, [4, 6, 12], {}),
        "More sub-connections learn slower": partial(_trend, "3", "iterations_mean", 1),
    },
    "iris": {"Iris takes under 200 iterations": partial(_iterations_within, 0, 200, {})},
    "spike_train_xor": {"Success rises with hidden size": partial(_trend, "6", "success_pct", 1)},
    "capacity_hidden": {"Capacity rises with hidden size": partial(_trend, "7a", "success_pct", 1)},
    "capacity_patterns": {"More patterns fail more": partial(_trend, "7b", "success_pct", -1)},
    "noise": {"Learns at up to 4 ms jitter": partial(_each_learns, "training.input_jitter")},
    "figure_2a": {
        "Figure 2a stays above 50% up to 4 ms": partial(_accuracy_above, 50, range(5)),
        "Figure 2a is above 20% at 10 ms": partial(_accuracy_above, 20, [10]),
    },
    "figure_2b": {"Figure 2b is above 50% at 10 ms": partial(_accuracy_above, 50, [10])},
}

CLAIMS_WITHOUT_TABLES: Claims = {
    "claims/single_layer_xor": {
        "A single layer cannot learn XOR with 12 to 16 delays": _fails_only_on_xor
    },
    "claims/single_layer_spike_trains": {
        "A single layer cannot learn spike-train XOR": _fails_only_on_xor
    },
    "claims/spikeprop_xor": {
        "SpikeProp needs 16 sub-connections for XOR": partial(
            _worse, "success_pct", _M, [12, 16], _SPIKEPROP
        ),
        "SpikeProp takes about 250 iterations on XOR": partial(
            _iterations_within, 125, 500, _SPIKEPROP | {_M: 16}
        ),
        "ReSuMe (12 sub-connections) learns XOR faster than SpikeProp (16): both untuned": partial(
            _resume_is_faster, "ReSuMe", "SpikeProp, untuned"
        ),
        "The same, with the step of each tuned": partial(
            _resume_is_faster, "ReSuMe, tuned", "SpikeProp"
        ),
    },
    "claims/spikeprop_iris": {
        "SpikeProp takes 1,000 iterations on Iris, ReSuMe fewer": _unit_unknown
    },
    "claims/hidden_layers": {
        "The rule extends to more hidden layers": partial(_each_learns, "network.hidden")
    },
    "claims/neuron_models": {
        "The rule works with other neuron models": partial(_each_learns, "neuron.model")
    },
}


def verdict(outcomes: Sequence[bool | None]) -> str:
    """The verdict in words, from the outcome on each seed. A preview has no outcomes."""
    if not outcomes:
        return "preview"
    if len(outcomes) == 1:
        return _VERDICTS[outcomes[0]]
    parts = [f"{word} on {n}" for key, word in _VERDICTS.items() if (n := outcomes.count(key))]
    return f"{', '.join(parts)} of {len(outcomes)} seeds"


def findings(claims: Claims, runs: Runs) -> Iterator[tuple[str, list[bool | None], Finding]]:
    """Each claim, whether it holds on each seed, and its figures over all of them."""
    for config, checks in claims.items():
        if config not in runs:
            continue
        run = runs[config]
        for text, check in checks.items():
            try:
                outcomes = [check(lines).holds for lines in run.by_seed.values()]
            except LookupError:  # a run by an earlier release may lack the claim's rows
                continue
            yield text, [] if run.manifest.get("preview") else outcomes, check(run.pooled)


def verdict_table(claims: Claims, runs: Runs) -> Table:
    rows = [[text, verdict(held), *pooled[1:]] for text, held, pooled in findings(claims, runs)]
    return Table(["Claim", "Verdict", "Measured", "Test"], rows)
