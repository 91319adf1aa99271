"""Leaving out the units that a spike sorter or its curator marked, such as noise."""

from collections.abc import Sequence

import numpy as np

from mresume_cli.data.keys import SpikeReading
from mresume_cli.data.spikes.numbering import places_of
from mresume_cli.data.spikes.recording import Recording
from mresume_cli.data.summary import abridged
from mresume_cli.data.table import Table
from mresume_cli.data.vocabulary import named

UNSORTED = "unsorted"
_USUAL_MARKS = {"good", "mua", "noise", UNSORTED}


def quality_column(table: Table, free: list[int], reading: SpikeReading) -> list[int]:
    """The likeliest of the `free` columns that is named like one of marks, and holds any."""
    known = _USUAL_MARKS | {mark.casefold() for mark in reading.keys.skip_clusters}
    return [
        column
        for column in named("quality", table.names)
        if column in free and known & {mark.casefold() for mark in table.words(column).names}
    ][:1]


def warn_of_unused_marks(
    marks: dict[int, str], others: dict[int, str], file: str, reading: SpikeReading
) -> None:
    """Warn of clusters that are kept for lack of a mark, though another `file` would skip them."""
    skipped = {mark.casefold() for mark in reading.keys.skip_clusters}
    unsorted = [n for n in others if (marks.get(n) or UNSORTED).casefold() == UNSORTED]
    staying = [n for n in unsorted if others[n].casefold() in skipped]
    if staying and UNSORTED not in skipped:
        reading.summary.warn(
            f"clusters that the curator did not mark ({abridged(map(str, staying))}) are kept, "
            f"though {file} marks them {others[staying[0]]}. Add {UNSORTED} to task.skip_clusters "
            "to leave out all that have no mark"
        )


def skip_marked(
    recording: Recording, marks: Sequence[str], counts: Sequence[int], reading: SpikeReading
) -> None:
    """Leave out the units of `task.skip_clusters`. `marks` and `counts` follow the ids."""
    summary, recipe = reading.summary, reading.recipe
    skipped = {mark.casefold() for mark in reading.keys.skip_clusters}
    marks = [mark.casefold() or UNSORTED for mark in marks]
    if unknown := sorted(skipped - _USUAL_MARKS - set(marks)):
        summary.warn(
            f"no unit is marked {abridged(map(repr, unknown))} (task.skip_clusters); the marks are "
            f"{abridged(sorted(set(marks)), 12)}"
        )
    needed = np.zeros(len(marks), bool)
    if recipe and "quality" in recording.columns and "quality" not in recipe.columns:
        # The model was trained without regard to marks, so its own inputs stay.
        needed = places_of(recording.ids, recipe) >= 0
    for place, (name, mark) in enumerate(zip(recording.ids, marks, strict=True)):
        if name is None or mark not in skipped or needed[place]:
            continue
        why = f"clusters marked {mark} (task.skip_clusters)"
        recording.leave_out(place, counts[place], why, summary)
    summary.keys_applied.add("skip_clusters")
