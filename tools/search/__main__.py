"""The command `python -m tools.search`."""

import logging
from pathlib import Path

import click

from tools.search import walk


@click.command(help=walk.__doc__)
@click.argument("stages", nargs=-1, type=click.Choice(list(walk.STAGES)), metavar="[STAGE]...")
@click.option("--out", type=click.Path(path_type=Path), default="results/search", show_default=True)
@click.option("--jobs", type=click.IntRange(1, 2), default=2, show_default=True)
def main(stages: tuple[str, ...], out: Path, jobs: int) -> None:
    # Each stage sets every open key, so the warnings of keys without an effect say nothing.
    logging.getLogger("mresume").setLevel(logging.ERROR)
    for name in stages or walk.STAGES:
        click.echo(f"Searching into {out / name}.csv", err=True)
        walk.save(walk.STAGES[name], out / f"{name}.csv", jobs)


if __name__ == "__main__":
    main()
