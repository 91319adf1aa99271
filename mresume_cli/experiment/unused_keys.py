"""Warnings for stated keys that have no effect, given the other keys and the data."""

import logging
from functools import partial
from operator import not_

from mresume_cli.engine.streams import Streams
from mresume_cli.engine.training.unused_settings import Switch, switches_for, unused
from mresume_cli.experiment.schema import Config, dotted, flat_values
from mresume_cli.experiment.values import Values

logger = logging.getLogger("mresume")

_SHIFTING = ("potential", "fluctuation")  # they keep only the shape of the draws
_AFTER_A_SPIKE = "neuron.tau_r neuron.afterpotential neuron.v_reset neuron.[cd] network.firing"


def _switches(config: Config) -> list[Switch]:
    shape, has_teacher = config.network, config.task.name == "teacher"  # its weights stay as drawn
    after_a_spike = _AFTER_A_SPIKE + " *.pairing *.non_hebbian_count" * bool(config.training.margin)
    return [
        *switches_for(config.learning),
        ("network.sub_connections", lambda count: count == 1, "network.delay_step"),
        ("network.refractory", lambda period: period >= shape.window, after_a_spike),
        ("network.refractory", lambda ms: not ms and shape.firing == "crossing", "network.firing"),
        ("neuron.model", lambda _: config.neuron.resets_below_threshold, "network.firing"),
        ("weights.divide_by", lambda by: by != "activity", "weights.hidden_spikes"),
        ("weights.divide_by", lambda by: by != "potential", "weights.*_latency"),
        ("weights.divide_by", lambda by: by != "fluctuation", "weights.*_mean"),
        ("weights.divide_by", lambda by: by not in _SHIFTING, "weights.*_spread"),
        ("weights.divide_by", lambda by: by in _SHIFTING and not has_teacher, "*.low *.high"),
        ("task.coding", lambda coding: coding == "latency", "task.fields"),
        ("task.coding", lambda by: by == "latency" and config.task.name == "iris", "*.deviations"),
        ("task.test_fraction", not_, "task.stratified"),
        ("task.input_counts", lambda counts: counts == "uniform", "task.input_rate"),
        ("task.test_jitters", not_, "task.test_patterns"),
        ("task.file", lambda _: not config.task.supports_margin_targets(), "task.target_spikes"),
    ]


def warn_of_unused_keys(given: Values, config: Config) -> None:
    """Not for the keys of a bundled config, nor for defaults that a config only spells out."""
    changed = dotted(config.model_dump(exclude_defaults=True))
    stated = [key for key, node in given.items() if node.layer == "user"]
    stated = [key for key in stated if key in changed or given[key].origin.startswith("--")]
    data = partial(config.task.trial_data, config, Streams(config.seed))
    for key, reason in unused(stated, flat_values(config), _switches(config), lambda: data().train):
        logger.warning(f"{given[key].origin}: {key}: {reason}.")
