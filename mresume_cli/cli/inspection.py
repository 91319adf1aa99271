"""The command that shows how data are read."""

from pathlib import Path

import click

from mresume_cli.cli import options


@click.command()
@click.argument("source", metavar="DATA")
@options.sets
@click.option(
    "--format",
    "style",
    type=click.Choice(["markdown", "json"]),
    default="markdown",
    help="Format of the account on stdout.",
)
@click.option(
    "--out",
    type=click.Path(path_type=Path, file_okay=False),
    metavar="DIR",
    help="Draw a few patterns of each class, as patterns.png and .pdf in this folder.",
)
@options.plugins
def inspect(source: str, sets: tuple[str, ...], style: str, out: Path | None) -> None:
    """Read DATA exactly as train would, and say what was found. Nothing is simulated.

    \b
      mresume inspect flowers.csv
      mresume inspect recording.csv --set task.start=0 --out look
    """
    from mresume_cli.api.inspection import inspect_data

    inspection = inspect_data(source, settings=sets)
    if out:
        inspection.figure().save(out / "patterns")
        click.echo(f"Saved {out / 'patterns.png'}", err=True)
    click.echo(inspection.table(style), nl=False)
