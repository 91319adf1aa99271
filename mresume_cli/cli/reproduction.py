"""The command that reproduces the paper."""

from typing import Any

import click

from mresume_cli.cli import options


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
@options.jobs
@options.scheduler
@options.out
@options.style
def reproduce(style: str, **arguments: Any) -> None:
    """Run every table and figure of the paper, and write the report in results/paper/."""
    from mresume_cli.paper import reproduction
    from mresume_cli.report import formats

    table = reproduction.reproduce(**arguments)
    click.echo(formats.render(style, table, table), nl=False)
