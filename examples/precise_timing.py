"""`make timing`: both rules on the timing tasks, with the hidden layer learning and frozen.

Trials run one after another in this process, so that their CPU time can be measured; they are those
of `mresume run`.
"""

from pathlib import Path
from time import process_time

import click

from mresume_cli.experiment.loading import load_experiment
from mresume_cli.report.formats import Table, correlation_text, to_markdown
from mresume_cli.report.summary import mean_and_sem
from mresume_cli.trials.trial import run_trial

SEED = "seed=2012"  # it played no part in choosing the defaults
TASKS = ("one", "few_inputs", "many", "hundred", "raster", "picture")
HEADINGS = ["Task", "Rule", "Hidden", "C untrained", "C", "C, hidden layer frozen"]
HEADINGS += ["Iterations", "The same, frozen", "CPU seconds a trial"]


def trials(source: str, sets: list[str]) -> tuple[int, list[dict], float]:
    """The size of the hidden layer, each trial's record, and the CPU time of a trial."""
    config = load_experiment(source, sets=sets).points[0].config
    brief = config.training.model_copy(update={"max_iterations": 1})
    run_trial(config.task, config.model_copy(update={"training": brief}), config.seed, 0)  # compile
    start = process_time()
    records = [run_trial(config.task, config, config.seed, n).record for n in range(config.trials)]
    return sum(config.network.hidden), records, (process_time() - start) / config.trials


def compare(name: str, source: str, sets: list[str], rule: str) -> list[str]:
    sets = [SEED, f"learning.rule={rule}", *sets]
    hidden, learning, seconds = trials(source, sets)
    _, frozen, _ = trials(source, [*sets, "learning.hidden_rate=0"])

    def mean(records: list[dict], measure: str) -> tuple[float, float]:
        return mean_and_sem([record[measure] for record in records])

    return [
        *(name, rule, str(hidden), correlation_text(mean(learning, "untrained_correlation")[0])),
        *(correlation_text(*mean(records, "correlation")) for records in (learning, frozen)),
        *(f"{mean(records, 'iterations')[0]:.0f}" for records in (learning, frozen)),
        f"{seconds:.2g}",
    ]


@click.command()
@click.argument("lists", nargs=-1, type=click.Path(exists=True, path_type=Path))
@click.option("--set", "sets", multiple=True, metavar="KEY=VALUE", help="Such as trials=2.")
def main(lists: tuple[Path, ...], sets: tuple[str, ...]) -> None:
    """Print the correlation C, also on any LISTS of inputs with target trains."""
    tasks = [(name, f"timing/{name}", []) for name in TASKS]
    tasks += [(path.resolve().parent.name, "spikes", [f"task.file={path}"]) for path in lists]
    rows = [
        compare(name, source, [*keys, *sets], rule)
        for name, source, keys in tasks
        for rule in ("resume", "filt")
    ]
    click.echo(to_markdown(Table(HEADINGS, rows)), nl=False)


if __name__ == "__main__":
    main()
