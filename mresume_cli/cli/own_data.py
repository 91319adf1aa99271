"""Commands that train one network and use it."""

from pathlib import Path

import click

from mresume_cli.cli import options


@click.command()
@click.argument("source", metavar="DATA_OR_CONFIG")
@options.sets
@options.seed
@options.out
@click.option(
    "--from",
    "start_from",
    type=click.Path(path_type=Path),
    metavar="MODEL",
    help="Train this model further, with its settings, in place of a new network.",
)
@click.option("--overwrite", is_flag=True, help="Replace a model that is already in --out.")
@options.style
@options.plugins
def train(
    source: str,
    sets: tuple[str, ...],
    seed: int | None,
    out: Path | None,
    start_from: Path | None,
    overwrite: bool,
    style: str,
) -> None:
    """Train one network; save it as model.json, with figures of how it learnt.

    With class labels, a quarter of the samples is held out to measure accuracy, or the data's own
    test folder; --set task.test_fraction=0 trains on all. With target trains only such a folder
    is held out, unless you set task.test_fraction or task.group.

    After an interruption, the same command goes on from its last checkpoint.

    \b
      mresume train flowers.csv --out flowers
      mresume train flowers.csv --set task.label=species --set 'task.ignore=[collector]'
      mresume train recordings/ --set task.time_unit=s
      mresume train list.csv
      mresume train more_flowers.csv --from flowers --out better
    """
    from mresume_cli.api import training

    model = training.train(
        source,
        settings=sets,
        seed=seed,
        start_from=start_from,
        out=out or True,
        overwrite=overwrite,
    )
    click.echo(model.table(style), nl=False)


@click.command()
@click.argument("model", type=click.Path(path_type=Path))
@click.argument("data", type=click.Path(path_type=Path))
@click.option(
    "--set",
    "sets",
    multiple=True,
    metavar="KEY=VALUE",
    help="A key that says how to read DATA, such as task.time_unit, if not as in training.",
)
@options.style
@options.plugins
def predict(model: Path, data: Path, sets: tuple[str, ...], style: str) -> None:
    """Print the class and the output spike times of each sample in DATA.

    MODEL is a model.json or its folder. If DATA has target trains, the correlation with them
    follows on stderr; if it has labels, the accuracy and the confusion matrix. Both are part of
    --format json.
    """
    from mresume_cli.models import model_file, prediction
    from mresume_cli.report.predictions import render_predictions

    predictions = prediction.predict(model_file.read_model(model), data, sets)
    table, score = render_predictions(predictions, style)
    click.echo(table, nl=False)
    if score:
        click.echo(f"\n{score}", err=True, nl=False)


@click.command()
@click.argument("model", type=click.Path(path_type=Path))
@click.option("--to", required=True, type=click.Choice(["brian2"]), help="The simulator.")
@click.option(
    "--out",
    default="net.py",
    show_default=True,
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="The module to write.",
)
@click.option("--overwrite", is_flag=True, help="Replace a module that is already at --out.")
@options.plugins
def export(model: Path, to: str, out: Path, overwrite: bool) -> None:
    """Write a trained network as a Python module for another simulator.

    MODEL is a model.json or its folder. The module needs only Brian2 and NumPy, and its
    simulate(pattern) gives the spikes that mresume does. The weights of a large network go in a
    file beside it.

    \b
      mresume export flowers --to brian2 --out net.py
    """
    from mresume_cli.api.model import load_model

    for file in load_model(model).export(out, to=to, overwrite=overwrite):
        click.echo(f"Saved {file}", err=True)


COMMANDS = (train, predict, export)
