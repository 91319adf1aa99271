"""Our own settings for the paper's tasks, beside the paper's best rows."""

from collections.abc import Iterator

from mresume_cli.paper.claims import outcome
from mresume_cli.paper.published import published_rows
from mresume_cli.paper.seeds import Runs, provenance
from mresume_cli.report.formats import Table, to_markdown
from mresume_cli.report.summary import shown

# The task, the paper's best row, and our goal: success, most iterations, and test accuracy.
GOALS = {
    "xor": ("XOR", ("2b", 0.5), 99, 50, None),
    "iris": ("Iris, 9 sub-connections", ("5", 9), 95, None, 95),
    "spike_train_xor": ("Spike-train XOR, 90 hidden", ("6", 90), 95, 150, None),
    "capacity": ("30 patterns (paper: 15)", ("7b", 15), 95, None, None),
    "noise": ("4 ms jitter", ("8", 4), 95, None, None),
}


def tuned_overview(runs: Runs) -> Table:
    rows = []
    for place, (task, best_row, success, iterations, accuracy) in GOALS.items():
        if place not in runs:
            continue
        (ours,), paper = runs[place].pooled, published_rows()[best_row]
        theirs, result = f"{paper['success_pct']:g}% in {paper['iterations_mean']:g}", outcome(ours)
        goal, missed = f"{success}%", []
        if ours["success_pct"] < success:
            missed.append("success")
        if iterations:
            goal += f" in {iterations}"
            if (ours["iterations_mean"] or 0) > iterations:
                missed.append("iterations")
        if accuracy:
            goal += f", test {accuracy}%"
            theirs += f", test {paper['test_accuracy_mean']:g}%"
            result += f", test {shown(ours, 'test_accuracy')}%"
            if (ours["test_accuracy_mean"] or 0) < accuracy:
                missed.append("test accuracy")
        verdict = f"missed: {', '.join(missed)}" if missed else "met"
        if runs[place].manifest.get("preview"):
            verdict = "preview"
        rows.append([task, theirs, goal, result, ours["trials"], verdict])
    return Table(["Task", "Paper's best", "Goal", "Tuned", "Trials", "Verdict"], rows)


def tuned_report(runs: Runs) -> Iterator[str]:
    yield "# Tuned settings\n"
    yield provenance(runs)
    yield "**These are not the paper's settings**; `docs/claims.md` says what was changed.\n"
    yield to_markdown(tuned_overview(runs))
    yield "**Iris was tuned on the same 150 flowers** that test it, so its score is optimistic.\n"
    yield f"Runs: {', '.join(f'[{place}]({place}/summary.md)' for place in runs)}.\n"
