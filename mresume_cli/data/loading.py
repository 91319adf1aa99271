"""Reading for a task or a model: once, with the summary printed to stderr."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

from mresume_cli.data.features.reading import FeatureTable, read_features
from mresume_cli.data.formats import phy
from mresume_cli.data.keys import SpikeKeys, SpikeRecipe, TableKeys, TableRecipe
from mresume_cli.data.reuse import read_once, sharing_reads
from mresume_cli.data.spikes.reading import SpikeSet, read_spike_set
from mresume_cli.data.summary import logger
from mresume_cli.errors import InputError

Data = TypeVar("Data", FeatureTable, SpikeSet)

# A model does not pass these keys on to a new file. Its recipe records what they came to mean in
# training, and that is used only where the new file does not say otherwise.
_SETTLED = {
    *("encoding", "delimiter", "decimal", "label", "ignore", "pattern", "neuron", "time"),
    *("count", "onset", "end", "trial_table", "time_unit", "trial_unit", "target_unit", "group"),
}


def _announced(data: Data, keys: TableKeys | SpikeKeys, only: set[str] | None = None) -> Data:
    """Log what was read, and warn of each stated key (among `only`) that had no effect."""
    logger.info(data.summary.line())
    stated = keys.model_dump(include=only, exclude_defaults=True)
    for key in sorted(stated.keys() - data.summary.keys_applied):
        data.summary.warn(f"task.{key} does not apply to data of this form, and has no effect")
    return data


def load_table(file: str, keys: TableKeys) -> FeatureTable:
    keys = TableKeys.of(keys)
    return _announced(read_once(read_features, Path(file), keys), keys)


def load_spikes(file: str, keys: SpikeKeys, for_training: bool = True) -> SpikeSet:
    keys = SpikeKeys.of(keys)
    data = _announced(read_once(read_spike_set, Path(file), keys), keys)
    if for_training and data.labels is None and data.targets is None:
        raise InputError(
            f"{file}: there are no labels or targets to learn. Name the class column in "
            "task.label, or a table of trials in task.trial_table; or give a folder with a folder "
            "per class, or a list with the columns input and label (or target)."
        )
    if not data.summary.spikes or (data.targets and not data.target_neurons):
        raise InputError(f"{file}: the inputs, or the targets, hold no spike at all")
    return data


def _knows_columns(recipe: TableRecipe | SpikeRecipe) -> bool:
    """Whether the recipe names the columns, by which the header of a new file is recognised.

    If it does not, as for lines of numbers, `task.header` applies as it did in training.
    """
    if isinstance(recipe, TableRecipe):
        return True
    skipped_a_line = recipe.keys.header == "present" and recipe.columns.get("time") == ("1",)
    return "time" in recipe.columns and not skipped_a_line


@sharing_reads()
def load_as_trained(
    path: Path, recipe: TableRecipe | SpikeRecipe, changes: dict[str, Any], classes: Sequence[str]
) -> FeatureTable | SpikeSet:
    """Read data as a model's `recipe` says, except where the reading keys in `changes` differ."""
    carried = recipe.keys.model_dump(exclude=_SETTLED)
    if _knows_columns(recipe):
        del carried["header"]
    if isinstance(recipe, TableRecipe):
        keys = TableKeys.model_validate(carried | changes)
        return _announced(read_features(path, keys, recipe, classes), keys, {*changes})
    if "time" in recipe.columns and phy.is_sorting(path) and phy.sample_rate(path):
        del carried["sample_rate"]  # which was that of a table, and the folder states its own
    stated = SpikeKeys.model_validate(carried | changes)
    return _announced(read_spike_set(path, stated, recipe), stated, {*changes})
