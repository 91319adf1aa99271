"""One module for each experiment: its patterns and its measurements."""

from mresume_cli.tasks.contract import Task
from mresume_cli.tasks.iris import Iris
from mresume_cli.tasks.mappings import Mappings
from mresume_cli.tasks.own_spikes import OwnSpikes
from mresume_cli.tasks.own_table import OwnTable
from mresume_cli.tasks.random_targets import RandomTargets
from mresume_cli.tasks.spike_train_xor import SpikeTrainXor
from mresume_cli.tasks.teacher import Teacher
from mresume_cli.tasks.timed_classes import TimedClasses
from mresume_cli.tasks.xor import Xor
from mresume_cli.tasks.yin_yang import YinYang

# The first is the default, and plug-ins are appended.
TASKS: list[type[Task]] = [
    Xor,
    Iris,
    SpikeTrainXor,
    Teacher,
    YinYang,
    OwnTable,
    OwnSpikes,
    RandomTargets,
    TimedClasses,
    Mappings,
]
