"""`make docs`: render the pages that come from code, and draw every picture of the docs."""

import contextlib
import io
import re
import sys
import tempfile
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from comparing_page import render_comparing
from overview_figure import draw_overview
from reference import reference

from mresume_cli import SRM, ReSuMe
from mresume_cli.experiment.loading import load_experiment
from mresume_cli.report.drawing import OURS, QUIET, drawing
from mresume_cli.report.timing_figure import timing_figure
from mresume_cli.trials.tracing import run_traced_trial

ROOT = Path(__file__).resolve().parent.parent


def render_tutorial(docs: Path) -> None:
    """Run its cells in turn, and follow each with what it printed and drew."""
    source = (ROOT / "examples/tutorial.py").read_text(encoding="utf-8")
    parts, pictures = ["<!-- Made from examples/tutorial.py by `make docs`. -->"], 0
    names: dict[str, Any] = {}
    plt.switch_backend("agg")
    plt.show = lambda: None
    for kind, cell in re.findall(r"(?ms)^# %%( \[markdown\])?\n(.*?)\n*(?=^# %%|\Z)", source):
        if kind:
            text = re.sub(r"(?m)^# ?", "", cell)
            parts.append(re.sub(r"`docs/(\S+\.md)`", r"[\1](\1)", text))
            continue
        printed = io.StringIO()
        with contextlib.redirect_stdout(printed):
            exec(cell, names)
        parts += [f"```py\n{cell}\n```", f"```text\n{printed.getvalue()}```"]
        pictures += 1
        plt.savefig(docs / f"pictures/tutorial_{pictures}.png", dpi=110)
        plt.close()
        parts.append(f"![The figure of step {pictures}](pictures/tutorial_{pictures}.png)")
    (docs / "tutorial.md").write_text("\n\n".join(parts) + "\n", encoding="utf-8")


def draw_kernels(stem: Path) -> None:
    with drawing(stem, (8, 2.4)) as figure:
        psp, window = figure.subplots(1, 2)
        s = np.linspace(-5, 40, 451)
        psp.plot(s, SRM().psp(s), color=OURS)
        psp.annotate("peak of 1 at τ = 7 ms", (11, 0.95))
        psp.set(title="The PSP, ε(s)", xlabel="s: time since the spike arrived [ms]")
        for s in (np.linspace(-20, 0), np.linspace(1e-9, 20)):
            window.plot(s, ReSuMe().window(s), color=OURS)
        window.axhline(0, color=QUIET, linewidth=0.6)
        window.annotate("A+ = 1.2: arrival first", (2, 1.05))
        window.annotate("-A- = -0.5: output first", (1, -0.5))
        window.set(title="The learning window, W(s)", xlabel="s: output spike less arrival [ms]")


def draw_learned_raster(stem: Path) -> None:
    """What `mresume train timing/picture` draws as timing.png."""
    _, config, seed = load_experiment("timing/picture").points[0]
    trial, trace = run_traced_trial(config.task, config, seed, 0)
    timing_figure(trial.record | {"trace": trace}).save(stem)
    stem.with_suffix(".csv").unlink()


def main(docs: Path) -> None:
    (docs / "pictures").mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        render_tutorial(docs)
    (docs / "reference.md").write_text(reference(), encoding="utf-8")
    render_comparing(ROOT / "docs/comparing.md", docs)
    draw_learned_raster(docs / "pictures/learned_raster")
    draw_kernels(docs / "pictures/kernels")
    draw_overview(ROOT / "results", docs / "pictures/overview")
    for unused in docs.glob("pictures/*.pdf"):
        unused.unlink()


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve() if sys.argv[1:] else ROOT / "docs")
