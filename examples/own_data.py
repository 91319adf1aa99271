"""`make examples`: the defaults on public data sets, beside two baselines on the same splits.

It writes scikit-learn's copies of the tables to results/runs/examples/ as CSV. Trials run one after
another in this process, so that their CPU time can be measured; they are those of `mresume run`.
"""

from collections.abc import Iterator
from pathlib import Path
from time import process_time

import click
import numpy as np
from sklearn import datasets
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from tqdm import tqdm

from mresume_cli.engine.streams import Streams
from mresume_cli.experiment.loading import load_experiment
from mresume_cli.experiment.schema import Config
from mresume_cli.report.formats import Table, plus_minus, to_markdown
from mresume_cli.report.summary import mean_and_sem
from mresume_cli.runner.run_folder import RUNS
from mresume_cli.tasks.own_spikes import OwnSpikes
from mresume_cli.tasks.parts.classification import number_classes
from mresume_cli.tasks.parts.features import FeatureTask
from mresume_cli.trials.trial import run_trial

SEED = "seed=2012"  # it played no part in choosing the defaults
TABLES = ("digits", "wine", "breast_cancer", "iris")
HEADINGS = ["Data", "Rule", "Accuracy", "Hidden layer frozen", "Logistic regression"]
HEADINGS += ["Majority class", "CPU seconds a trial"]
# Synaptic scaling would change the hidden weights too.
FROZEN = ["learning.hidden_rate=0", "scaling.factor=0"]


def write_csv(name: str) -> Path:
    data, path = getattr(datasets, f"load_{name}")(as_frame=True), RUNS / "examples" / f"{name}.csv"
    path.parent.mkdir(parents=True, exist_ok=True)
    data.data.assign(label=data.target_names[data.target]).to_csv(path, index=False)
    return path


def data_sets(recordings: tuple[Path, ...]) -> Iterator[tuple[str, str, list[str]]]:
    """Each one's name, config and keys."""
    for path in recordings:
        yield path.name.partition(".")[0], "spikes", [f"task.file={path}"]
    yield "yin_yang", "table", ["task.name=yin_yang"]
    yield "yin_yang, 30 hidden", "table", ["task.name=yin_yang", "network.hidden=30"]
    for name in TABLES:
        yield name, "table", [f"task.file={write_csv(name)}"]


def features_and_labels(config: Config) -> tuple[np.ndarray, np.ndarray]:
    """A recording's features are its neurons' spike counts."""
    task = config.task
    if isinstance(task, FeatureTask):
        return task.table().values, number_classes(task.table().labels)[1]
    assert isinstance(task, OwnSpikes)
    data = task.data()
    if data.labels is None or data.targets:
        raise click.UsageError(f"{task.file}: needs class labels, and no target trains")
    counts = [np.bincount(each.neurons, minlength=task.sizes()[0]) for each in data.inputs]
    return np.array(counts), number_classes(data.labels)[1]


def logistic_regression(config: Config) -> list[float]:
    features, labels = features_and_labels(config)
    model = make_pipeline(StandardScaler(), LogisticRegression(max_iter=1000))
    splits = [config.task.split(labels, Streams(config.seed, n)) for n in range(config.trials)]
    return [
        100 * model.fit(features[train], labels[train]).score(features[test], labels[test])
        for train, test in splits
    ]


def networks(config: Config, title: str) -> tuple[list[float], list[float], float]:
    """Each trial's test accuracy and that of the majority class, and the CPU time of a trial."""
    brief = config.training.model_copy(update={"max_iterations": 1})
    run_trial(config.task, config.model_copy(update={"training": brief}), config.seed, 0)  # compile
    start, numbers = process_time(), tqdm(range(config.trials), title, disable=None, leave=False)
    records = [run_trial(config.task, config, config.seed, n).record for n in numbers]
    return (
        [record["test_accuracy"] for record in records],
        [record["majority_accuracy"] for record in records],
        (process_time() - start) / config.trials,
    )


def compare(name: str, source: str, sets: list[str]) -> Iterator[list[str]]:
    for rule in ("resume", "spikeprop", "filt"):
        learning, frozen = (
            load_experiment(source, sets=[*sets, f"learning.rule={rule}", *more]).points[0].config
            for more in ([], FROZEN)
        )
        baseline = logistic_regression(learning)
        accuracy, majority, seconds = networks(learning, f"{name}, {rule}")
        columns = accuracy, networks(frozen, f"{name}, {rule}, frozen")[0], baseline, majority
        yield [name, rule, *(plus_minus(*mean_and_sem(each)) for each in columns), f"{seconds:.2g}"]


@click.command()
@click.argument("recordings", nargs=-1, type=click.Path(exists=True, path_type=Path))
@click.option("--set", "sets", multiple=True, metavar="KEY=VALUE", help="Such as trials=2.")
def main(recordings: tuple[Path, ...], sets: tuple[str, ...]) -> None:
    """Print held-out accuracy in percent, also on any RECORDINGS of labelled spikes."""
    rows = [
        row
        for name, source, keys in list(data_sets(recordings))
        for row in compare(name, source, [SEED, *keys, *sets])
    ]
    click.echo(to_markdown(Table(HEADINGS, rows)), nl=False)


if __name__ == "__main__":
    main()
