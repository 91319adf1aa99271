"""The success rates of all the paper's tables in one picture, to be read at 800 pixels wide."""

from pathlib import Path

from mresume_cli.paper.comparison import compared
from mresume_cli.paper.suite_folder import held_runs
from mresume_cli.report.drawing import OURS, THEIRS, drawing, floats, success_bars

# By table: the experiment, what its rows vary, and the ticks.
PANELS = {
    "2a": ("XOR, learning rate", "A+", [0.5, 1, 1.5, 2]),
    "2b": ("XOR, depression", "A-", [0, 0.5, 1, 1.5]),
    "3": ("XOR, delays", "Sub-connections", [4, 8, 12, 16]),
    "5": ("Iris flowers", "Sub-connections", [8, 10, 12]),
    "6": ("XOR on spike trains", "Hidden neurons", [50, 75, 100]),
    "7a": ("Storing 10 patterns", "Hidden neurons", [200, 250, 300]),
    "7b": ("Storing more patterns", "Patterns", [5, 10, 15]),
    "8": ("Noisy inputs", "Jitter [ms]", [0, 2, 4]),
}


def draw_overview(results: Path, stem: Path) -> None:
    tables = compared(held_runs(["paper"], results / "paper"))
    with drawing(stem, (7, 4.3)) as figure:
        grid = figure.subplots(2, 4, sharey=True)
        for axes, (table, rows) in zip(grid.flat, tables.items(), strict=True):
            x = floats([row.value for row in rows])
            sides = [
                ("The paper", [row.paper for row in rows], THEIRS, "s--"),
                (f"mresume, {len(rows[0].by_seed)} seeds", [row.ours for row in rows], OURS, "o-"),
            ]
            for label, lines, colour, style in sides:
                rate = floats([line["success_pct"] for line in lines])
                below, above = success_bars(rate, [line["trials"] for line in lines])
                axes.fill_between(x, rate - below, rate + above, color=colour, alpha=0.15, lw=0)
                axes.plot(x, rate, style, color=colour, label=label, markersize=3)
            experiment, varied, ticks = PANELS[table.number]
            axes.set_title(f"{experiment}\nTable {table.number}", fontsize=9.5)
            axes.set(xlabel=varied, xticks=ticks, ylim=(-3, 103))
        for axes in grid[:, 0]:
            axes.set_ylabel("Trials that learn [%]")
        handles, labels = grid[0, 0].get_legend_handles_labels()
        handles.append(grid[0, 0].fill_between([], [], color="grey", alpha=0.25, lw=0))
        figure.legend(handles, [*labels, "95% interval"], loc="outside upper center", ncols=3)
