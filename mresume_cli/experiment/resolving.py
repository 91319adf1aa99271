"""From the keys that are stated for a row to all its settings. Every route comes through here.

1. The task is loaded, and says what it needs.
2. That need and the rule name a preset.
3. The preset is fitted to the data.
4. The stated keys go on top. Each value remembers its layer.
"""

from collections.abc import Callable
from operator import methodcaller
from typing import NamedTuple, TypeAlias

from pydantic import ValidationError

from mresume_cli.errors import InputError
from mresume_cli.experiment.candidates import candidates_for
from mresume_cli.experiment.config_files import bundled_configs
from mresume_cli.experiment.extending import read_config
from mresume_cli.experiment.presets import PRESETS, preset_for
from mresume_cli.experiment.schema import Config
from mresume_cli.experiment.validation import checked, plain_values
from mresume_cli.experiment.values import Values, class_in, overlay
from mresume_cli.tasks.contract import Task
from mresume_cli.tasks.parts.needs import Need

Load: TypeAlias = Callable[[Task], Task]


class Settled(NamedTuple):
    """A row's values before they are checked."""

    values: Values
    preset: str | None
    task: Task | None  # with its data; None if its keys are wrong


class Resolved(NamedTuple):
    config: Config
    preset: str | None
    values: Values  # a key that is not among them has the default of its field


class Resolver:
    """Resolves the rows of one config.

    `reference` begins the messages about keys that nobody stated. `bundled` is the bundled config
    that was named or extended, if any. `load` gives a task its data, in place of `Task.loaded`.
    """

    def __init__(
        self, reference: str, bundled: str | None = None, load: Load | None = None
    ) -> None:
        self.reference = reference
        self._load: Load = load or methodcaller("loaded")
        self._bundled = bundled
        self._named_need = PRESETS.get(bundled or "")
        self._is_for_the_paper = False
        if bundled:
            its_task = class_in(read_config(bundled_configs()[bundled], []).values, "task")
            self._is_for_the_paper = its_task is not None and not its_task.needs()

    def _need_of(self, task: Task | type[Task]) -> Need | None:
        if self._is_for_the_paper and task.draws_target_trains():
            return None  # `run xor --set task.name=mine` asks for the paper's network
        return task.needs() or self._named_need

    def _task_in(self, values: Values) -> Task | None:
        keys = {key: node for key, node in values.items() if key.startswith("task.")}
        try:
            task = class_in(values, "task").model_validate(plain_values(keys).get("task", {}))
        except ValidationError:
            return None  # the error is reported when the whole config is checked
        return self._load(task)

    def settle(self, stated: Values, read_data: bool = True) -> Settled:
        """The stated values over their preset. Raises `InputError` if the data cannot be read."""
        if not (kind := class_in(stated, "task")):
            return Settled(stated, None, None)
        task = self._task_in(stated) if read_data else None
        if not (need := self._need_of(task or kind)):
            return Settled(stated, None, task)
        is_sparse = bool(task and need == "labelled spikes" and task.extent().is_sparse)
        preset = preset_for(need, stated, self._bundled, is_sparse)
        if task and task.asks_for_testing_set():
            preset = preset.with_testing_set()
        values = overlay(preset.values, stated)
        # The preset is fitted to the data, which its own `task` keys, like the split, can change.
        if task and any(key.startswith("task.") for key in values.keys() - stated.keys()):
            task = self._task_in(values)
        if task:
            values = overlay(preset.fitted_to(task.extent()), stated)
        return Settled(values, preset.name, task)

    def resolve(self, stated: Values, problems: list[str]) -> Resolved | None:
        """The checked config, with its data loaded; or None, adding to `problems`."""
        try:
            values, preset, task = self.settle(stated)
        except InputError as error:
            problems.append(str(error))
            checked(self.settle(stated, read_data=False).values, None, self.reference, problems)
            return None
        config = checked(
            values, lambda unread: task or self._load(unread), self.reference, problems
        )
        if not config:
            return None
        # A model that is trained further has its network already.
        is_new = not any(node.layer == "model" for node in stated.values())
        if preset and is_new and config.task.generalises():
            usual = preset_for("target trains", stated)
            config.choose_among(candidates_for(config, usual, config.task.extent(), stated))
        return Resolved(config, preset, values)
