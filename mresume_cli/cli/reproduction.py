"""The command that reproduces the paper."""

import re
from typing import Any

import click

from mresume_cli.cli import options

_MAX_SEEDS = 1000


def _parse_seeds(context: click.Context, _: click.Parameter, text: str | None) -> list[int]:
    if text is None:
        return []
    if not re.fullmatch(r"\d{1,38}(:\d{1,38}|(, *\d{1,38})*)", text):  # seeds are below 2 ** 128
        raise click.BadParameter(f"{text!r}: give whole numbers from 0, as in 1:5 or 1,4,9")
    seeds = [int(part) for part in re.split("[:,]", text)]
    if ":" in text:
        seeds = list(range(seeds[0], seeds[1] + 1)[: _MAX_SEEDS + 1])
    if not 0 < len(set(seeds)) == len(seeds) <= _MAX_SEEDS:
        raise click.BadParameter(f"{text!r}: must name 1 to {_MAX_SEEDS:,} seeds, each once")
    return seeds


@click.command()
@click.option(
    "--suite",
    type=click.Choice(["paper", "closest", "claims", "tuned", "readings"]),
    default="paper",
    help="The paper's tables and figures as written (the default), or with the departures that "
    "come closest; its claims that have no table; our tuned settings; or the other readings of "
    "its text.",
)
@click.option(
    "--quick", is_flag=True, help="A preview with a fifth of the trials, in results/quick/."
)
@options.seed
@click.option(
    "--seeds",
    callback=_parse_seeds,
    metavar="FIRST:LAST",
    help="Run on each of these seeds (LAST included, or a list such as 1,4,9), and count those "
    "on which each table is reproduced. The report keeps the trials of the first.",
)
@options.jobs
@options.scheduler
@options.out
@options.style
def reproduce(suite: str, seed: int | None, seeds: list[int], **arguments: Any) -> None:
    """Run every table and figure of the paper, and write the report in results/paper/.

    The same command carries on after an interruption. If that folder holds a report on several
    seeds and this run lacks any of them, it is kept, and the new report goes to results/latest/.
    """
    if seeds and seed is not None:
        raise click.UsageError("give --seed or --seeds, not both")
    from mresume_cli.paper import reproduction

    seeds = seeds or [1 if seed is None else seed]
    click.echo(reproduction.reproduce(suite, seeds=seeds, **arguments), nl=False)
