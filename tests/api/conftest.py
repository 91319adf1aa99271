from pathlib import Path

import numpy as np
import pytest

from mresume_cli.api import training


@pytest.fixture
def undrawn(monkeypatch):
    """Figures take longer than these small trainings."""
    monkeypatch.setattr(training, "save_figures", lambda figures, folder: None)


@pytest.fixture
def pairs(mresume):
    """Three patterns of 12 inputs with targets for two outputs, also as the file list.csv."""
    rng = np.random.default_rng(0)
    X = [[np.sort(rng.uniform(0, 50, 3)).round(1) for _ in range(12)] for _ in range(3)]
    Y = [[[20, 45], [30]], [[35], [25, 50]], [[15], [40]]]
    for n, sides in enumerate(zip(X, Y, strict=True)):
        for side, trains in zip(("in", "out"), sides, strict=True):
            lines = (" ".join(map(str, train)) + "\n" for train in trains)
            Path(f"{side}{n}.txt").write_text("".join(lines))
    Path("list.csv").write_text(
        "input,target\n" + "".join(f"in{n}.txt,out{n}.txt\n" for n in range(3))
    )
    return X, Y


@pytest.fixture
def flowers(mresume):
    """The Iris table as a DataFrame, also as the file flowers.csv."""
    import pandas as pd

    frame = pd.read_csv(Path(training.__file__).parent.parent / "tasks/data/iris.csv", comment="#")
    frame.to_csv("flowers.csv", index=False)
    return frame
