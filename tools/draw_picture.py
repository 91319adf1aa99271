"""Writes the data of the config `timing/picture`: `python -m tools.draw_picture`."""

from pathlib import Path

import numpy as np

LETTERS = """\
.#### ####. ##### #...# ##### .####
#.... #...# ..#.. #..#. #.... #....
#.... #...# ..#.. #.#.. #.... #....
.###. ####. ..#.. ##... ####. .###.
....# #.... ..#.. #.#.. #.... ....#
....# #.... ..#.. #..#. #.... ....#
####. #.... ##### #...# ##### ####."""
OUTPUTS_PER_ROW, COLUMN_MS, INTERVAL_MS, START_MS = 4, 24, 8, 30
INPUTS, INPUT_SPIKES, SPAN_MS = 100, 18, 880


def target(row: str, phase: float) -> np.ndarray:
    times = np.arange(phase, len(row) * COLUMN_MS, INTERVAL_MS)
    return START_MS + times[[row[int(time // COLUMN_MS)] == "#" for time in times]]


def write(path: Path, trains: list[np.ndarray]) -> None:
    path.write_text("".join(" ".join(f"{t:g}" for t in train) + "\n" for train in trains))


if __name__ == "__main__":
    folder, stream = (
        Path(__file__).parent.parent / "configs/timing/picture",
        np.random.default_rng(0),
    )
    grid = np.arange(0, SPAN_MS, 0.5)
    inputs = [np.sort(stream.choice(grid, INPUT_SPIKES, replace=False)) for _ in range(INPUTS)]
    rows = np.repeat(LETTERS.splitlines()[::-1], OUTPUTS_PER_ROW)
    write(folder / "input.txt", inputs)
    write(folder / "target.txt", [target(row, stream.integers(16) / 2) for row in rows])
    (folder / "list.csv").write_text("input,target\ninput.txt,target.txt\n")
