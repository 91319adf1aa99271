"""Commands that run experiments and report on them."""

from pathlib import Path
from typing import Any

import click

from mresume_cli.cli import options


@click.command()
@click.argument("config")
@click.option("--trials", type=int, metavar="N", help="Trials in each row.")
@options.seed
@options.sets
@options.jobs
@options.scheduler
@options.out
@options.style
@click.option(
    "--dry-run",
    is_flag=True,
    help="Check everything, show each value and where it came from, and stop.",
)
@options.plugins
def run(
    config: str, sets: tuple[str, ...], out: Path | None, style: str, dry_run: bool, **flags: Any
) -> None:
    """Run an experiment and print its table.

    CONFIG is a YAML file or a name from `mresume list`. Trials are saved as they finish, in
    results/runs/ unless --out is given, and the same command carries on after an interruption.

    \b
      mresume run xor_aplus
      mresume run xor --trials 500 --set learning.a_minus=0.9
      mresume run table --set task.file=flowers.csv --format csv
    """
    from mresume_cli.api import running

    if dry_run:
        from mresume_cli.report.dry_run import dry_run as planned

        del flags["jobs"], flags["scheduler"]
        experiment, folder = running.plan(config, settings=sets, out=out or True, **flags)
        click.echo(planned(experiment, str(folder), style), nl=False)
    else:
        found = running.run(config, settings=sets, out=out or True, **flags)
        click.echo(found.table(style), nl=False)


@click.command(params=list(run.params))
@click.option(
    "--vary",
    multiple=True,
    metavar="KEY=VALUES",
    help="V1,V2,... or START:STOP:STEP (STOP included), or a multiple of another key. "
    "Several make a grid. Replaces the config's own axis for that key.",
)
def sweep(**arguments: Any) -> None:
    """Vary any config keys; print a table and draw a plot.

    \b
    A list, and a range:
      mresume sweep xor --vary network.hidden=3,5,10
      mresume sweep xor --vary learning.a_plus=0.5:2:0.25
    \b
    A grid; one of two numeric keys is drawn as a heat map:
      mresume sweep xor --vary network.hidden=3,5 --vary network.sub_connections=8:14:2
    \b
    Rules, on one network:
      mresume sweep timing/many --vary learning.rule=resume,filt --set same_network=true
    \b
    Keys that move together, by a formula or point by point:
      mresume sweep xor --vary learning.a_plus=1,2 --vary learning.a_minus=learning.a_plus/2
      mresume sweep xor --vary 'neuron.tau,neuron.tau_r=[5,10],[7,12]'
    """
    click.get_current_context().invoke(run.callback, **arguments)  # type: ignore[arg-type]


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(True, file_okay=False, path_type=Path))
@options.style
def report(folder: Path, style: str) -> None:
    """Rebuild the tables and figures of a run or a reproduction, simulating nothing."""
    from mresume_cli.report import formats, notes, run_files, summary
    from mresume_cli.runner.manifest import MANIFEST

    if (folder / MANIFEST).exists():
        results = run_files.rebuild_run(folder)
        notes.log_notes(results)
        click.echo(summary.render_summary(results, style), nl=False)
    else:
        from mresume_cli.paper import suite_folder

        table = suite_folder.rebuild(folder)
        click.echo(formats.render(style, table, table), nl=False)


COMMANDS = (run, sweep, report)
