"""`make examples`: the defaults on public data sets, beside two baselines on the same splits.

It writes scikit-learn's copies of the tables to results/runs/examples/ as CSV. Trials run one after
another in this process, so that their CPU time can be measured; they are those of `mresume run`.
"""

from collections.abc import Iterator
from pathlib import Path
from time import process_time

import click
from logistic_baseline import held_out_accuracy
from sklearn import datasets
from tqdm import tqdm

from mresume_cli.experiment.loading import load_experiment
from mresume_cli.experiment.schema import Config
from mresume_cli.report.formats import Table, plus_minus, to_markdown
from mresume_cli.report.summary import mean_and_sem
from mresume_cli.runner.run_folder import RUNS
from mresume_cli.tasks.labelled_spikes import LabelledSpikes
from mresume_cli.tasks.parts.features import FeatureTask
from mresume_cli.trials.trial import run_trial

SEED = "seed=2012"  # it played no part in choosing the defaults
TABLES = ("digits", "wine", "breast_cancer", "iris")
HEADINGS = ["Data", "Rule", "Accuracy", "Hidden layer frozen", "Logistic regression"]
HEADINGS += ["Majority class", "CPU seconds a trial"]
# Synaptic scaling would change the hidden weights too.
FROZEN = ["learning.hidden_rate=0", "scaling.factor=0"]

Grouped = tuple[tuple[Path, str], ...]  # recordings, each with its column of groups


def write_csv(name: str) -> Path:
    data, path = getattr(datasets, f"load_{name}")(as_frame=True), RUNS / "examples" / f"{name}.csv"
    path.parent.mkdir(parents=True, exist_ok=True)
    data.data.assign(label=data.target_names[data.target]).to_csv(path, index=False)
    return path


def data_sets(
    recordings: tuple[Path, ...], grouped: Grouped
) -> Iterator[tuple[str, str, list[str]]]:
    """Each one's name, config and keys."""
    for path in recordings:
        yield path.name.partition(".")[0], "spikes", [f"task.file={path}"]
    for path, column in grouped:
        keys = [f"task.file={path}", f"task.group={column}"]
        yield f"{path.name.partition('.')[0]}, by {column}", "spikes", keys
    yield "yin_yang", "table", ["task.name=yin_yang"]
    yield "yin_yang, 30 hidden", "table", ["task.name=yin_yang", "network.hidden=30"]
    for name in TABLES:
        yield name, "table", [f"task.file={write_csv(name)}"]


def logistic_regression(config: Config, title: str) -> list[float]:
    task = config.task
    if not isinstance(task, FeatureTask | LabelledSpikes):
        raise click.UsageError(f"{title}: needs class labels, and no target trains")
    numbers = tqdm(range(config.trials), f"{title}, logistic regression", disable=None, leave=False)
    return [held_out_accuracy(config, n) for n in numbers]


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
    def config_with(*keys: str) -> Config:
        return load_experiment(source, sets=[*sets, *keys]).points[0].config

    baseline = logistic_regression(config_with(), name)  # the splits are the same for every rule
    for rule in ("resume", "spikeprop", "filt"):
        config = config_with(f"learning.rule={rule}")
        accuracy, majority, seconds = networks(config, f"{name}, {rule}")
        frozen = accuracy
        if dict(config.learning)["hidden_rate"] or config.scaling.factor:
            config = config_with(f"learning.rule={rule}", *FROZEN)
            frozen, _, _ = networks(config, f"{name}, {rule}, frozen")
        columns = accuracy, frozen, baseline, majority
        yield [name, rule, *(plus_minus(*mean_and_sem(each)) for each in columns), f"{seconds:.2g}"]


@click.command()
@click.argument("recordings", nargs=-1, type=click.Path(exists=True, path_type=Path))
@click.option(
    "--by-group",
    "grouped",
    multiple=True,
    type=(click.Path(exists=True, path_type=Path), str),
    metavar="RECORDING COLUMN",
    help="Also this recording, with whole groups held out.",
)
@click.option("--set", "sets", multiple=True, metavar="KEY=VALUE", help="Such as trials=2.")
def main(recordings: tuple[Path, ...], grouped: Grouped, sets: tuple[str, ...]) -> None:
    """Print held-out accuracy in percent, also on any RECORDINGS of labelled spikes."""
    rows = [
        row
        for name, source, keys in list(data_sets(recordings, grouped))
        for row in compare(name, source, [SEED, *keys, *sets])
    ]
    click.echo(to_markdown(Table(HEADINGS, rows)), nl=False)


if __name__ == "__main__":
    main()
