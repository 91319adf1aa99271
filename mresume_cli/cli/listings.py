"""Commands that list what there is to choose from: configs and keys."""

import shutil
import sys

import click

from mresume_cli.cli import options

_NARROWEST, _WIDEST = 60, 100


def _width() -> int:
    return min(max(shutil.get_terminal_size().columns, _NARROWEST), _WIDEST)


@click.command("list")
def list_configs() -> None:
    """List the bundled configs, the paper's tables first."""
    from mresume_cli.report.config_list import config_list

    click.echo(config_list(_width()), nl=False)


@click.command()
@click.argument("word", required=False)
@click.option(
    "--format",
    "style",
    type=click.Choice(["text", "markdown"]),
    help="The default is text, but markdown when all keys go to a file or a pipe.",
)
@options.plugins
def keys(word: str | None, style: str | None) -> None:
    """Show config keys, each with its meaning, unit and defaults.

    WORD is a section, a key, or a word to look for in the keys and their meanings. Without it, all
    keys are shown. To see the values that one command would use, add --dry-run to run or sweep.

    \b
      mresume keys network
      mresume keys training.margin
      mresume keys jitter
    """
    from mresume_cli.experiment.key_reference import keys_matching
    from mresume_cli.report import key_list

    if style is None:
        style = "text" if word or sys.stdout.isatty() else "markdown"
    found = keys_matching(word or "")
    text = key_list.as_text(found, _width()) if style == "text" else key_list.as_markdown(found)
    click.echo(text, nl=False)


COMMANDS = (list_configs, keys)
