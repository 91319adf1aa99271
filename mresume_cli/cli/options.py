"""Flags that several commands share."""

from collections.abc import Callable
from functools import wraps
from pathlib import Path

import click

from mresume_cli.api.arguments import MAX_JOBS

seed = click.option("--seed", type=int, metavar="S", help="Seed of all randomness.")
sets = click.option(
    "--set",
    "sets",
    multiple=True,
    metavar="KEY=VALUE",
    help="Change a config key; `mresume keys` lists them. May be repeated.",
)
jobs = click.option(
    "--jobs",
    type=click.IntRange(1, MAX_JOBS),
    metavar="N",
    help="Worker processes; by default one per allotted CPU. Results do not depend on it.",
)
scheduler = click.option(
    "--scheduler", metavar="ADDRESS", help="Run the trials on this Dask cluster instead."
)
out = click.option(
    "--out", type=click.Path(path_type=Path), metavar="DIR", help="The folder for the results."
)
style = click.option(
    "--format",
    "style",
    type=click.Choice(["markdown", "csv", "latex", "json"]),
    default="markdown",
    help="Format of the table on stdout.",
)


def plugins(command: Callable[..., None]) -> Callable[..., None]:
    """Add `--plugin`, and run the command with those files and any installed plug-ins loaded."""

    @click.option(
        "--plugin",
        "files",
        multiple=True,
        type=click.Path(exists=True, dir_okay=False, path_type=Path),
        help="A Python file with rules, neuron models or tasks of your own. May be repeated.",
    )
    @wraps(command)
    def with_plugins(files: tuple[Path, ...], **arguments: object) -> None:
        from mresume_cli.experiment.plugins import loaded

        with loaded(files):
            command(**arguments)

    return with_plugins
