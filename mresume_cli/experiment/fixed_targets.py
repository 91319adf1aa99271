"""Keys that have meaning only with fixed targets, and so ask for them in place of a margin."""

import logging
from collections.abc import Sequence

from mresume_cli.engine.neurons.contract import NeuronModel
from mresume_cli.errors import InputError
from mresume_cli.experiment.presets import MARGIN, written_values
from mresume_cli.experiment.resolving import Resolver
from mresume_cli.experiment.schema import KEYS, TAGS
from mresume_cli.experiment.values import Values, class_in, family_in
from mresume_cli.experiment.yaml_nodes import Node

logger = logging.getLogger("mresume")

# With a margin, these keys allow no other value than the preset's.
_REFUSED = ("task.outputs", "neuron.model")
# Another value of these works with a margin, though the preset was not made for it.
_POSSIBLE = ("network.refractory", "weights.divide_by")
# These mean nothing with a margin.
_MEANINGLESS = (
    *("task.first_target", "task.target_step", "task.target_spikes", "task.target_spread"),
    *("training.tau_c", "training.error", "training.target_jitter"),
    *("neuron.afterpotential", "neuron.tau_r"),  # they shape later spikes, and there are none
    *("weights.low", "weights.high", "weights.hidden_spikes"),
)


def _has_the_presets_neuron(stated: Values) -> bool:
    model = class_in(stated, "neuron")
    return family_in(stated, "neuron") == "srm" and model.psp is not NeuronModel.psp


def _asking_keys(stated: Values, resolver: Resolver) -> tuple[list[str], float | None]:
    """The keys of a row that ask for fixed targets, and the margin that it has without them."""
    keys = [key for key in (*_REFUSED, *_POSSIBLE, *_MEANINGLESS) if key in stated]
    if MARGIN in stated or not keys:
        return [], None
    try:
        usual = resolver.settle({key: stated[key] for key in stated if key not in keys})
    except InputError:
        return [], None  # the error is reported when the row is resolved
    if not usual.preset or MARGIN not in usual.values:
        return [], None
    written = written_values(usual.preset)

    def asks(key: str) -> bool:
        node = stated[key]
        if key == "neuron.model":
            return not _has_the_presets_neuron(stated)
        if node.layer == "bundled" and key in _MEANINGLESS:
            return True  # the paper's configs are for fixed targets, whatever their values
        if key in usual.values:
            return node.value not in (usual.values[key].value, written[key].value)
        section, _, name = key.partition(".")
        fields = getattr(class_in(stated, section), "model_fields", {}) if section in TAGS else {}
        return bool(node.value != fields.get(name, KEYS[key]).default)

    return list(filter(asks, keys)), usual.values[MARGIN].value


def with_implied_targets(rows: Sequence[Values], resolver: Resolver) -> list[Values]:
    """The rows, with a null margin in all of them if a key in any asks for fixed targets.

    They change together, so that a sweep over such a key varies nothing else.
    """
    for stated in rows:
        keys, margin = _asking_keys(stated, resolver)
        if not keys:
            continue
        place = f"{stated[keys[0]].origin}: {keys[0]}"
        null = {MARGIN: Node(None, place, layer="preset")}
        if keys[0] in _POSSIBLE:
            advice = f"To change it alone, add {MARGIN}={margin:g}."
        else:
            advice = f"Add {MARGIN}=null to choose them without this warning."
        preset = resolver.settle(null | stated).preset
        logger.warning(
            f"{place}: this is for fixed targets, so all the defaults change to those of {preset}. "
            + advice
        )
        return [null | each for each in rows]
    return list(rows)
