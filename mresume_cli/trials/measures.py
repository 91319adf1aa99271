"""The columns that the trials of a task have."""

from mresume_cli.tasks.contract import Measure, Task
from mresume_cli.tasks.parts.jitter import jitter_measures
from mresume_cli.tasks.parts.precise_timing import HELD_OUT_MEASURES, TIMING_MEASURES
from mresume_cli.trials.choosing import CHOICE_MEASURES


def measures_of(task: Task) -> list[Measure]:
    """The task's own measures, and then those that a trial takes for it."""
    own, supplied = task.measures(), []
    if task.draws_target_trains():
        supplied += TIMING_MEASURES
        if task.survey().has_test_part:
            supplied += HELD_OUT_MEASURES
    supplied += jitter_measures(task)
    if task.generalises():
        supplied += CHOICE_MEASURES
    taken = {measure.name for measure in own}
    return [*own, *(measure for measure in supplied if measure.name not in taken)]
