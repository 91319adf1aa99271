import numpy as np
import pytest

from mresume_cli.experiment.loading import load_experiment
from mresume_cli.paper.claims import CLAIMS_ON_TABLES, CLAIMS_WITHOUT_TABLES, verdict_table
from mresume_cli.paper.comparison import PLAIN, overview
from mresume_cli.paper.published import TABLES, published_row, published_rows
from mresume_cli.paper.seeds import OTHER_SEEDS, Run, pool
from mresume_cli.report.formats import json_rows
from mresume_cli.report.summary import ITERATIONS, summarise
from mresume_cli.runner.manifest import manifest_of
from mresume_cli.tasks.contract import Measure

WEAK_TRENDS = ["Larger amplitudes learn faster", "Success rises with hidden size"]
IRIS_COUNTS = ["SpikeProp takes 1,000 iterations on Iris, ReSuMe fewer"]
SIMULATOR = {
    "network": {"firing", "spike_lag", "first_delay"},
    "neuron": True,
    "learning": {"coincidence", "non_hebbian", "non_hebbian_count", "non_hebbian_synapses"}
    | {"pairing", "rate", "hidden_rate", "backpropagate", "tau_plus", "tau_minus"},
    "scaling": {"every", "factor", "hidden_min"},
    "training": {"measured", "max_iterations", "tau_c", "decay"},
}


@pytest.mark.parametrize("prefix", ["", "closest/"])
def test_one_simulator_runs_the_77_rows_on_seeds_of_their_own(prefix):
    rows = {
        (table.number, point.swept[table.key]): point
        for table in TABLES
        for point in load_experiment(prefix + table.config).points
    }
    assert {key: row["trials"] for key, row in published_rows().items()} == {
        key: point.config.trials for key, point in rows.items()
    }
    # Tables 3 and 5 vary the same key, but their tasks make different things of a seed.
    assert len({(point.config.task.name, point.seed) for point in rows.values()}) == 77
    assert len({point.config.model_dump_json(include=SIMULATOR) for point in rows.values()}) == 1
    assert all(point.config.scaling.output_max for point in rows.values())
    # These two keys change nothing where a connection has one sub-connection.
    delayed = [point.config for point in rows.values() if point.config.network.sub_connections > 1]
    assert {(c.learning.paths, c.weights.drawn_per) for c in delayed} == {("delayed", "connection")}


def invented(config, outcome):
    """Results in which `outcome(swept)` gives a row's success rate, iterations and accuracies."""
    experiment = load_experiment(config)
    records = []
    for row, (swept, settings, _) in enumerate(experiment.points):
        success, iterations, accuracy = outcome(swept)
        measures = {measure.name: accuracy for measure in settings.task.measures()}
        records += [
            {"row": row, "trial": n, "converged": 100 * n < success * settings.trials}
            | {"iterations": iterations + n % 2, **measures}
            for n in range(settings.trials)
        ]
    return Run(manifest_of(experiment, "completed"), records, config)


def verdicts_if(claims, outcome):
    runs = {c: invented(c, lambda swept, c=c: outcome(c, swept)) for c in claims}
    return {row[0]: row[1] for row in verdict_table(claims, runs).rows}


def as_published(config, swept):
    for table in TABLES:
        if table.config == config:
            row = published_row(table.number, swept[table.key])
            return row["success_pct"], row["iterations_mean"], 60
    return 90, 5, 60


def test_every_claim_can_fail():
    found = verdicts_if(CLAIMS_ON_TABLES, lambda *_: (40, 300, 15))
    found |= verdicts_if(CLAIMS_WITHOUT_TABLES, lambda *_: (20, 20, 15))
    assert len(found) == sum(map(len, (CLAIMS_ON_TABLES | CLAIMS_WITHOUT_TABLES).values()))
    assert {text: verdict for text, verdict in found.items() if verdict != "not reproduced"} == (
        dict.fromkeys([*WEAK_TRENDS, *IRIS_COUNTS], "not comparable")
    )


def test_the_papers_own_figures_reproduce_its_main_statements():
    found = verdicts_if(CLAIMS_ON_TABLES, as_published)
    assert {text for text, verdict in found.items() if verdict != "reproduced"} == set(WEAK_TRENDS)


def test_every_comparable_claim_can_be_reproduced():
    def as_claimed(config, swept):
        if swept.get("task.gate") == "xor":
            return 0, 0, 0
        if swept.get("variant", "").startswith("SpikeProp"):
            success = 10 if swept.get("network.sub_connections") == 12 else 90
            return success, 1000 if "iris" in config else 250, 90
        return 90, 100, 90

    found = verdicts_if(CLAIMS_WITHOUT_TABLES, as_claimed)
    assert {text for text, verdict in found.items() if verdict != "reproduced"} == set(IRIS_COUNTS)


def on_seeds(config, *changes):
    """For each seed, the paper's rows with points taken off success and iterations multiplied."""

    def run(points, factor):
        def outcome(swept):
            success, iterations, accuracy = as_published(config, swept)
            return success - points, iterations * factor, accuracy

        return invented(config, outcome)

    first, *others = (run(*change) for change in changes)
    first.manifest[OTHER_SEEDS] = {str(n): summarise(other) for n, other in enumerate(others, 2)}
    return {config: first}


def test_each_seed_is_tested_by_itself():
    """Pooled, the two that differ would cancel."""
    runs = on_seeds("iris", (0, 1), (0, 1.7), (0, 0.3), (0, 1))
    (plain,), (test,) = json_rows(overview(runs, PLAIN)), json_rows(overview(runs))
    assert plain["Seeds reproduced"] == "2 of 4" and plain["Iterations, ours / paper"] == "1.00"
    assert plain[PLAIN[-1]] == "Iris takes under 200 iterations: 3 of 4"
    assert test["Verdict"] == "reproduced on 2, not reproduced on 2 of 4 seeds"
    assert "Misfit" not in plain and len(test["Misfit"].split(", ")) == 4


def test_closeness_is_in_plain_units():
    (line,) = json_rows(overview(on_seeds("spike_train_xor", (10, 2), (30, 2)), PLAIN))
    assert (line["Success gap [points]"], line["Iterations, ours / paper"]) == ("20.0", "2.00")


def test_gaps_of_either_sign_do_not_cancel():
    def outcome(swept):
        success, iterations, accuracy = as_published("spike_train_xor", swept)
        return success + (10 if swept["network.hidden"] < 80 else -10), iterations, accuracy

    (line,) = json_rows(overview({"spike_train_xor": invented("spike_train_xor", outcome)}, PLAIN))
    assert line["Success gap [points]"] == "10.0"


def test_pooled_summaries_are_those_of_all_the_trials():
    rng = np.random.default_rng(0)
    learnt = [rng.uniform(1, 900, count) for count in (7, 0, 1, 10)]
    scores = [rng.uniform(0, 100, 10) for _ in learnt]

    def summary(iterations, score):
        line = {"trials": len(score), "success_pct": 100 * len(iterations) / len(score)}
        for name, x in (("iterations", iterations), ("score", score)):
            line[f"{name}_mean"] = x.mean() if len(x) else None
            line[f"{name}_sem"] = x.std(ddof=1) / len(x) ** 0.5 if len(x) > 1 else None
        return line

    pooled = pool(list(map(summary, learnt, scores)), [ITERATIONS, Measure("score", "", False)])
    assert pooled == pytest.approx(summary(np.concatenate(learnt), np.concatenate(scores)))
