"""`make new-patterns`: held-out C on the mappings, with the defaults and with `task.generalise`.

Trials run one after another in this process, so that their CPU time can be measured; they are those
of `mresume run`.
"""

import click
from precise_timing import SEED, trials

from mresume_cli.report.formats import Table, correlation_text, percent, to_markdown
from mresume_cli.report.summary import mean_and_sem

TASKS = ("copy", "teacher", "templates", "xor")
HEADINGS = ["Task", "Rule", "Silent", "Defaults: training C", "Held-out C"]
HEADINGS += ["`task.generalise`: held-out C", "Spikes hit [%]", "CPU seconds a trial"]


def mean(records: list[dict], measure: str) -> tuple[float, float]:
    return mean_and_sem([record[measure] for record in records])


def compare(task: str, rule: str, sets: tuple[str, ...]) -> list[str]:
    keys = [SEED, f"learning.rule={rule}", *sets]
    _, usual, _ = trials(f"timing/{task}", keys)
    _, chosen, seconds = trials(f"timing/{task}", [*keys, "task.generalise=true"])
    return [
        task,
        rule,
        correlation_text(mean(usual, "test_silent_correlation")[0]),
        correlation_text(mean(usual, "correlation")[0]),
        correlation_text(*mean(usual, "test_correlation")),
        correlation_text(*mean(chosen, "test_correlation")),
        percent(round(mean(chosen, "test_hit_pct")[0])),
        f"{seconds:.2g}",
    ]


@click.command()
@click.option("--set", "sets", multiple=True, metavar="KEY=VALUE", help="Such as trials=2.")
def main(sets: tuple[str, ...]) -> None:
    """Print the correlation C on patterns that were not learnt."""
    rows = [compare(task, rule, sets) for task in TASKS for rule in ("resume", "filt")]
    click.echo(to_markdown(Table(HEADINGS, rows)), nl=False)


if __name__ == "__main__":
    main()
