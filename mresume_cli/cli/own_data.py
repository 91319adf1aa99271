"""Commands that train one network and use it."""

from pathlib import Path

import click

from mresume_cli.cli import options


@click.command()
@click.argument("source", metavar="DATA_OR_CONFIG")
@options.sets
@options.seed
@options.out
@click.option("--overwrite", is_flag=True, help="Replace a model that is already in --out.")
@options.style
@options.plugins
def train(
    source: str,
    sets: tuple[str, ...],
    seed: int | None,
    out: Path | None,
    overwrite: bool,
    style: str,
) -> None:
    """Train one network; save it as model.json, with figures of how it learnt.

    A quarter of the data is held out to measure accuracy; --set task.test_fraction=0 uses it all.

    \b
      mresume train flowers.csv --out flowers
      mresume train flowers.csv --set task.label=species --set 'task.ignore=[collector]'
      mresume train recordings/ --set task.time_unit=s
    """
    from mresume_cli.models.model_file import MODEL_FILE
    from mresume_cli.models.source import load_for_training
    from mresume_cli.models.training import model_folder, train_model
    from mresume_cli.report import confusion_figure, run_files, summary
    from mresume_cli.runner.run_folder import locked

    experiment = load_for_training(source, sets, seed)
    folder = model_folder(experiment, out, overwrite)
    with locked(folder):
        results, answers = train_model(experiment, folder)
        click.echo(f"Saved {folder / MODEL_FILE}", err=True)
        run_files.write_figures(results, folder)
        if answers:
            confusion_figure.draw_confusion(answers, folder / "confusion")
    summary.log_notes(results)
    click.echo(summary.render_single_trial(results, style), nl=False)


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

    predictions = prediction.predict(model_file.load_model(model), data, sets)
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
    from mresume_cli.models.export import export_to_brian2
    from mresume_cli.models.model_file import load_model

    loaded = load_model(model)
    classes = loaded.classes if loaded.distance.margin else []
    for file in export_to_brian2(loaded.network, out, classes, overwrite):
        click.echo(f"Saved {file}", err=True)


COMMANDS = (train, predict, export)
